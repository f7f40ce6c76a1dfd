import { setTimeout as sleep } from "node:timers/promises";
import { StateLocked } from "../backends/index.js";

/** Repeats an attempt while someone else has the state's lock, until the time is up or the run is cancelled. */
export async function retryWhileLocked<T>(
  attempt: () => Promise<T>,
  timeoutMs: number,
  signal: AbortSignal,
): Promise<T> {
  for (const deadline = performance.now() + timeoutMs; ; ) {
    try {
      return await attempt();
    } catch (thrown) {
      if (!(thrown instanceof StateLocked) || signal.aborted || performance.now() >= deadline) throw thrown;
      await sleep(thrown.retryMs);
    }
  }
}
