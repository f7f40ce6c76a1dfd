import { join } from "node:path";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { opened, slot, textAt } from "../store/support.js";
import { Authority } from "../support/certificates.js";
import { Project } from "../support/command.js";
import { freePort, freshDatabase, PrivatePostgres, sql } from "../support/postgres.js";
import { scratchDirectory } from "../support/scratch-directory.js";

const postgres = inject("postgres");
const open = (url) => opened({ url, leaseMs: 15_000, patienceMs: 30_000 });

describe.skipIf(!postgres)("PostgreSQL", () => {
  test("daemons that start at once make one schema", async () => {
    const url = await freshDatabase(postgres);
    const stores = await Promise.all(Array.from({ length: 8 }, () => open(url)));
    await stores[0].write({ changes: [slot("k", "1")] });
    expect(await textAt(stores[7], "k")).toBe("1");
    expect(await sql(url, "SELECT version FROM furrow.migrations")).toEqual([{ version: 1 }]);
  });

  test("a user needs no more than a schema of its own", async () => {
    const url = new URL(await freshDatabase(postgres));
    await sql(url.href, "CREATE USER modest PASSWORD 'p'; CREATE SCHEMA furrow AUTHORIZATION modest");
    const store = await open(Object.assign(url, { username: "modest", password: "p" }).href);
    expect(await store.write({ lease: await store.beginLease(), changes: [slot("k", "1")] })).toBe(true);
  });

  test("a later schema is refused, by running daemons too", async () => {
    const url = await freshDatabase(postgres);
    const store = await open(url);
    await sql(url, "INSERT INTO furrow.migrations VALUES (2)");
    const uses = [open(url), store.get("k"), store.write({ changes: [] }), store.beginLease(), store.check()];
    await Promise.all(uses.map((use) => expect(use).rejects.toThrow(/schema 2, from a later release.*Upgrade Furrow/)));
  });

  test("a database that cannot be written is refused", async () => {
    const url = await freshDatabase(postgres);
    await open(url);
    await sql(url, `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET default_transaction_read_only = on`);
    await expect(open(url)).rejects.toThrow(/read-only/);
  });

  test("a daemon that cannot reach its store says why, without the password", async () => {
    const { host, port, user } = postgres;
    const cases = [
      [`postgres://${user}:hunter2@${host}:${port}/postgres`, /password authentication failed/],
      [`postgres://${user}@${host}:${port}/postgres`, /asks for a password/],
      [`postgres://${user}:hunter2@${host}:${port}/postgres?sslmode=require`, /does not support SSL/],
      [`postgres://${user}:hunter2@${host}:${await freePort()}/postgres`, /ECONNREFUSED/],
    ];
    for (const [url, reason] of cases) {
      const env = { FURROW_HOME: scratchDirectory(), FURROW_SERVE_STORE: url };
      const { code, out, err } = await new Project({}, env).run("serve -store-patience=1s");
      expect([code, err.replace(/\s+/g, " ")]).toEqual([1, expect.stringMatching(reason)]);
      expect(err).toContain("Cannot serve");
      expect(out + err).not.toContain("hunter2");
    }
  });

  test("TLS follows sslmode", async () => {
    const [authority, stranger] = [await Authority.create(), await Authority.create("Another")];
    const names = [{ type: "dns", value: "localhost" }];
    const tls = await authority.issue({ subject: "CN=database", usage: "serverAuth", names });
    const server = await PrivatePostgres.start({ tls });
    onTestFinished(() => server.close());
    const roots = scratchDirectory({ own: authority.cert, other: stranger.cert });
    const [own, other] = ["own", "other"].map((name) => `sslrootcert=${join(roots, name)}`);

    const outcome = async (parameters) => {
      const url = await server.url();
      const store = await open(`${url}?${parameters}`);
      await store.check();
      const query = "SELECT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'furrow'";
      const [{ ssl }] = await sql(url, `${query} AND datname = current_database()`);
      await store.close();
      return ssl;
    };
    expect(await outcome("sslmode=disable")).toBe(false);
    for (const good of [
      "",
      "sslmode=require",
      `sslmode=verify-ca&${own}`,
      `sslmode=verify-full&host=localhost&${own}`,
    ]) {
      expect(await outcome(good)).toBe(true);
    }
    for (const bad of [
      `sslmode=require&${other}`,
      `sslmode=verify-full&${own}`,
      "sslmode=verify-full&host=localhost",
    ]) {
      await expect(outcome(bad)).rejects.toThrow(/certificate/);
    }
  });
});
