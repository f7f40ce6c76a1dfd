import { rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  collectApply,
  eventsOf,
  HeldState,
  jsonVariables,
  PlanDelivery,
  PlanMode,
  RunKind,
  RunStatus,
} from "../../src/client/index.js";
import { storeKey } from "../../src/store/index.js";
import { all, changing, errorsOf, ownDaemon, Project, sharedDaemon, warningsOf } from "../server/support.js";
import { clientJournals, inStoreOf } from "../support/stored-records.js";
import { activeRunId, chain, clientOf, expectWhole, unreliableLine, watched } from "./support.js";

const daemon = sharedDaemon();
const small = (owner = daemon) => new Project(owner, { "main.tf": 'resource "terraform_data" "a" { count = 3 }\n' });
const listening = () => {
  const events = [];
  return { events, onEvent: (event) => events.push(event) };
};

describe("a watcher", () => {
  test("gets exactly the events after any sequence number, also from the next daemon", async () => {
    const own = await ownDaemon();
    const project = small(own);
    const [planning, applying] = [listening(), listening()];
    const plan = await project.plan({}, planning);
    const applied = await project.apply(plan, {}, applying);
    await own.stop();
    await own.launch();
    for (const [{ runId }, { events }] of [
      [plan, planning],
      [applied, applying],
    ]) {
      for (let after = 0; after <= events.length; after++) {
        expect(await watched(own.client, runId, after)).toEqual(events.slice(after));
      }
      await expect(watched(own.client, runId, events.length + 1)).rejects.toMatchObject({ code: "out_of_range" });
    }
    await expect(watched(own.client, "x".repeat(5000))).rejects.toMatchObject({ code: "not_found" });
    expect(statSync(join(own.home, "store")).mode & 0o777).toBe(0o700);
  });

  test("is one of any number that follow a run as it goes", async () => {
    const { project, reachedB } = await chain(daemon);
    const caller = listening();
    const applying = project.apply(await project.plan(), {}, caller);
    await reachedB();
    const runId = await activeRunId(daemon.client);
    const watchers = Array.from({ length: 20 }, (_, i) => watched(daemon.client, runId, i % 4));
    project.cloud.setFaults({});
    await applying;
    expectWhole(caller.events);
    for (const [i, watcher] of watchers.entries()) expect(await watcher).toEqual(caller.events.slice(i % 4));
  });

  test("that does not read holds up neither the run nor its lock, and loses nothing", async () => {
    const project = new Project(daemon, {
      "main.tf": 'variable "v" {}\nresource "terraform_data" "a" {\n count = 30\n input = var.v\n}\n',
    });
    const state = new HeldState();
    const plan = await project.plan({ state, variables: jsonVariables({ v: "x".repeat(100_000) }) });
    const stream = eventsOf(daemon.client.apply({ ...project.scope, plan }));
    const { runId } = (await stream.next()).value.event.value;
    const status = async () => (await daemon.client.getRun({ runId })).run.status;
    await expect.poll(status, { timeout: 30_000 }).toBe(RunStatus.SUCCEEDED);
    expect(await clientJournals(daemon)).toHaveLength(1);

    for (const { event } of await all(stream)) if (event.case === "appliedChange") state.fold(event.value);
    expect(state.objects()).toHaveLength(30);
    await all(daemon.client.listObjects({ state }));
    expect(await clientJournals(daemon)).toEqual([]);
  });
});

describe("a request id", () => {
  test("makes one run of many requests, at once, afterwards and after a restart", async () => {
    const own = await ownDaemon();
    const { project } = await chain(own, "sleep:1");
    const [plan, samePlan] = await Promise.all([project.plan({ requestId: "p" }), project.plan({ requestId: "p" })]);
    expect([samePlan, await project.plan({ requestId: "p" })]).toEqual([plan, plan]);

    const apply = () => project.apply(plan, { requestId: "a" });
    const [first, second] = await Promise.all([apply(), apply()]);
    expect([first.succeeded, second, await apply()]).toEqual([true, first, first]);
    await own.kill();
    await own.launch();
    expect(await apply()).toEqual(first);
    expect(project.cloud.changes()).toEqual(["create a", "create b"]);
    expect((await own.client.listRuns()).runs.map(({ requestId }) => requestId)).toEqual(["a", "p"]);
  });

  test("is not used up by a refusal, and serves one kind of run", async () => {
    const project = small();
    await expect(daemon.client.plan({ requestId: "r" }).next()).rejects.toMatchObject({ code: "invalid_argument" });
    const plan = await project.plan({ requestId: "r" });
    await expect(project.apply(plan, { requestId: "r" })).rejects.toMatchObject({ code: "already_exists" });
    await expect(project.plan({ requestId: "r".repeat(257) })).rejects.toMatchObject({ code: "invalid_argument" });
  });
});

describe("the client", () => {
  test.each([
    ["in the middle of a run", false],
    ["before it has heard of the run", true],
  ])("resumes after losing its connection %s", async (_, mute) => {
    const { project, reachedB } = await chain(daemon);
    const line = await unreliableLine(daemon);
    const client = await clientOf(line.address);
    const state = new HeldState();
    const plan = await project.plan({ state });
    await client.handshake();
    line.mute = mute;
    const { events, onEvent } = listening();
    const applying = collectApply(client.apply({ ...project.scope, plan }), { state, onEvent });
    await reachedB();
    await expect.poll(() => events.length === 0).toBe(mute);
    line.mute = false;
    line.cut();
    project.cloud.setFaults({});

    expect(await applying).toMatchObject({ succeeded: true, diagnostics: [] });
    expectWhole(events);
    expect(project.cloud.changes()).toEqual(["create a", "create b"]);
    const again = await project.plan({ state });
    expect([again.diagnostics, changing(again)]).toEqual([[], []]);
  });

  test("gives up when no daemon comes back", async () => {
    const own = await ownDaemon();
    const { project, reachedB } = await chain(own);
    const client = await clientOf(own.address, { reconnectMs: 200 });
    const applying = collectApply(client.apply({ ...project.scope, plan: await project.plan() })).catch((e) => e);
    await reachedB();
    await own.kill();
    expect(await applying).toMatchObject({ code: "unavailable" });
  });
});

describe("after the daemon is killed", () => {
  test("a client's stream goes on with the patches that only the journal had, and ends as interrupted", async () => {
    const own = await ownDaemon();
    const { project, reachedB } = await chain(own);
    const client = await clientOf(own.address);
    const state = new HeldState();
    const { events, onEvent } = listening();
    const plan = await project.plan({ state });
    const applying = collectApply(client.apply({ ...project.scope, plan }), { state, onEvent });
    await reachedB();
    await expect.poll(() => state.objects()).toHaveLength(1);
    await own.kill();
    // As if the kill had come between a result's sync and its event.
    const entry = JSON.stringify({ records: [["need:output::late", '{"value":"yes","type":"string"}']] });
    const [journal] = await clientJournals(own);
    const key = journal.replace(/journal\0$/, storeKey("journal-entry", 1000));
    await inStoreOf(own, (store) => store.write({ changes: [{ key, value: Buffer.from(entry) }] }));
    await own.launch();

    const result = await applying;
    expect(result.summary.status).toBe(RunStatus.INTERRUPTED);
    expect(errorsOf(result)).toEqual([expect.stringMatching(/^The run was interrupted/)]);
    expectWhole(events);
    expect(events.at(-3).event.value.raw.map(({ key }) => key)).toEqual(["need:output::late"]);
    expect([...state.outputs().keys()]).toEqual(["late"]);
    expect(await watched(own.client, result.runId)).toEqual(events);
    expect(warningsOf(await project.plan({ state }))).toEqual([expect.stringMatching(/^Interrupted operation/)]);
  });

  test("a plan ends after the last event that a watcher has heard, stored or not", async () => {
    const own = await ownDaemon();
    const { project } = await chain(own);
    project.cloud.setFaults({ "plan:b": "stall" });
    const planning = project.plan().catch(() => {});
    const runId = await activeRunId(own.client);
    await own.kill();
    await planning;
    await own.launch();
    const stored = await watched(own.client, runId);
    expectWhole(stored);
    for (const heard of [stored.length - 2, stored.length - 1, stored.length, 50]) {
      expect(await watched(own.client, runId, heard)).toMatchObject([
        { sequence: heard + 1, event: { case: "diagnostic" } },
        { sequence: heard + 2, event: { case: "planSummary", value: { status: RunStatus.INTERRUPTED } } },
      ]);
    }
  });
});

test("a plan that is abandoned goes on, and its handle can be had later", async () => {
  const { project } = await chain(daemon);
  project.cloud.setFaults({ "plan:b": "stall" });
  const leaving = new AbortController();
  const planning = all(
    daemon.client.plan({ ...project.scope, delivery: PlanDelivery.HANDLE, requestId: "left" }, leaving),
  );
  await project.cloud.waitFor({ operation: "plan", name: "b" });
  leaving.abort();
  await expect(planning).rejects.toMatchObject({ code: "cancelled" });
  project.cloud.setFaults({});
  expect((await project.apply(await project.plan({ requestId: "left" }))).succeeded).toBe(true);
});

test("runs are listed in pages, the latest first, until they are too old", async () => {
  const own = await ownDaemon();
  const project = small(own);
  await project.converge();
  const { runId } = await project.converge({ mode: PlanMode.DESTROY });
  const first = await own.client.listRuns({ pageSize: 3 });
  const second = await own.client.listRuns({ pageSize: 1, pageToken: first.nextPageToken });
  expect([...first.runs, ...second.runs]).toMatchObject([
    { id: runId, kind: RunKind.APPLY, mode: PlanMode.DESTROY, counts: { removed: 3 }, directory: project.directory },
    { kind: RunKind.PLAN, mode: PlanMode.DESTROY, status: RunStatus.SUCCEEDED },
    { kind: RunKind.APPLY, mode: PlanMode.NORMAL, counts: { added: 3 } },
    { kind: RunKind.PLAN },
  ]);
  expect([second.nextPageToken, (await own.client.getRun({ runId })).run]).toEqual(["", first.runs[0]]);
  await expect(own.client.listRuns({ pageToken: "?" })).rejects.toMatchObject({ code: "invalid_argument" });

  await own.stop();
  await own.launch(["-keep-runs-for=1ms"]);
  await expect.poll(async () => (await own.client.listRuns()).runs, { timeout: 10_000 }).toEqual([]);
  await expect(own.client.getRun({ runId })).rejects.toMatchObject({ code: "not_found" });
});

test("a run names the daemon's workspace that it used", async () => {
  await daemon.client.createWorkspace({ name: "live" });
  const { runId } = await small().converge({ state: { ref: { case: "workspace", value: { name: "live" } } } });
  expect((await daemon.client.getRun({ runId })).run.workspace).toBe("live");
});

test("without a store, a plan goes on with a warning, and an apply does not start", async () => {
  const own = await ownDaemon();
  await own.stop();
  rmSync(join(own.home, "store"), { recursive: true, force: true });
  writeFileSync(join(own.home, "store"), "in the way");
  await own.launch();
  const project = small(own);
  const plan = await project.plan();
  expect([plan.succeeded, warningsOf(plan)]).toEqual([true, [expect.stringMatching(/^Cannot record the run/)]]);
  await expect(project.apply(plan)).rejects.toThrow(/store .* cannot be opened/);
  expect(project.read("terraform.tfstate")).toBeUndefined();
});
