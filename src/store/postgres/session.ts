import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { ClientConfig } from "pg";
import { Connections, type Query } from "./connections.js";
import { SCHEMA_VERSION } from "./schema.js";

/** So a renewal that hangs still leaves time for another. */
const RENEWALS_PER_TERM = 5;
const TIMEOUTS_PER_TERM = 2;

/** A daemon's sign of life in the database, and the leases that hang on it. Each method makes one attempt. */
export class Session {
  readonly #query: Query;
  /** Only for the session's own row, so that no load keeps a renewal waiting. */
  readonly #connection: Connections;
  readonly #termMs: number;
  readonly #closing = new AbortController();
  /** Leases that must end, and may not have yet. */
  readonly #unended = new Set<string>();
  #id: string | undefined;
  #beginning: Promise<string> | undefined;
  #upkeep: Promise<unknown> | undefined;

  constructor(config: ClientConfig, query: Query, termMs: number) {
    const timeoutMs = Math.ceil(termMs / TIMEOUTS_PER_TERM);
    this.#connection = new Connections(config, { connections: 1, timeoutMs, idleMs: 0 });
    this.#query = query;
    this.#termMs = termMs;
  }

  async beginLease(): Promise<string> {
    for (;;) {
      const session = await this.#current();
      // New for each attempt, so that one which arrives late cannot bring back a lease that has ended.
      const lease = randomUUID();
      try {
        if (await holds(this.#query, "begin_lease($1, $2, $3, NULL)", session, lease)) return lease;
      } catch (thrown) {
        this.#unended.add(lease);
        throw thrown;
      }
      this.#forget(session);
    }
  }

  /** If it fails, it is tried again for as long as the daemon lives. */
  async endLease(id: string): Promise<void> {
    try {
      await this.#query("CALL furrow.end_lease($1, $2)", [SCHEMA_VERSION, id]);
      this.#unended.delete(id);
    } catch (thrown) {
      this.#unended.add(id);
      this.#keepUp();
      throw thrown;
    }
  }

  /** A daemon that asks is alive, so it never finds its own session overdue. */
  isLeaseHeld(id: string): Promise<boolean> {
    return holds(this.#query, "judge_lease($1, $2, $3, NULL)", this.#id, id);
  }

  /** If the database is away, the session is left to become overdue. */
  async close(): Promise<void> {
    this.#closing.abort();
    await this.#upkeep;
    if (this.#id) await this.#query("CALL furrow.end_session($1, $2)", [SCHEMA_VERSION, this.#id]).catch(() => {});
    await this.#connection.close();
  }

  async #current(): Promise<string> {
    if (this.#id) return this.#id;
    this.#beginning ??= this.#begin().finally(() => {
      this.#beginning = undefined;
    });
    return this.#beginning;
  }

  async #begin(): Promise<string> {
    const id = randomUUID();
    await this.#query("CALL furrow.begin_session($1, $2, $3)", [SCHEMA_VERSION, id, this.#termMs]);
    this.#id = id;
    this.#keepUp();
    return id;
  }

  #keepUp(): void {
    this.#upkeep ??= Promise.all([this.#repeat(() => this.#renew()), this.#repeat(() => this.#endUnended())]);
  }

  async #renew(): Promise<void> {
    const id = this.#id;
    if (id && !(await holds(this.#connection.query, "renew_session($1, $2, NULL)", id))) this.#forget(id);
  }

  /** The next lease begins a new session. */
  #forget(id: string): void {
    if (this.#id === id) this.#id = undefined;
  }

  async #endUnended(): Promise<void> {
    for (const id of this.#unended) if (!this.#closing.signal.aborted) await this.endLease(id);
  }

  async #repeat(work: () => Promise<void>): Promise<void> {
    const { signal } = this.#closing;
    while (!signal.aborted) {
      // What fails is tried again in the next round.
      await Promise.allSettled([work(), sleep(this.#termMs / RENEWALS_PER_TERM, undefined, { signal, ref: false })]);
    }
  }
}

async function holds(query: Query, call: string, ...values: unknown[]): Promise<boolean> {
  const [row] = await query<{ held: boolean }>(`CALL furrow.${call}`, [SCHEMA_VERSION, ...values]);
  return row?.held === true;
}
