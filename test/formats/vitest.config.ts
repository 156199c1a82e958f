import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/formats/make-fixture.ts"],
    globalSetup: "test/support/global-setup.ts",
    maxWorkers: 1,
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 30_000 } },
  },
});
