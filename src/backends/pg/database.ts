import { readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import type { ConnectionOptions } from "node:tls";
import { Client, type ClientConfig } from "pg";
import { OutOfBounds } from "../../confinement/index.js";
import { withEnvironment } from "../remote/lend-environment.js";
import type { ServiceOptions } from "../remote/service.js";
import { invalidSetting } from "../settings/settings.js";
import { connectionParameters, type Parameters, VARIABLES } from "./parameters.js";

/** Makes connections to the database that the backend's settings name. */
export class Database {
  /** Such as `db.example.com:5432/states`. */
  readonly name: string;
  readonly password: string | undefined;
  readonly #config: ClientConfig;

  constructor(options: ServiceOptions) {
    const { settings, environment, rootDirectory } = options;
    const given = connectionParameters(settings.text("conn_str", "PG_CONN_STR") ?? "", environment);
    const { host = "localhost", port = "5432", user = environment.USER, dbname = user } = given;
    if (!user || !dbname) throw invalidSetting("conn_str", "names no user, and neither does PGUSER");
    if (!/^\d{1,5}$/.test(port)) throw invalidSetting("conn_str", "has an invalid port");
    confine(given, host, port, options);
    const passfile = given.passfile ?? (environment.HOME && join(environment.HOME, ".pgpass"));
    const read = (path: string | undefined): Buffer | undefined =>
      path === undefined ? undefined : readFileSync(resolve(rootDirectory, path));

    this.name = `${host}:${port}/${dbname}`;
    this.password =
      given.password ?? (passfile && passwordIn(resolve(rootDirectory, passfile), [host, port, dbname, user]));
    this.#config = {
      host,
      port: Number(port),
      user,
      database: dbname,
      // With anything but a function, the driver looks for one in the daemon's home.
      password: () => this.password ?? Promise.reject(new Error("the server asks for a password, and none is given")),
      ssl:
        !host.startsWith("/") &&
        tlsOptions(given.sslmode, { ca: read(given.sslrootcert), cert: read(given.sslcert), key: read(given.sslkey) }),
      options: given.options,
      application_name: given.application_name ?? "furrow",
      connectionTimeoutMillis: 1000 * (Number(given.connect_timeout) || 30),
      keepAlive: true,
      keepAliveInitialDelayMillis: 30_000,
    };
  }

  /** The caller ends it. */
  async connect(): Promise<Client> {
    const client = await withEnvironment({}, async () => new Client(this.#config));
    // A connection that breaks while it is idle fails its next query.
    client.on("error", () => {});
    try {
      await client.connect();
      return client;
    } catch (thrown) {
      await client.end();
      throw thrown;
    }
  }

  async use<T>(work: (client: Client) => Promise<T>): Promise<T> {
    const client = await this.connect();
    try {
      return await work(client);
    } finally {
      await client.end();
    }
  }
}

/** A file that a variable names is the operator's choice. */
function confine(given: Parameters, host: string, port: string, options: ServiceOptions): void {
  const { boundary, environment, rootDirectory } = options;
  if (!boundary) return;
  const name = host.includes(":") ? `[${host}]` : host;
  const url = /^[\w.:-]+$/.test(host) && URL.parse(`postgres://${name}:${port}`);
  if (!url) {
    throw new OutOfBounds(
      `Remote callers reach PostgreSQL only at a host that the daemon's "allow-host" setting has, and never by a socket.`,
    );
  }
  boundary.requireHost(url);
  for (const file of ["passfile", "sslcert", "sslkey", "sslrootcert"] as const) {
    const path = given[file];
    if (path && path !== environment[VARIABLES[file]])
      boundary.requirePath(resolve(rootDirectory, path), `The backend's "${file}"`);
  }
}

/** The modes, and the default, are those of Terraform's driver. */
function tlsOptions(mode = "require", files: ConnectionOptions): ConnectionOptions | false {
  if (mode === "disable") return false;
  if (mode === "verify-full") return { ...files, rejectUnauthorized: true };
  if (mode !== "require" && mode !== "verify-ca") {
    throw invalidSetting("sslmode", "must be disable, require, verify-ca or verify-full");
  }
  const rejectUnauthorized = mode === "verify-ca" || files.ca !== undefined;
  return { ...files, rejectUnauthorized, checkServerIdentity: () => undefined };
}

/** From a password file. One that others can read does not count. */
function passwordIn(path: string, wanted: readonly string[]): string | undefined {
  const file = statSync(path, { throwIfNoEntry: false });
  if (!file?.isFile() || file.mode & 0o077) return undefined;
  const lines = readFileSync(path, "utf8")
    .split(/\r?\n/)
    .map((line) => (line.match(/(?:[^:\\]|\\.)+/g) ?? []).map((field) => field.replace(/\\(.)/g, "$1")));
  return lines.find((fields) => wanted.every((value, index) => [value, "*"].includes(fields[index] ?? "")))?.[4];
}
