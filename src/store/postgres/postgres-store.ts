import { randomUUID } from "node:crypto";
import type { ClientConfig } from "pg";
import { messageOf } from "../../diagnostics/index.js";
import { type Format, formatRefusal } from "../format.js";
import { keyBytes, PAST_TEXT } from "../keys.js";
import { Operations } from "../operations.js";
import { pagesOf } from "../ranges.js";
import { type BaseStore, type Batch, type KeyRange, StoreError, type StoreRecord } from "../store.js";
import { type Address, parseAddress } from "./address.js";
import { Connections, patiently, type Query, stateOf, timeoutWithin } from "./connections.js";
import { migrate } from "./migrate.js";
import { OTHER_FORMAT, OTHER_SCHEMA, SCHEMA_VERSION } from "./schema.js";
import { Session } from "./session.js";
import { encodeSteps } from "./steps.js";

export interface PostgresOptions {
  readonly url: string;
  /** For a URL that has none. */
  readonly password?: string | undefined;
  /** How long a daemon may be silent before others can take its leases. */
  readonly leaseMs: number;
  /** How long a read or a write is tried. */
  readonly patienceMs: number;
  readonly formats: readonly Format[];
}

/** Makes one write at a time. The database knows a repeated write by its writer and its turn. */
interface Writer {
  readonly id: string;
  turn: number;
}

const WORK_CONNECTIONS = 10;
const IDLE_MS = 60_000;
const START_PATIENCE_MS = 10_000;
const CHECK_TIMEOUT_MS = 2000;

/** The store as tables in PostgreSQL, which daemons on several machines can share. */
export class PostgresStore implements BaseStore {
  readonly isShared = true;
  readonly location: string;
  readonly #formats: readonly Format[];
  readonly #patienceMs: number;
  readonly #work: Connections;
  /** Apart, so that a busy daemon does not seem to be without its store. */
  readonly #checks: Connections;
  readonly #session: Session;
  readonly #operations = new Operations();
  readonly #idleWriters: Writer[] = [];

  /** Waits a short while for a server that is starting, and makes or migrates the schema. */
  static async open(options: PostgresOptions): Promise<PostgresStore> {
    const address = parseAddress(options.url, options.password);
    try {
      return new PostgresStore(address.location, await prepare(address, options), options);
    } catch (thrown) {
      throw failure(address.location, "opened", thrown);
    }
  }

  private constructor(location: string, config: ClientConfig, { formats, leaseMs, patienceMs }: PostgresOptions) {
    this.location = location;
    this.#formats = formats;
    this.#patienceMs = patienceMs;
    const timeoutMs = timeoutWithin(patienceMs);
    this.#work = new Connections(config, { connections: WORK_CONNECTIONS, timeoutMs, idleMs: IDLE_MS });
    this.#checks = new Connections(config, { connections: 1, timeoutMs: CHECK_TIMEOUT_MS, idleMs: IDLE_MS });
    this.#session = new Session(config, this.#work.query, leaseMs);
  }

  get(key: string): Promise<Uint8Array | undefined> {
    return this.#use("read", async () => {
      const low = keyBytes(key);
      return (await this.#read(this.#work.query, low, successorOf(low), { limit: 1 }))[0]?.value;
    });
  }

  range(range: KeyRange): Promise<StoreRecord[]> {
    return this.#use("read", () => this.#range(this.#work.query, range));
  }

  async *snapshot(): AsyncGenerator<StoreRecord[]> {
    const { query, end } = await this.#use("read", () => this.#work.reserve());
    try {
      await query("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
      yield* pagesOf({ range: (range) => this.#range(query, range) }, { prefix: "" });
    } catch (thrown) {
      throw failure(this.location, "read", thrown);
    } finally {
      end();
    }
  }

  async write(batch: Batch): Promise<boolean> {
    const writer = this.#idleWriters.pop() ?? { id: randomUUID(), turn: 0 };
    const head = [SCHEMA_VERSION, this.#formats, writer.id, ++writer.turn, batch.lease];
    let steps: Buffer[] | undefined;
    try {
      return await this.#use("written", async () => {
        steps ??= encodeSteps(batch);
        if (!steps) return false;
        const call = "CALL furrow.write($1, $2, $3, $4, $5, $6, $7, $8, $9, NULL)";
        const [row] = await this.#work.query<{ written: boolean }>(call, [...head, ...steps]);
        return row?.written === true;
      });
    } finally {
      this.#idleWriters.push(writer);
    }
  }

  beginLease(): Promise<string> {
    return this.#use("written", () => this.#session.beginLease());
  }

  async endLease(id: string): Promise<void> {
    if (!this.#operations.isClosed) await this.#use("written", () => this.#session.endLease(id));
  }

  isLeaseHeld(id: string): Promise<boolean> {
    return this.#use("read", () => this.#session.isLeaseHeld(id));
  }

  check(): Promise<void> {
    return this.#operations.run(() =>
      checkUsable(this.#checks.query, this.#formats).catch((thrown) => {
        throw failure(this.location, "used", thrown);
      }),
    );
  }

  close(): Promise<void> {
    return this.#operations.close(async () => {
      await this.#session.close();
      await Promise.all([this.#work.close(), this.#checks.close()]);
    });
  }

  #range(query: Query, range: KeyRange): Promise<StoreRecord[]> {
    let low = keyBytes(range.prefix);
    let high: Buffer = Buffer.concat([low, PAST_TEXT]);
    if (range.after !== undefined) {
      const after = keyBytes(range.after);
      if (range.reverse && after.compare(high) < 0) high = after;
      if (!range.reverse && after.compare(low) >= 0) low = successorOf(after);
    }
    return this.#read(query, low, high, range);
  }

  async #read(query: Query, low: Buffer, high: Buffer, limits: Omit<KeyRange, "prefix">): Promise<StoreRecord[]> {
    const { reverse = false, limit, maxBytes = Infinity } = limits;
    const whole = (number: number): number => Math.min(Math.ceil(number), Number.MAX_SAFE_INTEGER);
    const rows = await query<{ key: Buffer; value: Buffer }>(
      "SELECT key, value FROM furrow.read($1, $2, $3, $4, $5, $6, $7)",
      [SCHEMA_VERSION, this.#formats, low, high, reverse, whole(limit), whole(maxBytes)],
    );
    return rows.map(({ key, value }) => ({ key: key.toString(), value }));
  }

  #use<T>(verb: "read" | "written", attempt: () => Promise<T>): Promise<T> {
    return this.#operations.run(() =>
      patiently(this.#patienceMs, attempt).catch((thrown) => {
        throw failure(this.location, verb, thrown);
      }),
    );
  }
}

/** Migrates, and gives the way to connect that worked. So a server that had TLS once is never used without it. */
async function prepare(address: Address, options: PostgresOptions): Promise<ClientConfig> {
  const patience = Math.min(options.patienceMs, START_PATIENCE_MS);
  const connections = new Connections(address.config, {
    connections: 1,
    timeoutMs: timeoutWithin(patience),
    idleMs: 0,
  });
  try {
    await patiently(patience, async () => {
      await migrate(connections.query);
      await checkUsable(connections.query, options.formats);
    });
    return address.config;
  } catch (thrown) {
    if (!address.isTlsOptional || !messageOf(thrown).includes("does not support SSL")) throw thrown;
    return await prepare({ ...address, isTlsOptional: false, config: { ...address.config, ssl: false } }, options);
  } finally {
    await connections.close();
  }
}

async function checkUsable(query: Query, formats: readonly Format[]): Promise<void> {
  const [row] = await query<{ frozen: string }>(
    "SELECT furrow.require_schema($1), furrow.require_format($2), current_setting('transaction_read_only') AS frozen",
    [SCHEMA_VERSION, formats],
  );
  if (row?.frozen !== "off") throw new Error("the database is read-only");
}

/** It has no cause, since the driver's errors can hold the connection and the values. */
function failure(location: string, verb: string, thrown: unknown): StoreError {
  // A name with several addresses fails with one error for each.
  const message = messageOf(thrown instanceof AggregateError ? thrown.errors[0] : thrown);
  switch (stateOf(thrown)) {
    case OTHER_FORMAT:
      return formatRefusal(message, location);
    case OTHER_SCHEMA:
      return new StoreError(
        `The store in ${location} has schema ${message}, from a later release, and this release knows schema ` +
          `${SCHEMA_VERSION}. Upgrade Furrow to use it.`,
      );
    default:
      return new StoreError(`The store in ${location} cannot be ${verb}: ${message}.`);
  }
}

function successorOf(key: Buffer): Buffer {
  return Buffer.concat([key, Buffer.of(0)]);
}
