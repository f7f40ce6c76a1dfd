import { mkdirSync } from "node:fs";
import { messageOf } from "../diagnostics/index.js";
import { WorkerPool } from "../runs/index.js";
import { type Listener, listen } from "./listener.js";
import { type Daemon, ServeError, type ServeOptions } from "./options.js";
import { readSettings } from "./settings/read.js";

/** Resolves once the daemon accepts calls, or rejects with a `ServeError`. */
export async function serve(options: ServeOptions): Promise<Daemon> {
  const { settings, blocks } = await readSettings(options);
  try {
    mkdirSync(options.home, { recursive: true, mode: 0o700 });
  } catch (thrown) {
    throw new ServeError(`Cannot make the daemon's directory: ${messageOf(thrown)}.`);
  }
  const listeners: Listener[] = [];
  let pool: WorkerPool | undefined;
  try {
    for (const address of settings.listen.length > 0 ? settings.listen : [await options.defaultAddress()]) {
      listeners.push(await listen(address, { settings, blocks }));
    }
    pool = new WorkerPool({ script: options.workerScript, memoryMb: settings["max-run-memory-mb"] });
    // gRPC and the log load while the first worker does. Callers that connect meanwhile wait.
    const { RunningDaemon } = await import("./daemon.js");
    return await RunningDaemon.start({ ...options, settings, blocks }, listeners, pool);
  } catch (thrown) {
    for (const listener of listeners) {
      listener.close();
      listener.disconnect();
    }
    await pool?.close();
    throw thrown;
  }
}
