import type { StateHolder, StateLock } from "../../backends/index.js";

/** What `LockState` has left in this thread, which does only that caller's jobs until it is released. */
let held: { readonly journalLocation: string; readonly lock: StateLock } | undefined;

export function keepLock(holder: StateHolder, lock: StateLock): void {
  held = { journalLocation: holder.journal.location, lock };
}

export function keptLease(): string | undefined {
  return held?.lock.lease;
}

/** False if this thread kept none. */
export async function releaseKeptLock(): Promise<boolean> {
  const lock = held?.lock;
  held = undefined;
  await lock?.release();
  return lock !== undefined;
}

/** If this thread keeps the state's lock, a holder that lends it to whoever asks. */
export function withKeptLock(holder: StateHolder): StateHolder {
  if (held?.journalLocation !== holder.journal.location) return holder;
  const { lock } = held;
  return {
    ...holder,
    read: () => holder.read(),
    lock: async (runId) => {
      await lock.handOver?.(runId);
      return { ...lock, release: async () => {} };
    },
  };
}
