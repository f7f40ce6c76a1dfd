import { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { type ClientConfig, DatabaseError, Pool, type QueryConfig, type QueryResultRow } from "pg";

export interface Limits {
  readonly connections: number;
  /** How long the server may be silent. */
  readonly timeoutMs: number;
  /** How long an unused connection is kept. Zero is for ever. */
  readonly idleMs: number;
}

export type Query = <Row extends QueryResultRow>(text: string, values?: readonly unknown[]) => Promise<Row[]>;

/** A statement gets more time for what it sends, at this rate. */
const BYTES_PER_MS = 2000;
/** The first ones may have failed only because this process was paused. */
const MIN_ATTEMPTS = 3;
const FIRST_PAUSE_MS = 20;
const LONGEST_PAUSE_MS = 400;

/** Lost connections, too many of them, shutdowns and cancellations, conflicts, and a server that is no longer primary. */
const PASSING_STATES = /^(08...|53300|57...|40...|55P03|25006)$/;
const PASSING_SYSTEM_ERRORS = /^E(CONN|PIPE|TIMEDOUT|HOST|NET|NOTFOUND|AI_AGAIN|NOENT|ADDRNOTAVAIL|AGAIN|MFILE)/;
/** The driver's own errors have no codes. */
const PASSING_DRIVER_ERRORS = /timeout|terminated|not queryable|error establishing/;

/** A pool of connections that replaces those that fail. */
export class Connections {
  readonly #pool: Pool;
  readonly #timeoutMs: number;
  readonly #sockets = new Set<Socket>();

  constructor(config: ClientConfig, { connections, timeoutMs, idleMs }: Limits) {
    this.#timeoutMs = timeoutMs;
    this.#pool = new Pool({
      ...config,
      stream: () => this.#newSocket(),
      max: connections,
      connectionTimeoutMillis: timeoutMs,
      idleTimeoutMillis: idleMs,
      allowExitOnIdle: true,
      keepAlive: true,
      keepAliveInitialDelayMillis: 30_000,
    });
    // A connection that breaks while it is idle is dropped, and one that is in use fails its query.
    this.#pool.on("error", () => {});
    this.#pool.on("connect", (client) => client.on("error", () => {}));
  }

  /** One attempt. */
  readonly query: Query = async (text, values) => (await this.#pool.query(this.#statement(text, values))).rows;

  /** A connection that nobody else uses, until it is ended. */
  async reserve(): Promise<{ readonly query: Query; end(): void }> {
    const client = await this.#pool.connect();
    return {
      query: async (text, values) => (await client.query(this.#statement(text, values))).rows,
      end: () => client.release(true),
    };
  }

  async close(): Promise<void> {
    await this.#pool.end();
    // The driver leaves a socket open when it gives up a login, or the server does not answer its goodbye.
    for (const socket of this.#sockets) socket.destroySoon();
  }

  #newSocket(): Socket {
    const socket = new Socket().on("close", () => this.#sockets.delete(socket));
    this.#sockets.add(socket);
    return socket;
  }

  #statement(text: string, values: readonly unknown[] = []): QueryConfig & { query_timeout: number } {
    const bytes = values.reduce((sum: number, value) => sum + (value instanceof Uint8Array ? value.length : 0), 0);
    return { text, values: [...values], query_timeout: this.#timeoutMs + Math.ceil(bytes / BYTES_PER_MS) };
  }
}

/** Repeats an attempt for as long as it fails in a way that may pass, and the patience lasts. */
export async function patiently<T>(patienceMs: number, attempt: () => Promise<T>): Promise<T> {
  const deadline = performance.now() + patienceMs;
  for (let attempts = 1; ; attempts++) {
    try {
      return await attempt();
    } catch (thrown) {
      if (!mayPass(thrown) || (attempts >= MIN_ATTEMPTS && performance.now() >= deadline)) throw thrown;
    }
    await sleep(Math.min(FIRST_PAUSE_MS * 2 ** attempts, LONGEST_PAUSE_MS) * (0.5 + Math.random() / 2));
  }
}

/** So that the least number of attempts at a silent server fit in the patience. */
export function timeoutWithin(patienceMs: number): number {
  return Math.ceil(patienceMs / MIN_ATTEMPTS);
}

/** The SQLSTATE, if the error is the server's. */
export function stateOf(thrown: unknown): string | undefined {
  return thrown instanceof DatabaseError ? thrown.code : undefined;
}

function mayPass(thrown: unknown): boolean {
  if (thrown instanceof DatabaseError) return PASSING_STATES.test(thrown.code ?? "");
  if (!(thrown instanceof Error)) return false;
  return "code" in thrown
    ? PASSING_SYSTEM_ERRORS.test(String(thrown.code))
    : PASSING_DRIVER_ERRORS.test(thrown.message);
}
