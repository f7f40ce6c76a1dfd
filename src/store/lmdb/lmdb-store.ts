import { accessSync, constants, mkdirSync, statfsSync } from "node:fs";
import { join } from "node:path";
import type { RangeOptions, RootDatabase } from "lmdb";
import { messageOf } from "../../diagnostics/index.js";
import { FORMAT_KEY, type Format, formatRefusal, PLAIN } from "../format.js";
import { keyBytes, PAST_TEXT } from "../keys.js";
import { Operations } from "../operations.js";
import { pagesOf } from "../ranges.js";
import { type BaseStore, type Batch, isSameValue, type KeyRange, StoreError, type StoreRecord } from "../store.js";
import { FileLeases } from "./file-leases.js";

type Database = RootDatabase<Uint8Array, Buffer>;

interface Opened {
  readonly database: Database;
  readonly leases: FileLeases;
}

/**
 * The store as an LMDB database in a directory, which is opened at its first use. Only a main thread may use it: a
 * worker can be ended at any moment, and one that was writing would keep every other writer out.
 */
export class LmdbStore implements BaseStore {
  readonly isShared = false;
  readonly location: string;
  readonly #formats: readonly string[];
  readonly #operations = new Operations();
  #opened: Promise<Opened> | undefined;

  constructor(directory: string, formats: readonly Format[] = [PLAIN]) {
    this.location = directory;
    this.#formats = formats;
  }

  get(key: string): Promise<Uint8Array | undefined> {
    return this.#read((database) => database.getBinary(keyBytes(key)));
  }

  range(range: KeyRange): Promise<StoreRecord[]> {
    return this.#read((database) => readRange(database, range));
  }

  async *snapshot(): AsyncGenerator<StoreRecord[]> {
    const transaction = await this.#read((database) => database.useReadTransaction());
    try {
      const range = (range: KeyRange): Promise<StoreRecord[]> =>
        this.#use("read", ({ database }) => readRange(database, range, { transaction }));
      yield* pagesOf({ range }, { prefix: "" });
    } finally {
      transaction.done();
    }
  }

  write({ lease, conditions = [], changes }: Batch): Promise<boolean> {
    return this.#use("written", ({ database, leases }) =>
      // Unlike a plain transaction, a child is undone if it throws.
      database.childTransaction(() => {
        this.#checkFormat(database);
        if (lease !== undefined && !leases.isHeld(lease)) return false;
        if (!conditions.every(({ key, value }) => isSameValue(database.getBinary(keyBytes(key)), value))) return false;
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
    if (!this.#operations.isClosed) await this.#use("written", ({ leases }) => leases.end(id));
  }

  isLeaseHeld(id: string): Promise<boolean> {
    return this.#use("read", ({ leases }) => leases.isHeld(id));
  }

  async check(): Promise<void> {
    await this.#read(() => {});
    await this.#use("written", () => {
      accessSync(this.location, constants.W_OK);
      const { bavail, blocks } = statfsSync(this.location);
      // Some file systems report no size at all.
      if (bavail === 0 && blocks > 0) throw new Error("the disk is full");
    });
  }

  close(): Promise<void> {
    return this.#operations.close(async () => {
      const opened = await this.#opened;
      opened?.leases.endAll();
      await opened?.database.close();
    });
  }

  #read<T>(read: (database: Database) => T): Promise<T> {
    return this.#use("read", ({ database }) => {
      // Otherwise a snapshot is kept for a while, which lacks what another process has just written.
      database.resetReadTxn();
      this.#checkFormat(database);
      return read(database);
    });
  }

  #use<T>(verb: "read" | "written", work: (opened: Opened) => T | Promise<T>): Promise<T> {
    return this.#operations.run(() => {
      this.#opened ??= this.#open().catch((thrown) => {
        this.#opened = undefined;
        return this.#fail("opened", thrown);
      });
      return this.#opened.then(work).catch((thrown) => this.#fail(verb, thrown));
    });
  }

  async #open(): Promise<Opened> {
    const { open } = await import("lmdb");
    mkdirSync(this.location, { recursive: true, mode: 0o700 });
    const leases = new FileLeases(join(this.location, "leases"));
    const database: Database = open({
      path: this.location,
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
      if (!database.doesExist(keyBytes(FORMAT_KEY))) {
        await database.childTransaction(() => isNew() && database.putSync(keyBytes(FORMAT_KEY), Buffer.from(PLAIN)));
      }
    } catch (thrown) {
      await database.close();
      throw thrown;
    }
    return { database, leases };
  }

  #checkFormat(database: Database): void {
    const stored = database.getBinary(keyBytes(FORMAT_KEY))?.toString() ?? "";
    if (!this.#formats.includes(stored)) throw formatRefusal(stored, this.location);
  }

  async #fail(verb: string, thrown: unknown): Promise<never> {
    if (thrown instanceof StoreError) throw thrown;
    // The reason for a failed commit comes as a promise that rejects with it.
    const reason = thrown instanceof Error && "commitError" in thrown ? thrown.commitError : thrown;
    const cause = await Promise.resolve(reason).catch((error: unknown) => error);
    throw new StoreError(`The store in ${this.location} cannot be ${verb}: ${messageOf(cause)}.`, { cause });
  }
}

function readRange(database: Database, range: KeyRange, options?: RangeOptions): StoreRecord[] {
  const { prefix, after, reverse = false, limit, maxBytes = Infinity } = range;
  const first = keyBytes(prefix);
  const past = Buffer.concat([first, PAST_TEXT]);
  const edge = reverse ? past : first;
  const given = after === undefined ? edge : keyBytes(after);
  const start = given.compare(edge) > 0 === reverse ? edge : given;
  const records: StoreRecord[] = [];
  let bytes = 0;
  for (const entry of database.getRange({ ...options, ...(start.length > 0 && { start }), reverse })) {
    const key = entry.key.toString();
    if (key === after) continue;
    if (!key.startsWith(prefix) || records.length >= limit) break;
    records.push({ key, value: entry.value });
    bytes += entry.value.length;
    if (bytes >= maxBytes) break;
  }
  return records;
}
