import { setImmediate } from "node:timers/promises";
import type { JournalStore } from "../../backends/index.js";
import type { Journal, JournalEntry } from "../../state/index.js";
import { encodeEntry, type Operation, operationOf } from "./format.js";

/** Commits in groups: the entries that arrive during one sync share the next. */
export class JournalWriter implements Journal {
  /** Hears of each entry, in order, once it is durable. */
  onDurable: ((entry: JournalEntry) => void) | undefined;
  readonly #store: JournalStore;
  readonly #open = new Map<number, Operation>();
  #lines: string[];
  #entries: JournalEntry[] = [];
  #isStored = false;
  /** The commit that will take `#lines`, until it has taken them. */
  #next: Promise<void> | undefined;
  /** Each commit follows the last, so after one failure all fail, and nothing is written past a gap. */
  #last: Promise<void> = Promise.resolve();

  /** The first append replaces what the store holds with `opening` and that entry. Until then it is left alone. */
  constructor(store: JournalStore, opening: readonly string[]) {
    this.#store = store;
    this.#lines = [...opening];
  }

  /** The operations that have begun and not ended. */
  get unfinished(): readonly Operation[] {
    return [...this.#open.values()];
  }

  append(entry: JournalEntry): Promise<void> {
    this.#lines.push(encodeEntry(entry));
    this.#entries.push(entry);
    if (entry.ends !== undefined) this.#open.delete(entry.ends);
    if (!this.#next) {
      this.#next = this.#last.then(() => this.#commit());
      this.#last = this.#next;
    }
    const { begins } = entry;
    if (!begins) return this.#next;
    // An operation whose intent cannot be stored is never started.
    return this.#next.then(() => void this.#open.set(begins.id, operationOf(begins)));
  }

  /** Between two commits, replaces all that is stored with the lines that `make` gives. A failure is a commit's. */
  rewrite(make: () => Promise<readonly string[] | undefined>): void {
    this.#last = this.#last.then(async () => {
      const lines = await make();
      if (lines) await this.#store.replace(lines);
    });
    this.#last.catch(() => {});
  }

  /** Resolves when no write is under way. */
  async settled(): Promise<void> {
    await Promise.allSettled([this.#last]);
  }

  async #commit(): Promise<void> {
    // Lets the operations that the last commit released add their entries.
    await setImmediate();
    const [lines, entries] = [this.#lines, this.#entries];
    this.#lines = [];
    this.#entries = [];
    this.#next = undefined;
    await (this.#isStored ? this.#store.append(lines) : this.#store.replace(lines));
    this.#isStored = true;
    for (const entry of entries) this.onDurable?.(entry);
  }
}
