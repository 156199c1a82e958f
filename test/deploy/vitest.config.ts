import { defineConfig } from "vitest/config";

// These need helm, so test/deploy/run runs them and `npm test` does not.
export default defineConfig({
  test: {
    include: ["test/deploy/*.check.ts"],
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 60_000, interval: 100 } },
  },
});
