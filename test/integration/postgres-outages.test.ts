// The PostgreSQL store while the network, the server or a daemon fails.

import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { storeKey } from "../../src/store/index.js";
import { opened, slot, textAt } from "../store/support.js";
import { eventually } from "../support/command.js";
import { hasPostgres, PrivatePostgres, sql } from "../support/postgres.js";
import { Relay } from "./relay.js";

const LEASE_MS = 1000;
const open = (url, options = {}) => opened({ url, leaseMs: LEASE_MS, patienceMs: 30_000, ...options });

/** A Sync message, which ends a request. */
const SYNC_BYTES = 5;

describe.skipIf(!hasPostgres)("PostgreSQL", () => {
  let server: PrivatePostgres;

  beforeAll(async () => {
    // Defaults that the store must not depend on.
    const settings = {
      synchronous_commit: "off",
      wal_writer_delay: "10s",
      default_transaction_isolation: "serializable",
      bytea_output: "escape",
    };
    server = await PrivatePostgres.start({ settings });
    return () => server.close();
  });

  /** One daemon behind a relay, and another that is not. */
  async function twoDaemons(options = {}) {
    const url = await server.url();
    const relay = await Relay.to(url);
    const [store, other] = [await open(relay.url, options), await open(url)];
    // First, so that closing does not wait for a silent network.
    onTestFinished(() => {
      relay.isSilent = false;
    });
    return { url, relay, store, other };
  }

  test.each([
    [undefined, true, "later"],
    ["taken", false, undefined],
  ])("a write whose answer is lost gives its true result: %s", async (before, result, after) => {
    const { relay, store, other } = await twoDaemons();
    await other.write({ changes: [slot("k", before)] });
    const intercepted = relay.intercept("furrow.write");
    const written = store.write({ conditions: [slot("k")], changes: [slot("k", "mine")] });
    const { request, near, far } = await intercepted;
    far.write(request);
    await once(far, "data");
    await other.write({ changes: [slot("k", after)] });
    near.destroy();
    expect([await written, await textAt(other, "k")]).toEqual([result, after]);
  });

  test("an attempt that arrives after later writes does nothing", async () => {
    const { relay, store } = await twoDaemons();
    const intercepted = relay.intercept("furrow.write");
    const written = store.write({ changes: [slot("k", "first")] });
    const { request, near, far } = await intercepted;
    near.destroy();
    await written;
    await store.write({ changes: [slot("k", "second")] });
    far.write(request);
    await once(far, "data");
    expect(await textAt(store, "k")).toBe("second");
  });

  test("a daemon that stops in the middle of a request keeps nobody waiting", async () => {
    const { relay, store, other } = await twoDaemons();
    const intercepted = relay.intercept("furrow.write");
    const written = store.write({ changes: [slot("k", "first")] });
    const { request, near, far } = await intercepted;
    far.write(request.subarray(0, -SYNC_BYTES));
    await eventually(async () => expect(await textAt(other, "k")).toBe("first"));
    await other.write({ changes: [slot("k", "second")] });
    near.destroy();
    expect([await written, await textAt(other, "k")]).toEqual([true, "second"]);
  });

  test("a write that waits holds up its keys and the removal of its lease, and nothing else", async () => {
    const { url, store, other } = await twoDaemons();
    const lease = await store.beginLease();
    await store.write({ changes: [slot("z", "0")] });
    const blocker = new pg.Client(url);
    await blocker.connect();
    onTestFinished(() => blocker.end());
    await blocker.query("BEGIN; SELECT FROM furrow.records WHERE key = 'z' FOR UPDATE");
    const waiting = (count) =>
      eventually(async () => expect(await sql(url, "SELECT FROM pg_locks WHERE NOT granted")).toHaveLength(count));

    const fenced = store.write({ lease, conditions: [slot("absent")], changes: [slot("z", "1")] });
    await waiting(1);
    const rivals = [other.write({ changes: [slot("absent", "")] }), other.endLease(lease)];
    await waiting(3);
    expect(await other.write({ changes: [slot("unrelated", "")] })).toBe(true);
    await blocker.query("ROLLBACK");
    expect(await Promise.all([fenced, ...rivals])).toEqual([true, true, undefined]);
    expect(await store.write({ lease, changes: [] })).toBe(false);
  });

  test("a daemon keeps its leases while every other connection waits", async () => {
    const { url, store, other } = await twoDaemons();
    const lease = await store.beginLease();
    const blocker = new pg.Client(url);
    await blocker.connect();
    await blocker.query("BEGIN; INSERT INTO furrow.records VALUES ('k', '')");
    const writes = Array.from({ length: 30 }, () => store.write({ changes: [slot("k", "")] }));
    await sleep(1.5 * LEASE_MS);
    expect(await other.isLeaseHeld(lease)).toBe(true);
    await store.check();
    await blocker.end();
    await Promise.all(writes);
  });

  test("a silent daemon loses its leases for good once someone asks, and not before", async () => {
    const { url, relay, store, other } = await twoDaemons();
    const lease = await store.beginLease();
    const overdue = (count) =>
      eventually(async () =>
        expect(await sql(url, "SELECT FROM furrow.sessions WHERE renewed + term < now()")).toHaveLength(count),
      );
    relay.isSilent = true;
    await overdue(1);
    relay.isSilent = false;
    await overdue(0);
    expect(await other.isLeaseHeld(lease)).toBe(true);

    relay.isSilent = true;
    await eventually(async () => expect(await other.isLeaseHeld(lease)).toBe(false));
    relay.isSilent = false;
    const next = await store.beginLease();
    expect([await store.isLeaseHeld(lease), await other.isLeaseHeld(next)]).toEqual([false, true]);
    expect(await store.write({ lease, changes: [slot("k", "")] })).toBe(false);
  });

  test("a silent server times out, and a lease that could not be ended is ended later", async () => {
    const { relay, store, other } = await twoDaemons({ patienceMs: 1000, leaseMs: 5000 });
    const [lease, kept] = [await store.beginLease(), await store.beginLease()];
    relay.isSilent = true;
    const attempts = [store.get("k"), store.write({ changes: [] }), store.endLease(lease), store.check()];
    await Promise.all(attempts.map((attempt) => expect(attempt).rejects.toThrow(/The store in PostgreSQL .* timeout/)));
    relay.isSilent = false;
    await eventually(async () => expect(await other.isLeaseHeld(lease)).toBe(false));
    expect(await other.isLeaseHeld(kept)).toBe(true);
  });

  test.each(["fast", "immediate"])("a restart costs no write and no lease: %s", async (mode) => {
    const { url, relay, store, other } = await twoDaemons({ leaseMs: 2 * LEASE_MS });
    const lease = await store.beginLease();
    let isRestarted = false;
    const counting = Array.from({ length: 4 }, async (_, n) => {
      let count = 0;
      for (const key = storeKey("count", n); !isRestarted; count++) {
        const conditions = [slot(key, count > 0 ? `${count}` : undefined)];
        expect(await other.write({ conditions, changes: [slot(key, `${count + 1}`)] })).toBe(true);
      }
      expect(await textAt(other, storeKey("count", n))).toBe(`${count}`);
    });
    await sleep(100);
    await server.stop(mode);
    await expect(other.check()).rejects.toThrow(/cannot be used/);
    const starting = open(url);
    relay.isSilent = true;
    await sleep(2 * LEASE_MS);
    await server.start();

    expect(await other.isLeaseHeld(lease)).toBe(true);
    await (await starting).check();
    isRestarted = true;
    await Promise.all(counting);
    // It is spared for one term only.
    await eventually(async () => expect(await other.isLeaseHeld(lease)).toBe(false));
  });

  test("a batch of 100 MB is written", async () => {
    const store = await open(await server.url());
    const value = randomBytes(8 << 20);
    await store.write({ changes: Array.from({ length: 13 }, (_, n) => ({ key: storeKey("n", n), value })) });
    const page = await store.range({ prefix: storeKey("n"), reverse: true, limit: 100, maxBytes: 1 });
    expect(page.map((record) => [record.key, value.equals(record.value)])).toEqual([[storeKey("n", 12), true]]);
  });
});
