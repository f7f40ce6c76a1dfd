import { join } from "node:path";
import { lastNumberOf, pagesOf, type Slot, storeKey } from "../../store/index.js";
import { JournalFile } from "../files/journal-file.js";
import type { JournalStore } from "../holder.js";
import { type Author, fromJson, type GuardKeys, inStore, jsonSlot, textOf } from "./layout.js";
import type { StoreLock, StoreUser } from "./lock.js";

const READ_FAILED = "Cannot read the journal";
const WRITE_FAILED = "Cannot write the journal";

/** A journal exists while this record does. */
interface Start {
  /** Each group of entries has a number. Those before this one are left over from earlier journals. */
  readonly first: number;
  /** That of the lock under which it was begun. */
  readonly lease: string;
  /** Undefined if the journal holds no results. */
  readonly author?: Author | undefined;
}

export interface JournalPlace extends Pick<StoreUser, "store" | "asideDirectory"> {
  readonly keys: GuardKeys;
  readonly location: string;
  lock(): StoreLock;
}

/** A journal in the store, with one record for each group of entries that were made durable together. */
export class StoredJournal implements JournalStore {
  readonly location: string;
  readonly #place: JournalPlace;
  #next: number | undefined;

  constructor(place: JournalPlace) {
    this.location = place.location;
    this.#place = place;
  }

  exists(): Promise<boolean> {
    return inStore(READ_FAILED, async () => (await this.#start()) !== undefined);
  }

  read(): Promise<readonly string[]> {
    return inStore(READ_FAILED, async () => {
      const start = await this.#start();
      if (!start) return [];
      const prefix = this.#place.keys.journalEntries;
      const groups: string[][] = [];
      for await (const page of pagesOf(this.#place.store, { prefix, after: prefix + storeKey(start.first - 1) })) {
        for (const { value } of page) groups.push(textOf(value).split("\n"));
      }
      return groups.flat();
    });
  }

  replace(entries: readonly string[]): Promise<void> {
    return inStore(WRITE_FAILED, async () => {
      const lock = this.#place.lock();
      const { lease, keptLease, purpose, since, ...author } = lock.holder;
      const first = await this.#nextNumber();
      const start: Start = { first, lease, author: entries.length > 1 ? author : undefined };
      await lock.writeAndConfirm([jsonSlot(this.#place.keys.journal, start), this.#group(first, entries)]);
      if (first === 1) return;
      await this.#removeBefore(first);
      // An operation may be waiting for these entries.
      await lock.confirm();
    });
  }

  append(entries: readonly string[]): Promise<void> {
    return inStore(WRITE_FAILED, async () => {
      const number = this.#next ?? (await this.#nextNumber());
      await this.#place.lock().writeAndConfirm([this.#group(number, entries)]);
    });
  }

  remove(): Promise<void> {
    return inStore("Cannot remove the journal", async () => {
      const { keys, lock } = this.#place;
      if (await this.#start()) await lock().write([{ key: keys.journal, value: undefined }]);
      await lock().removeRange(keys.journalEntries);
    });
  }

  async setAside(label: string): Promise<string> {
    const file = new JournalFile(join(this.#place.asideDirectory, `${label}.journal`));
    await file.replace(await this.read());
    await this.remove();
    return file.location;
  }

  /** Whose results it holds, if an earlier holder of the lock left them. */
  async abandonedBy(): Promise<Author | undefined> {
    const start = await this.#start();
    return start?.lease === this.#place.lock().holder.lease ? undefined : start?.author;
  }

  async #start(): Promise<Start | undefined> {
    const record = await this.#place.store.get(this.#place.keys.journal);
    return record && fromJson(record);
  }

  async #nextNumber(): Promise<number> {
    const [last] = await this.#place.store.range({ prefix: this.#place.keys.journalEntries, reverse: true, limit: 1 });
    return last ? lastNumberOf(last.key) + 1 : 1;
  }

  #group(number: number, entries: readonly string[]): Slot {
    this.#next = number + 1;
    return { key: this.#place.keys.journalEntries + storeKey(number), value: Buffer.from(entries.join("\n")) };
  }

  async #removeBefore(first: number): Promise<void> {
    const prefix = this.#place.keys.journalEntries;
    for await (const page of pagesOf(this.#place.store, { prefix, after: prefix + storeKey(first), reverse: true })) {
      await this.#place.lock().remove(page);
    }
  }
}
