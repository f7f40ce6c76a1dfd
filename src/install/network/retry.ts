import { setTimeout as sleep } from "node:timers/promises";
import type { Oversight } from "../events.js";

/** A failure that another attempt may not meet. */
export class PassingFailure extends Error {
  constructor(
    message: string,
    /** What the server asked for. */
    readonly waitMs = 0,
  ) {
    super(message);
  }
}

const FIRST_WAIT_MS = 250;
const MAX_WAIT_MS = 60_000;

/** Waits twice as long each time, give or take, so that installs which failed together do not return together. */
export async function withRetries<T>(retries: number, oversight: Oversight, attempt: () => Promise<T>): Promise<T> {
  const { emit, signal } = oversight;
  for (let failures = 0; ; failures++) {
    try {
      return await attempt();
    } catch (thrown) {
      if (!(thrown instanceof PassingFailure) || signal?.aborted) throw thrown;
      if (failures >= retries) {
        throw failures > 0 ? new Error(`${thrown.message} It was tried ${failures + 1} times.`) : thrown;
      }
      const backoffMs = FIRST_WAIT_MS * 2 ** failures * (1 + Math.random() / 2);
      const waitMilliseconds = Math.round(Math.min(MAX_WAIT_MS, Math.max(backoffMs, thrown.waitMs)));
      emit?.({ kind: "retrying", reason: thrown.message, waitMilliseconds });
      await sleep(waitMilliseconds, undefined, { signal });
    }
  }
}

/** `Retry-After` is a number of seconds, or a date. */
export function requestedWaitMs(header: string | undefined): number {
  if (header === undefined) return 0;
  return (/^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now()) || 0;
}
