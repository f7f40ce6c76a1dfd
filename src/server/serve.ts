import { mkdirSync } from "node:fs";
import { messageOf } from "../diagnostics/index.js";
import { listen } from "./listener.js";
import { type Daemon, ServeError, type ServeOptions } from "./options.js";

import { createPool } from "./pool.js";
import { readSettings } from "./settings/read.js";

/** Resolves once the daemon accepts calls, or rejects with a `ServeError`. */
export async function serve(options: ServeOptions): Promise<Daemon> {
  const { settings, blocks } = await readSettings(options);
  try {
    mkdirSync(options.home, { recursive: true, mode: 0o700 });
  } catch (thrown) {
    throw new ServeError(`Cannot make the daemon's directory: ${messageOf(thrown)}.`);
  }
  const listener = await listen(settings.listen[0] ?? (await options.defaultAddress()), settings["insecure-loopback"]);
  const pool = createPool(options.workerScript, settings);
  try {
    // gRPC and the log load while the first worker does. Callers that connect meanwhile wait.
    const { RunningDaemon } = await import("./daemon.js");
    return await RunningDaemon.start({ ...options, settings, blocks }, listener, pool);
  } catch (thrown) {
    listener.close();
    listener.disconnect();
    await pool.close();
    throw thrown;
  }
}
