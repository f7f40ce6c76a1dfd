import { pagesOf, removalsOf, type Store, storeKey } from "../../store/index.js";
import { chunksOf, joinChunks } from "../handles/chunks.js";
import type { Owner } from "../rpc/call.js";

const CONTENTS = storeKey("upload-content");
const PERIOD_MS = 30 * 60_000;

/**
 * Uploaded contents in the store, since the calls of one upload may reach different daemons. Their keys begin with the
 * period in which they were put, so they expire without being tracked: only the last two periods count.
 */
export class SharedContents {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  get period(): number {
    return Math.floor(Date.now() / PERIOD_MS);
  }

  async get(owner: Owner, hash: string): Promise<{ content: Uint8Array; period: number } | undefined> {
    for (const period of [this.period, this.period - 1]) {
      const content = await joinChunks(this.#store, CONTENTS + storeKey(period, owner, hash));
      if (content) return { content, period };
    }
    return undefined;
  }

  /** Gives the period that it was put in. */
  async put(owner: Owner, hash: string, content: Uint8Array): Promise<number> {
    const { period } = this;
    await this.#store.write({ changes: chunksOf(CONTENTS + storeKey(period, owner, hash), content) });
    return period;
  }

  async removeExpired(): Promise<void> {
    const range = { prefix: CONTENTS, after: CONTENTS + storeKey(this.period - 1), reverse: true };
    for await (const page of pagesOf(this.#store, range)) {
      await this.#store.write({ changes: removalsOf(page) });
    }
  }
}
