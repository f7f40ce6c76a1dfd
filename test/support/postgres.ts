// A private PostgreSQL on loopback. Scripts use it too, so it does without vitest.

import { execFile, execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import pg from "pg";

const DEBIAN_POSTGRES = "/usr/lib/postgresql";
const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [];
const programs = folderOf(
  "initdb",
  versions.map((version) => join(DEBIAN_POSTGRES, version, "bin")),
);

export const hasPostgres = programs !== undefined;

export interface Account {
  host: string;
  port: number;
  user: string;
  password: string;
  database: string;
}

interface Options {
  fsync?: boolean;
  /** Of the server, such as `{ synchronous_commit: "off" }`. */
  settings?: Record<string, string>;
  /** In PEM. With it, the server offers TLS. */
  tls?: { cert: string; key: string };
}

/** `immediate` is a crash: the next start recovers from the log. */
type StopMode = "fast" | "immediate";

export class PrivatePostgres {
  readonly account: Account;
  readonly #directory = mkdtempSync(join(tmpdir(), "furrow-postgres-"));
  // It refuses to run as root.
  readonly #user = process.getuid() === 0 ? { uid: idOfNobody("-u"), gid: idOfNobody("-g") } : undefined;

  static async start({ fsync = false, settings, tls }: Options = {}) {
    const server = new PrivatePostgres(await freePort());
    const { host, port, user, password } = server.account;
    try {
      server.#write("password", password);
      const access = ["--auth=scram-sha-256", "--pwfile=password", "-U", user];
      await server.#run("initdb", "--no-sync", ...access, "-E", "UTF8", "--no-locale");
      const all = { listen_addresses: host, port, unix_socket_directories: "", fsync, ssl: !!tls, ...settings };
      const lines = Object.entries(all).map(([name, value]) => `${name} = '${value}'\n`);
      server.#write("data/postgresql.auto.conf", lines.join(""));
      if (tls) {
        server.#write("data/server.crt", tls.cert);
        server.#write("data/server.key", tls.key);
      }
      await server.start();
      return server;
    } catch (thrown) {
      await server.close();
      throw thrown;
    }
  }

  private constructor(port: number) {
    this.account = { host: "127.0.0.1", port, user: "ada", password: "correct horse/@", database: "postgres" };
    if (this.#user) chownSync(this.#directory, this.#user.uid, this.#user.gid);
  }

  /** That of a new, empty database. */
  url() {
    return freshDatabase(this.account);
  }

  /** After `stop`, on the same port. */
  async start() {
    await this.#run("pg_ctl", "start", "-w", "-l", "log");
  }

  async stop(mode: StopMode = "fast") {
    await this.#run("pg_ctl", "stop", "-w", "-m", mode);
  }

  async restart(mode: StopMode = "fast") {
    await this.stop(mode);
    await this.start();
  }

  /** Stops it if it runs, and removes its files. */
  async close() {
    if (existsSync(join(this.#directory, "data/postmaster.pid"))) await this.stop("immediate");
    rmSync(this.#directory, { recursive: true, force: true });
  }

  #run(program: string, ...args: string[]) {
    const options = { cwd: this.#directory, ...this.#user };
    return promisify(execFile)(join(programs, program), ["-D", "data", ...args], options);
  }

  #write(name: string, text: string) {
    const path = join(this.#directory, name);
    writeFileSync(path, text, { mode: 0o600 });
    if (this.#user) chownSync(path, this.#user.uid, this.#user.gid);
  }
}

/** Makes an empty database, and gives its URL. */
export async function freshDatabase({ host, port, user, password, database }: Account) {
  const server = `postgres://${user}:${encodeURIComponent(password)}@${host}:${port}`;
  const name = `store_${randomBytes(6).toString("hex")}`;
  await sql(`${server}/${database}`, `CREATE DATABASE ${name}`);
  return `${server}/${name}`;
}

/** Runs a statement on a connection of its own, and gives the rows. */
export async function sql(url: string, text: string, values?: unknown[]) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

export function folderOf(program: string, first: string[] = []) {
  return [...first, ...process.env.PATH.split(delimiter)].find((folder) => existsSync(join(folder, program)));
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

function idOfNobody(flag: string) {
  return Number(execFileSync("id", [flag, "nobody"]));
}
