import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type { RootDatabase } from "lmdb";
import { messageOf } from "../diagnostics/index.js";
import { FileLeases } from "./file-leases.js";
import { checkFormat, FORMAT_RECORD } from "./format.js";
import { MAX_KEY_BYTES } from "./keys.js";
import { type Batch, type KeyRange, type OpenStore, type Slot, StoreError, type StoreRecord } from "./store.js";

type Database = RootDatabase<Uint8Array, Buffer>;

interface Opened {
  readonly database: Database;
  readonly leases: FileLeases;
}

/** No UTF-8 text has this byte, so it sorts after every key with the prefix that it follows. */
const PAST_TEXT = Buffer.of(0xff);

/**
 * The store as an LMDB database in a directory, which is opened at its first use. Only a main thread may use it: a
 * worker can be ended at any moment, and one that was writing would keep every other writer out.
 */
export class LmdbStore implements OpenStore {
  readonly isShared = false;
  readonly #directory: string;
  readonly #pending = new Set<Promise<unknown>>();
  #opened: Promise<Opened> | undefined;
  #isClosed = false;

  constructor(directory: string) {
    this.#directory = directory;
  }

  get(key: string): Promise<Uint8Array | undefined> {
    return this.#read((database) => database.getBinary(keyBytes(key)));
  }

  range({ prefix, after, reverse = false, limit, maxBytes = Infinity }: KeyRange): Promise<StoreRecord[]> {
    return this.#read((database) => {
      const first = keyBytes(prefix);
      const past = Buffer.concat([first, PAST_TEXT]);
      const edge = reverse ? past : first;
      const given = after === undefined ? edge : keyBytes(after);
      const start = given.compare(edge) > 0 === reverse ? edge : given;
      const records: StoreRecord[] = [];
      let bytes = 0;
      for (const entry of database.getRange(start.length > 0 ? { start, reverse } : { reverse })) {
        const key = entry.key.toString();
        if (key === after) continue;
        if (!key.startsWith(prefix) || records.length >= limit) break;
        records.push({ key, value: entry.value });
        bytes += entry.value.length;
        if (bytes >= maxBytes) break;
      }
      return records;
    });
  }

  write({ lease, conditions = [], changes }: Batch): Promise<boolean> {
    return this.#use("written", ({ database, leases }) =>
      // Unlike a plain transaction, a child is undone if it throws.
      database.childTransaction(() => {
        this.#checkFormat(database);
        if (lease !== undefined && !leases.isHeld(lease)) return false;
        if (!conditions.every((condition) => holds(database, condition))) return false;
        for (const { key, value } of changes) {
          if (value) database.putSync(keyBytes(key), value);
          else database.removeSync(keyBytes(key));
        }
        return true;
      }),
    );
  }

  beginLease(): Promise<string> {
    return this.#use("written", ({ leases }) => leases.begin());
  }

  async endLease(id: string): Promise<void> {
    if (!this.#isClosed) await this.#use("written", ({ leases }) => leases.end(id));
  }

  isLeaseHeld(id: string): Promise<boolean> {
    return this.#use("read", ({ leases }) => leases.isHeld(id));
  }

  async close(): Promise<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    await Promise.allSettled(this.#pending);
    const opened = await this.#opened;
    opened?.leases.endAll();
    await opened?.database.close();
  }

  #read<T>(read: (database: Database) => T): Promise<T> {
    return this.#use("read", ({ database }) => {
      // Otherwise a snapshot is kept for a while, which lacks what another process has just written.
      database.resetReadTxn();
      this.#checkFormat(database);
      return read(database);
    });
  }

  async #use<T>(verb: "read" | "written", work: (opened: Opened) => T | Promise<T>): Promise<T> {
    if (this.#isClosed) throw new StoreError("The store is closed, since the daemon is stopping.");
    this.#opened ??= this.#open().catch((thrown) => {
      this.#opened = undefined;
      return this.#fail("opened", thrown);
    });
    const result = this.#opened.then(work).catch((thrown) => this.#fail(verb, thrown));
    this.#pending.add(result);
    try {
      return await result;
    } finally {
      this.#pending.delete(result);
    }
  }

  async #open(): Promise<Opened> {
    const { open } = await import("lmdb");
    mkdirSync(this.#directory, { recursive: true, mode: 0o700 });
    const leases = new FileLeases(join(this.#directory, "leases"));
    const database: Database = open({
      path: this.#directory,
      noSubdir: false,
      encoding: "binary",
      keyEncoding: "binary",
      // With it, a commit resolves before it is on the disk.
      overlappingSync: false,
      // With it, a failed commit also rejects a promise that nobody can catch.
      eventTurnBatching: false,
    });
    const isNew = (): boolean => database.getKeysCount({ limit: 1 }) === 0;
    try {
      if (!database.doesExist(keyBytes(FORMAT_RECORD.key))) {
        await database.childTransaction(
          () => isNew() && database.putSync(keyBytes(FORMAT_RECORD.key), FORMAT_RECORD.value),
        );
      }
    } catch (thrown) {
      await database.close();
      throw thrown;
    }
    return { database, leases };
  }

  /** At every use, since a later release may migrate the store while this one still runs. */
  #checkFormat(database: Database): void {
    checkFormat(database.getBinary(keyBytes(FORMAT_RECORD.key)), this.#directory);
  }

  async #fail(verb: string, thrown: unknown): Promise<never> {
    if (thrown instanceof StoreError) throw thrown;
    // The reason for a failed commit comes as a promise that rejects with it.
    const reason = thrown instanceof Error && "commitError" in thrown ? thrown.commitError : thrown;
    const cause = await Promise.resolve(reason).catch((error: unknown) => error);
    throw new StoreError(`The store in ${this.#directory} cannot be ${verb}: ${messageOf(cause)}.`, { cause });
  }
}

function holds(database: Database, { key, value }: Slot): boolean {
  const stored = database.getBinary(keyBytes(key));
  return stored && value ? stored.equals(value) : stored === value;
}

/** LMDB's own refusal of a long key can crash the process. */
function keyBytes(key: string): Buffer {
  const bytes = Buffer.from(key);
  if (bytes.length > MAX_KEY_BYTES) throw new Error(`a key is longer than ${MAX_KEY_BYTES} bytes`);
  return bytes;
}
