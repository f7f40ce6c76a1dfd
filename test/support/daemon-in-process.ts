import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { onTestFinished } from "vitest";
import { serve } from "../../src/server/index.js";
import { bundled } from "./daemon.js";

/** A daemon in this process, which is stopped when the test ends. `flags` are those of `serve`, by name. */
export async function daemonInProcess(home, flags) {
  const daemon = await serve({
    home,
    workerScript: pathToFileURL(bundled("worker.js")),
    version: "1.2.3",
    buildId: "b",
    flags: Object.entries({ "log-level": "silent", ...flags }).map(([name, value]) => ({ name, text: String(value) })),
    environment: {},
    defaultAddress: async () => `unix:${join(home, "default.sock")}`,
  });
  onTestFinished(() => daemon.stop());
  return daemon;
}
