import { StoreError } from "./store.js";

/** What a store is doing, so that closing can wait for it, and refuse more. */
export class Operations {
  readonly #pending = new Set<Promise<unknown>>();
  #closed: Promise<void> | undefined;

  get isClosed(): boolean {
    return this.#closed !== undefined;
  }

  async run<T>(work: () => Promise<T>): Promise<T> {
    if (this.isClosed) throw new StoreError("The store is closed, since the daemon is stopping.");
    const result = work();
    this.#pending.add(result);
    try {
      return await result;
    } finally {
      this.#pending.delete(result);
    }
  }

  /** Only the first call's `release` is run. */
  close(release: () => Promise<void>): Promise<void> {
    this.#closed ??= Promise.allSettled(this.#pending).then(release);
    return this.#closed;
  }
}
