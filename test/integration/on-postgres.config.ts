import { mergeConfig } from "vitest/config";
import config from "../../vitest.config.js";

// The ordinary tests, with PostgreSQL as their daemons' store.
export default mergeConfig(config, {
  test: {
    globalSetup: ["test/integration/servers.ts"],
    setupFiles: ["test/integration/every-daemon-on-postgres.ts"],
  },
});
