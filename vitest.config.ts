import { defaultExclude, defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: "units",
          include: ["{packages,services}/*/src/**/*.test.ts"],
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
          // The bus subjects are fixed, so one platform at a time has the NATS server.
          fileParallelism: false,
          sequence: { groupOrder: 1 },
          testTimeout: 90_000,
          hookTimeout: 90_000,
          expect: { poll: { timeout: 30_000, interval: 25 } },
        },
      },
    ],
  },
});
