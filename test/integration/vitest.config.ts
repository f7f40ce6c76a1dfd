import { defineConfig } from "vitest/config";

// The tests that need more than Node: Terraform, moto and PostgreSQL.
export default defineConfig({
  test: {
    include: ["test/integration/**/*.test.ts"],
    globalSetup: ["test/support/bundle-setup.ts", "test/integration/servers.ts"],
    env: { AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true" },
    // The files share a database, and the lock for creating a workspace is one for the whole of it.
    fileParallelism: false,
    testTimeout: 120_000,
    hookTimeout: 60_000,
  },
});
