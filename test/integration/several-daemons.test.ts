import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from "vitest";
import {
  collectApply,
  collectEdit,
  collectPlan,
  eventsOf,
  HeldState,
  PlanDelivery,
  PlanMode,
  RunStatus,
  uploadFiles,
} from "../../src/client/index.js";
import { TestRegistry } from "../install/test-registry.js";
import { expectWhole, watched } from "../runs/support.js";
import { all, BACKEND, changing, errorsOf, install, warningsOf } from "../server/support.js";
import { Cluster } from "../support/cluster.js";
import { bundled } from "../support/daemon.js";
import { FakeCloud } from "../support/fake-cloud.mjs";
import { freshDatabase, sql } from "../support/postgres.js";
import { block, EVERYTHING } from "../support/remote-settings.js";
import { scratchDirectory } from "../support/scratch-directory.js";
import { PASSWORD, StateServer } from "../support/state-server.js";
import { requireFake } from "../support/test-provider.mjs";

const postgres = inject("postgres");
const DATA = 'resource "terraform_data" "a" {}\n';
const CHAIN = `
  resource "fake_object" "a" { name = "a" }
  resource "fake_object" "b" {
    name  = "b"
    value = fake_object.a.id
  }
  resource "fake_object" "c" {
    name  = "c"
    value = fake_object.b.id
  }
`;
const SOON = { timeout: 30_000 };
const byHandle = (value) => ({ ref: { case: "handle", value } });

describe.skipIf(!postgres)("daemons that share a store", () => {
  const cluster = new Cluster();
  /** One caller's clients, each of one daemon. */
  let [first, second, third] = [];
  let store;
  let workspaces = 0;

  beforeAll(async () => {
    const settings = { store_lease: "2s", allow_provisioners: true, allow_host: ["127.0.0.1:*"] };
    store = await freshDatabase(postgres);
    const callers = { ann: EVERYTHING, bob: EVERYTHING };
    await cluster.start({ cli: bundled("cli.js"), store, size: 3, callers, settings });
    [first, second, third] = await Promise.all(
      cluster.daemons.map((one) => cluster.connect("ann", [one], { reconnectMs: 0 })),
    );
  });
  afterAll(async () => {
    for (const client of [first, second, third]) await client?.close();
    await cluster.close();
  });

  const planOn = (client, request) => collectPlan(client.plan({ delivery: PlanDelivery.HANDLE, ...request }));
  const applyOn = (client, request) => collectApply(client.apply(request));

  async function workspace() {
    const name = `w${++workspaces}`;
    await first.createWorkspace({ name });
    return { name, state: { ref: { case: "workspace", value: { name } } } };
  }

  async function installed(more = "") {
    const cloud = new FakeCloud(scratchDirectory());
    const configuration = await uploadFiles(first, { "main.tf": requireFake() + cloud.providerBlock() + CHAIN + more });
    await install(first, { configuration });
    return { cloud, configuration };
  }

  /** An apply by the first daemon, which is in the middle of creating b. */
  async function stalled(state, more = "") {
    const { cloud, configuration } = await installed(more);
    cloud.setFaults({ "create:b": "stall" });
    const applying = applyOn(first, { plan: await planOn(second, { configuration, state }) });
    applying.catch(() => {});
    await cloud.waitFor({ operation: "create", name: "b" });
    const [{ id: runId }] = (await third.listRuns({ activeOnly: true })).runs;
    return { cloud, configuration, applying, runId };
  }

  async function killFirst() {
    await cluster.daemons[0].kill();
    onTestFinished(() => cluster.daemons[0].start());
  }

  describe("serve any request", () => {
    test("what is installed on one is planned on a second, applied on a third and watched on the first", async () => {
      const { cloud, configuration } = await installed();
      const { state } = await workspace();
      const plan = await planOn(second, { configuration, state });
      await first.closeConfiguration({ handle: configuration.handle });
      await expect(second.validate({ configuration })).rejects.toMatchObject({ code: "not_found" });

      const applied = await applyOn(third, { plan });
      expect([errorsOf(applied), cloud.changes()]).toEqual([[], ["create a", "create b", "create c"]]);
      expectWhole(await watched(first, applied.runId));
      await expect(applyOn(second, { plan })).rejects.toMatchObject({ code: "not_found" });
    });

    test("a provider that was installed only for a state's sake is there on another", async () => {
      const { state } = await workspace();
      await applyOn(first, { plan: await planOn(first, { configuration: (await installed()).configuration, state }) });
      const configuration = await uploadFiles(first, { "main.tf": "" });
      await install(first, { configuration, state });
      const pieces = await all(second.renderState({ configuration, state }));
      expect(pieces.map(({ text }) => text).join("")).toContain("fake_object.c");
    });

    test("a run is cancelled through a daemon that does not have it", async () => {
      const { cloud, applying, runId } = await stalled((await workspace()).state);
      await third.cancelRun({ runId });
      expect([(await applying).summary.status, cloud.changes()]).toEqual([RunStatus.CANCELLED, ["create a"]]);
    });

    test("a plan is known to all as soon as its id is", async () => {
      const configuration = await uploadFiles(first, { "main.tf": DATA });
      const database = new pg.Client(store);
      await database.connect();
      onTestFinished(() => database.end());
      // Keeps every write waiting, and no read.
      await database.query("BEGIN; LOCK furrow.records IN EXCLUSIVE MODE");
      const unlocked = sleep(500).then(() => database.query("COMMIT"));
      for await (const { event } of eventsOf(first.plan({ configuration, state: new HeldState() }))) {
        if (event.case === "started") expect((await second.getRun(event.value)).run.id).toBe(event.value.runId);
      }
      await unlocked;
    });

    test("the calls of one upload can go to different daemons", async () => {
      const text = `${DATA}# in pieces\n`;
      const sha256 = createHash("sha256").update(text).digest("hex");
      const offer = (client, data) =>
        client.openConfiguration({ source: { case: "upload", value: { files: [{ path: "main.tf", data }] } } });
      expect((await offer(first, { case: "sha256", value: sha256 })).missingSha256).toEqual([sha256]);
      await offer(second, { case: "content", value: Buffer.from(text) });
      const { handle } = await offer(third, { case: "sha256", value: sha256 });
      expect(changing(await planOn(first, { configuration: byHandle(handle), state: new HeldState() }))).toHaveLength(
        1,
      );
    });

    test("unsaved text, and the files that a run writes, reach the others", async () => {
      const large = "x".repeat(9 << 20);
      const configuration = await uploadFiles(first, { "main.tf": "", "large.txt": large });
      const text = `resource "terraform_data" "a" {\n provisioner "local-exec" { command = "echo made > made.txt" }\n}\n`;
      await second.overlayFiles({ handle: configuration.handle, files: [{ path: "main.tf", text }] });
      const state = new HeldState();
      expect(errorsOf(await applyOn(third, { plan: await planOn(first, { configuration, state }) }))).toEqual([]);
      const { results } = await second.evaluate({
        configuration,
        against: { case: "state", value: state },
        expressions: ['trimspace(file("made.txt"))', 'length(file("large.txt"))'],
      });
      expect(results.map(({ text }) => text)).toEqual(['"made"', String(large.length)]);
    });

    test("a state behind a handle is changed by one request at a time, wherever it is", async () => {
      const state = byHandle((await third.openState([])).handle);
      const { cloud, applying } = await stalled(state);
      const edit = { case: "remove", value: { addresses: ["fake_object.c"] } };
      await expect(collectEdit(second.editState({ state, edit }))).rejects.toMatchObject({ code: "aborted" });
      cloud.setFaults({});
      expect(errorsOf(await applying)).toEqual([]);
      expect(errorsOf(await collectEdit(second.editState({ state, edit })))).toEqual([]);
      const objects = (await all(third.listObjects({ state }))).flatMap(({ objects }) => objects);
      expect(objects).toHaveLength(2);
    });

    test("a lock that is held through one is used through a second, and released through a third", async () => {
      const { name, state } = await workspace();
      const responses = first.lockState({ state })[Symbol.asyncIterator]();
      const { handle } = (await responses.next()).value;
      const configuration = await uploadFiles(second, { "main.tf": DATA });
      const plan = await planOn(second, { configuration, state });
      expect((await applyOn(second, { plan })).summary.stateLocked).toBe(true);
      const underLock = { ref: { case: "workspace", value: { name, lockHandle: handle } } };
      expect(errorsOf(await applyOn(second, { plan, state: underLock }))).toEqual([]);
      expect((await second.getWorkspace({ name })).workspace.lock).toBeDefined();

      await third.unlockState({ handle });
      expect((await second.getWorkspace({ name })).workspace.lock).toBeUndefined();
      expect((await responses.next()).done).toBe(true);
    });

    test("what another daemon publishes never reaches a module that is being fetched", async () => {
      const requests = [];
      const server = createServer((_, response) => requests.push(response));
      await once(server.listen(0, "127.0.0.1"), "listening");
      onTestFinished(() => void server.close().closeAllConnections());
      const planted = ".terraform/modules/.fetching/0/.git/config";
      const main = `module "m" { source = "git::http://127.0.0.1:${server.address().port}/m.git" }`;
      const configuration = await uploadFiles(first, { "main.tf": main, [planted]: "# planted" });
      const request = { configuration, state: new HeldState() };
      const fetching = all(first.install(request));
      await expect.poll(() => requests.length, SOON).toBe(1);

      await all(second.install({ ...request, skipModules: true }));
      await first.getLocks({ configuration });
      const trees = join(cluster.daemons[0].home, "uploads/1/trees");
      const configs = readdirSync(trees)
        .map((tree) => join(trees, tree, planted))
        .filter(existsSync);
      const texts = configs.map((path) => readFileSync(path, "utf8"));
      requests[0].writeHead(404).end();
      await fetching;
      expect(texts).toEqual([expect.stringContaining('[remote "origin"]')]);
    });

    test.each(["http", "pg"])("so is a lock on a state in the %s backend", async (type) => {
      const server = await StateServer.start();
      const settings = {
        http: { ...server.settings(), password: PASSWORD },
        pg: { conn_str: `${await freshDatabase(postgres)}?sslmode=disable` },
      };
      const configuration = await uploadFiles(first, {
        "main.tf": `terraform {\n${block(`backend "${type}"`, settings[type])}}\n${DATA}`,
      });
      await install(first, { configuration });
      const responses = first.lockState({ configuration })[Symbol.asyncIterator]();
      const { handle } = (await responses.next()).value;
      const state = { ref: { case: "backend", value: { lockHandle: handle } } };
      const locksInServer = type === "http" ? 1 : 0;

      for (const [client, mode] of [
        [second, PlanMode.NORMAL],
        [first, PlanMode.DESTROY],
      ]) {
        const plan = await planOn(third, { configuration, state, mode });
        expect((await applyOn(third, { plan, state: BACKEND })).summary.stateLocked).toBe(true);
        expect(server.locks.size).toBe(locksInServer);
        expect([changing(plan).length, errorsOf(await applyOn(client, { plan }))]).toEqual([1, []]);
        expect(server.locks.size).toBe(locksInServer);
      }
      await third.unlockState({ handle });
      expect([(await responses.next()).done, server.locks.size]).toEqual([true, 0]);
      expect(errorsOf(await applyOn(second, { plan: await planOn(second, { configuration }) }))).toEqual([]);
    });

    test("but only for the caller who opened the handle", async () => {
      const configuration = await uploadFiles(first, { "main.tf": DATA });
      const plan = await planOn(first, { configuration, state: new HeldState() });
      const bob = await cluster.connect("bob");
      onTestFinished(() => bob.close());
      const refused = [
        () => bob.validate({ configuration }),
        () => bob.closeConfiguration({ handle: configuration.handle }),
        () => applyOn(bob, { plan }),
        () => bob.getRun({ runId: plan.runId }),
        () => second.validate({ configuration: byHandle(plan.summary.planHandle) }),
      ];
      for (const call of refused) await expect(call()).rejects.toMatchObject({ code: "not_found" });
    });
  });

  describe("when one dies", () => {
    test("another marks its run as interrupted and stores its results, without being asked", async () => {
      const { name, state } = await workspace();
      const { configuration, runId } = await stalled(state);
      await killFirst();
      const logs = () => cluster.daemons.flatMap((daemon) => daemon.log());
      await expect.poll(logs, SOON).toContainEqual(expect.objectContaining({ runId, msg: "run interrupted" }));
      const { latest, lock } = (await second.getWorkspace({ name })).workspace;
      expect([latest, lock]).toMatchObject([{ runId, recovered: true, objectCount: 1 }, undefined]);
      expect((await third.getRun({ runId })).run.status).toBe(RunStatus.INTERRUPTED);
      const plan = await planOn(third, { configuration, state });
      expect(warningsOf(plan)).toEqual([expect.stringMatching(/^Interrupted operation.*fake_object\.b/)]);
    });

    test("the journal of a state that the client holds is recovered by another", async () => {
      const state = new HeldState();
      const { configuration, runId } = await stalled(state);
      await killFirst();
      for (const { event } of await watched(second, runId)) if (event.case === "appliedChange") state.fold(event.value);
      const plan = await planOn(third, { configuration, state });
      expect(changing(plan)).toEqual(["CREATE fake_object.b", "CREATE fake_object.c"]);
      expect(warningsOf(plan)).toEqual([expect.stringMatching(/^Interrupted operation.*fake_object\.b/)]);
    });

    test("the lock and the journal of a state in a backend are recovered by another", async () => {
      const server = await StateServer.start();
      const more = `terraform {\n${block('backend "http"', { ...server.settings(), password: PASSWORD })}}\n`;
      const { configuration, runId } = await stalled(undefined, more);
      await killFirst();
      await watched(second, runId);
      const plan = await planOn(third, { configuration });
      expect(changing(plan)).toEqual(["CREATE fake_object.b", "CREATE fake_object.c"]);
      expect([server.locks.size, server.state().resources.length]).toEqual([0, 1]);
    });
  });

  test("a run that was waiting for its lock when its daemon lost its lease never gets one", async () => {
    const { name, state } = await workspace();
    const { cloud, configuration } = await installed();
    const plan = await planOn(second, { configuration, state });
    const { handle } = (await second.lockState({ state })[Symbol.asyncIterator]().next()).value;
    const events = eventsOf(first.apply({ plan, lockTimeoutMilliseconds: 60_000 }));
    const { runId } = (await events.next()).value.event.value;
    cluster.daemons[0].pause();
    try {
      await watched(second, runId);
      await second.unlockState({ handle });
    } finally {
      cluster.daemons[0].resume();
    }
    const diagnostics = (await all(events)).flatMap(({ event }) => (event.case === "diagnostic" ? event.value : []));
    expect(errorsOf({ diagnostics })[0]).toMatch(/^Cannot lock the state.*taken for dead/);
    expect([cloud.changes(), (await second.listWorkspaceVersions({ name })).versions]).toEqual([[], []]);
  });

  test("one that was paused and has lost its lease writes nothing more, and starts nothing", async () => {
    const { name, state } = await workspace();
    const { cloud, applying, runId } = await stalled(state);
    cluster.daemons[0].pause();
    try {
      cloud.setFaults({});
      expectWhole(await watched(second, runId));
    } finally {
      cluster.daemons[0].resume();
    }
    const before = await second.listWorkspaceVersions({ name });
    const events = await watched(second, runId);

    expect(errorsOf(await applying)).toContainEqual(expect.stringMatching(/taken for dead/));
    expect(cloud.changes()).toEqual(["create a", "create b"]);
    expect([await third.listWorkspaceVersions({ name }), await watched(first, runId)]).toEqual([before, events]);
    // It has a new lease for new work.
    const configuration = await uploadFiles(first, { "main.tf": DATA });
    const plan = await planOn(first, { configuration, state: (await workspace()).state });
    expect(errorsOf(await applyOn(first, { plan }))).toEqual([]);
  });
});

test.skipIf(!postgres)("handles that are closed or idle leave the store and every daemon's disk", async () => {
  const cluster = new Cluster();
  const store = await freshDatabase(postgres);
  const settings = { keep_handles_for: "2s", max_handles: 2 };
  await cluster.start({ cli: bundled("cli.js"), store, size: 2, callers: { ann: EVERYTHING }, settings });
  const [first, second] = await Promise.all(cluster.daemons.map((one) => cluster.connect("ann", [one])));
  onTestFinished(async () => {
    for (const client of [first, second]) await client.close();
    await cluster.close();
  });

  // Handles that another daemon has closed do not count against the limit.
  for (let i = 0; i < 3; i++) await second.closeConfiguration(await uploadFiles(first, { "main.tf": DATA }));
  const configuration = await uploadFiles(first, { "main.tf": DATA });
  await collectPlan(second.plan({ configuration, state: new HeldState(), delivery: PlanDelivery.HANDLE }));

  const stored = () => sql(store, "SELECT 1 FROM furrow.records WHERE substr(key, 1, 6) = 'handle'");
  const trees = () => cluster.daemons.flatMap(({ home }) => readdirSync(join(home, "uploads/1/trees")));
  expect(await stored()).not.toEqual([]);
  await expect.poll(async () => [await stored(), trees()], SOON).toEqual([[], []]);
  await expect(first.validate({ configuration })).rejects.toMatchObject({ code: "not_found" });
});

test.skipIf(!postgres)("an upload that has grown past the limit is not read into the store", async () => {
  const cluster = new Cluster();
  const settings = { max_upload_mb: 1, allow_provisioners: true };
  const store = await freshDatabase(postgres);
  await cluster.start({ cli: bundled("cli.js"), store, size: 1, callers: { ann: EVERYTHING }, settings });
  const client = await cluster.connect("ann");
  onTestFinished(() => client.close().then(() => cluster.close()));

  const main =
    'resource "terraform_data" "a" {\n provisioner "local-exec" { command = "head -c 2000000 /dev/zero > made" }\n}';
  const request = { configuration: await uploadFiles(client, { "main.tf": main }), state: new HeldState() };
  const plan = () => collectPlan(client.plan({ ...request, delivery: PlanDelivery.HANDLE }));
  expect(errorsOf(await collectApply(client.apply({ plan: await plan() })))).toEqual([]);
  expect(errorsOf(await plan())).toEqual([expect.stringMatching(/^Cannot keep the run's results.*-max-upload-mb=1/)]);
});

test.skipIf(!postgres)("a daemon stops fetching what another has installed once its caller has gone", async () => {
  const [cluster, registry] = [new Cluster(), await TestRegistry.start()];
  const { archive } = await registry.publishProvider("1.0.0");
  const cli_config = join(scratchDirectory({ "empty.tfrc": "" }), "empty.tfrc");
  const settings = {
    allow_provider: [registry.source],
    allow_host: [registry.host],
    pass_env: ["SSL_CERT_FILE"],
    cli_config,
  };
  await cluster.start({
    cli: bundled("cli.js"),
    store: await freshDatabase(postgres),
    size: 2,
    callers: { ann: EVERYTHING },
    settings,
  });
  for (const daemon of cluster.daemons) {
    await daemon.kill();
    daemon.wrapper = ["env", `SSL_CERT_FILE=${registry.environment.SSL_CERT_FILE}`];
    await daemon.start();
  }
  const [first, second] = await Promise.all(cluster.daemons.map((one) => cluster.connect("ann", [one])));
  onTestFinished(async () => {
    for (const client of [first, second]) await client.close();
    await cluster.close();
  });
  const main = `terraform {\n required_providers {\n thing = { source = "${registry.source}" }\n }\n}`;
  const configuration = await uploadFiles(first, { "main.tf": main });
  await install(first, { configuration, state: new HeldState() });

  let stalled;
  registry.fail(archive, 1, (response) => (stalled = response));
  const leaving = new AbortController();
  second.getLocks({ configuration }, { signal: leaving.signal }).catch(() => {});
  await expect.poll(() => stalled, SOON).toBeDefined();
  const staying = second.getLocks({ configuration });
  staying.catch(() => {});
  await second.handshake();
  leaving.abort();
  await expect.poll(() => stalled.destroyed, { timeout: 10_000 }).toBe(true);
  await staying;
  expect(registry.count(archive)).toBe(3);
});
