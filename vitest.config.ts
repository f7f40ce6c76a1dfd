import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/integration/**"],
    globalSetup: ["test/provider/global-setup.ts", "test/support/bundle-setup.ts"],
    // Many tests start real processes and wait for them, on machines that may be busy.
    maxWorkers: "150%",
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
