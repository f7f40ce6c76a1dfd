import type { JournalStore, StateHolder, StateLock } from "../../backends/index.js";

/** What `LockState` has left in this thread, which does only that caller's jobs until it is released. */
let held: { readonly journal: JournalStore; readonly lock: StateLock } | undefined;

export function keepLock({ journal }: StateHolder, lock: StateLock): void {
  held = { journal, lock };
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
  if (held?.journal.location !== holder.journal.location) return holder;
  const { journal, lock } = held;
  return {
    ...holder,
    journal,
    read: () => holder.read(),
    lock: async (runId) => {
      await lock.handOver?.(runId);
      return { ...lock, release: async () => {} };
    },
  };
}
