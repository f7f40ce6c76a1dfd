import { mergeConfig } from "vitest/config";
import config from "../../vitest.config.js";

/** These look at LMDB's directory, or expect a killed daemon's lease to end at once. */
const LMDB_ONLY = ["gets exactly the events after any sequence number", "without a store", "dies with its own"];

// The ordinary tests, with PostgreSQL as their daemons' store.
export default mergeConfig(config, {
  test: {
    globalSetup: ["test/integration/servers.ts"],
    testNamePattern: `^(?!.*(${LMDB_ONLY.join("|")}))`,
    setupFiles: ["test/integration/every-daemon-on-postgres.ts"],
  },
});
