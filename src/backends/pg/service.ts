import { setTimeout as sleep } from "node:timers/promises";
import { type Client, DatabaseError, escapeIdentifier } from "pg";
import type { Refused, RemoteLock, RemoteState, ServiceOptions, StateService } from "../remote/service.js";
import { Database } from "./database.js";

/** The advisory lock of every state that has no row yet. Whoever locks a row takes this for a moment too. */
const CREATION_LOCK = "-1";
const CREATION_TRIES = 5;
const UNDEFINED_TABLE = "42P01";

/** The `pg` backend: a row for each workspace, locked by an advisory lock on its id. */
export class PgService implements StateService {
  readonly secrets: readonly (string | undefined)[];
  readonly #database: Database;
  readonly #schemaName: string;
  /** Quoted, and so the only text that is ever part of a query. */
  readonly #schema: string;
  readonly #creates: Readonly<Record<"schema" | "table" | "index", boolean>>;

  constructor(options: ServiceOptions) {
    const { settings } = options;
    const creates = (part: string): boolean =>
      !settings.flag(`skip_${part}_creation`, `PG_SKIP_${part.toUpperCase()}_CREATION`);
    this.#database = new Database(options);
    this.secrets = [this.#database.password];
    this.#schemaName = settings.text("schema_name", "PG_SCHEMA_NAME") ?? "terraform_remote_state";
    this.#schema = escapeIdentifier(this.#schemaName);
    this.#creates = { schema: creates("schema"), table: creates("table"), index: creates("index") };
  }

  workspaces(): Promise<readonly string[]> {
    return this.#column(`SELECT name AS value FROM ${this.#schema}.states WHERE name IS NOT NULL`, []);
  }

  state(name: string): RemoteState {
    const table = `${this.#schema}.states`;
    return {
      location: `postgres://${this.#database.name} (${this.#schemaName}, ${name})`,
      identity: ["pg", this.#database.name, this.#schemaName, name],
      read: async () => {
        const [data] = await this.#column(`SELECT data AS value FROM ${table} WHERE name = $1`, [name]);
        return data ? Buffer.from(data) : undefined;
      },
      delete: async () => void (await this.#column(`DELETE FROM ${table} WHERE name = $1`, [name])),
      lock: () => this.#lock(name),
    };
  }

  /** Reading creates nothing, so it needs no more rights than that. */
  async #column(query: string, values: string[]): Promise<string[]> {
    try {
      const { rows } = await this.#database.use((client) => client.query<{ value: string }>(query, values));
      return rows.map(({ value }) => value);
    } catch (thrown) {
      if (this.#creates.table && thrown instanceof DatabaseError && thrown.code === UNDEFINED_TABLE) return [];
      throw thrown;
    }
  }

  /** Writes go through the connection that has the lock, so none succeeds once that is lost. */
  async #lock(name: string): Promise<RemoteLock | Refused> {
    const table = `${this.#schema}.states`;
    const client = await this.#database.connect();
    const release = async (): Promise<void> => {
      // The server may notice the end only after the next run has asked.
      await client.query("SELECT pg_advisory_unlock_all()").catch(() => {});
      await client.end();
    };
    const write = async (bytes: Buffer): Promise<void> => {
      const values = [name, bytes.toString()];
      const { rowCount } = await client.query(`UPDATE ${table} SET data = $2 WHERE name = $1`, values);
      if (rowCount === 0) await client.query(`INSERT INTO ${table} (name, data) VALUES ($1, $2)`, values);
    };
    let isHeld = false;
    try {
      isHeld = await this.#acquire(client, name);
      return isHeld ? { write, release } : { holder: {} };
    } finally {
      if (!isHeld) await release();
    }
  }

  async #acquire(client: Client, name: string): Promise<boolean> {
    for (let tries = 1; !(await tryLock(client, CREATION_LOCK)); tries++) {
      if (tries === CREATION_TRIES) return false;
      await sleep(20 * tries);
    }
    await this.#createTable(client);
    const query = `SELECT id FROM ${this.#schema}.states WHERE name = $1`;
    const [row] = (await client.query<{ id: string }>(query, [name])).rows;
    if (!row) return true;
    const isHeld = await tryLock(client, row.id);
    await client.query("SELECT pg_advisory_unlock($1::bigint)", [CREATION_LOCK]);
    return isHeld;
  }

  /** It looks first, since even `IF NOT EXISTS` needs the right to create. */
  async #createTable(client: Client): Promise<void> {
    const [schema, table, sequence] = [this.#schema, `${this.#schema}.states`, "public.global_states_id_seq"];
    const { rows } = await client.query<Record<"schema" | "table" | "sequence", string | null>>(
      'SELECT to_regnamespace($1) AS "schema", to_regclass($2) AS "table", to_regclass($3) AS "sequence"',
      [schema, table, sequence],
    );
    const [found] = rows;
    if (found?.table || !this.#creates.table) return;
    const columns = `id bigint NOT NULL DEFAULT nextval('${sequence}') PRIMARY KEY, name text UNIQUE, data text`;
    const statements = [
      !found?.schema && this.#creates.schema && `CREATE SCHEMA IF NOT EXISTS ${schema}`,
      !found?.sequence && `CREATE SEQUENCE IF NOT EXISTS ${sequence} AS bigint`,
      `CREATE TABLE IF NOT EXISTS ${table} (${columns})`,
      this.#creates.index && `CREATE UNIQUE INDEX IF NOT EXISTS states_by_name ON ${table} (name)`,
    ];
    await client.query(statements.filter(Boolean).join("; "));
  }
}

async function tryLock(client: Client, key: string): Promise<boolean> {
  const { rows } = await client.query<{ taken: boolean }>("SELECT pg_try_advisory_lock($1::bigint) AS taken", [key]);
  return rows[0]?.taken === true;
}
