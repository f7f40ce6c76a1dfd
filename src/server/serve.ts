import { mkdirSync } from "node:fs";
import { messageOf } from "../diagnostics/index.js";
import { WorkerPool } from "../runs/index.js";
import { listen } from "./listener.js";
import { type Daemon, ServeError, type ServeOptions } from "./options.js";

const RUN_MEMORY_MB = 4096;
const MAX_WORKERS = 32;

/** Resolves once the daemon accepts calls, or rejects with a `ServeError`. */
export async function serve(options: ServeOptions): Promise<Daemon> {
  try {
    mkdirSync(options.home, { recursive: true, mode: 0o700 });
  } catch (thrown) {
    throw new ServeError(`Cannot make the daemon's directory: ${messageOf(thrown)}.`);
  }
  const listener = await listen(options);
  const memoryMb = options.runMemoryMb ?? RUN_MEMORY_MB;
  const pool = new WorkerPool({ script: options.workerScript, memoryMb, maxThreads: MAX_WORKERS });
  try {
    // gRPC and the log load while the first worker does. Callers that connect meanwhile wait.
    const { RunningDaemon } = await import("./daemon.js");
    return new RunningDaemon(options, listener, pool);
  } catch (thrown) {
    listener.close();
    listener.disconnect();
    await pool.close();
    throw thrown;
  }
}
