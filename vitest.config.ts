import { defaultExclude, defineConfig } from "vitest/config";

const common = {
  // Tests often wait, so three keep two cores busy. A NATS server that is named can serve only one. The projects
  // must agree on this, and so run as one group: in a later group Vitest gives two workers the same id.
  maxWorkers: process.env.BELFRY_NATS_URL ? 1 : 3,
  // Loading the services anew for each file would take longer than most files' tests.
  isolate: false,
  unstubEnvs: true,
  testTimeout: 120_000,
  hookTimeout: 120_000,
};

export default defineConfig({
  test: {
    projects: [
      { test: { ...common, name: "units", include: ["{packages,services}/*/src/**/*.test.ts"] } },
      {
        test: {
          ...common,
          name: "journeys",
          include: ["test/**/*.test.ts"],
          // Only `npm run test:faults` starts the clusters.
          exclude: [...defaultExclude, "test/faults/replicas.test.ts"],
          globalSetup: "test/support/global-setup.ts",
          expect: { poll: { timeout: 60_000, interval: 50 } },
        },
      },
    ],
  },
});
