// Many clients plan and apply through three daemons, while those and their database fail. See docs/durability.md.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Cluster } from "../../support/cluster.js";
import { PrivatePostgres } from "../../support/postgres.js";
import { seededRandom } from "../../support/random.js";
import { EVERYTHING } from "../../support/remote-settings.js";
import { Caller } from "./client.js";
import { FAULT_KINDS, strikeRepeatedly } from "./faults.js";
import { Ledger } from "./ledger.js";

const PATIENCE_MS = 120_000;

/** Goes on until that many cycles have succeeded and each kind of fault has struck. Throws if a guarantee is broken. */
export async function failOver(options) {
  const { cli, clients, leaseMs } = options;
  const names = Array.from({ length: clients }, (_, i) => `client${i}`);
  const grants = names.map((name) => [name, { role: "apply", workspaces: ["team/*"] }]);
  const callers = { admin: EVERYTHING, ...Object.fromEntries(grants) };
  // Each run has a provider process, and more of them would only take turns on the cores.
  const settings = { store_lease: `${leaseMs}ms`, max_runs: 4, max_jobs: 2, keep_runs: 100_000 };
  const database = await PrivatePostgres.start({ fsync: true });
  const cluster = new Cluster();
  try {
    await cluster.start({ cli, store: await database.url(), size: 3, callers, settings });
    const connect = (name) => cluster.connect(name, undefined, { reconnectMs: PATIENCE_MS, keepaliveMs: leaseMs / 2 });
    return await drive({ ...options, database, cluster, connect, names });
  } finally {
    for (const [i, { logText }] of cluster.daemons.entries())
      writeFileSync(join(options.directory, `${i}.log`), logText);
    await cluster.close();
    await database.close();
  }
}

async function drive({ directory, seed, cycles, workspaces, names, connect, say = (_) => {}, ...scene }) {
  const ledgers = Array.from({ length: workspaces }, (_, i) => new Ledger(`team/w${i}`, join(directory, `cloud${i}`)));
  const callers = names.map((name) => new Caller(() => connect(name)));
  await asAdmin(connect, async (admin) => {
    for (const { name } of ledgers)
      assert.deepEqual((await admin.createWorkspace({ name, keepVersions: 0 })).diagnostics, []);
  });
  for (const caller of callers) await caller.prepare();

  const [faults, outcomes, startedAt] = [{}, { succeeded: 0 }, Date.now()];
  const failures = [];
  let progressAt = startedAt;
  const isDone = () =>
    failures.length > 0 || (outcomes.succeeded >= cycles && FAULT_KINDS.every((kind) => faults[kind]));
  const work = async (caller, i) => {
    const random = seededRandom(seed * 1000 + i + 1);
    while (!isDone()) {
      const outcome = await caller.cycle(ledgers[Math.floor(random() * ledgers.length)]);
      outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
      if (outcome === "succeeded") progressAt = Date.now();
      if (outcome === "succeeded" && outcomes.succeeded % 50 === 0) say(`${outcomes.succeeded}/${cycles}`);
      assert(Date.now() - progressAt < PATIENCE_MS, `nothing succeeds any more: ${JSON.stringify(outcomes)}`);
    }
  };
  const striking = strikeRepeatedly({ ...scene, random: seededRandom(seed * 1000), isDone, struck: faults });
  await Promise.all([striking, ...callers.map(work)].map((task) => task.catch((thrown) => failures.push(thrown))));
  if (failures.length > 0) throw failures[0];
  const seconds = Math.round((Date.now() - startedAt) / 1000);

  const used = ledgers.filter(({ succeeded }) => succeeded.length > 0).length;
  const totals = await asAdmin(connect, (admin) => verify(admin, ledgers, callers));
  return { faults, outcomes, seconds, workspacesUsed: used, ...totals };
}

async function verify(admin, ledgers, callers) {
  const locked = async () => (await admin.listWorkspaces({ pageSize: 1000 })).workspaces.filter(({ lock }) => lock);
  for (const deadline = Date.now() + PATIENCE_MS; (await locked()).length > 0; await sleep(200)) {
    assert(Date.now() < deadline, "a lock has outlived its run");
  }
  // Each must still work. Its plan also reports the operations that were interrupted last.
  const remaining = ledgers.values();
  const finish = async (caller) => {
    for (const ledger of remaining) assert.equal(await caller.cycle(ledger), "succeeded", `${ledger.name} is stuck`);
  };
  await Promise.all(callers.slice(0, 4).map(finish));

  const totals = {};
  for (const ledger of ledgers) {
    try {
      for (const [name, count] of Object.entries(await ledger.verify(admin)))
        totals[name] = (totals[name] ?? 0) + count;
    } catch (cause) {
      throw new Error(`${ledger.name}, whose cloud is in ${ledger.cloud.directory}: ${cause.message}`, { cause });
    }
  }
  return totals;
}

async function asAdmin(connect, work) {
  const admin = await connect("admin");
  return await work(admin).finally(() => admin.close());
}
