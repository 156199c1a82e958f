import { defineConfig } from "vitest/config";
import { RepeatsReporter } from "./repeats-reporter.ts";

export default defineConfig({
  test: {
    include: ["test/faults/*.test.ts"],
    provide: { allFaults: true },
    globalSetup: "test/support/global-setup.ts",
    reporters: ["verbose", new RepeatsReporter()],
    fileParallelism: false,
    testTimeout: 300_000,
    hookTimeout: 300_000,
    expect: { poll: { timeout: 120_000, interval: 50 } },
  },
});
