import { defaultExclude, defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: "units",
          include: ["{packages,services}/*/src/**/*.test.ts"],
          isolate: false,
          maxWorkers: 2,
          // Journeys go first: in a later group Vitest gives two workers one pool id, and so one NATS server.
          sequence: { groupOrder: 1 },
          unstubEnvs: true,
          testTimeout: 60_000,
          hookTimeout: 60_000,
        },
      },
      {
        test: {
          name: "journeys",
          include: ["test/**/*.test.ts"],
          // Only `npm run test:faults` starts the clusters.
          exclude: [...defaultExclude, "test/faults/replicas.test.ts"],
          globalSetup: "test/support/global-setup.ts",
          // Journeys often wait, so three keep two cores busy. A NATS server that is named can serve only one.
          maxWorkers: process.env.BELFRY_NATS_URL ? 1 : 3,
          // Loading the services anew for each file would take longer than most files' tests.
          isolate: false,
          testTimeout: 90_000,
          hookTimeout: 90_000,
          expect: { poll: { timeout: 30_000, interval: 25 } },
        },
      },
    ],
  },
});
