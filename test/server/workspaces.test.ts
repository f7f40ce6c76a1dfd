import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { collectEdit, StateFormat, VersionCause } from "../../src/client/index.js";
import { LmdbStore, pagesOf, storeKey } from "../../src/store/index.js";
import { clientOf } from "../runs/support.js";
import { daemonInProcess } from "../support/daemon-in-process.js";
import { all, changing, errorsOf, install, ownDaemon, Project, sharedDaemon, warningsOf } from "./support.js";

const daemon = sharedDaemon();

const counted = (count, input = "x") => ({
  "main.tf": `
    resource "terraform_data" "n" {
      count = ${count}
      input = count.index == 0 ? "${input}" : "same"
    }
    output "first" { value = "${input}" }
    output "secret" {
      value     = "hunter2-${input}"
      sensitive = true
    }`,
});
const CHAIN = `
  resource "fake_object" "a" { name = "a" }
  resource "fake_object" "b" {
    name  = "b"
    value = fake_object.a.id
  }`;
const inWorkspace = (name, more = {}) => ({ ref: { case: "workspace", value: { name, ...more } } });
const edit = (request) => collectEdit(daemon.client.editState(request));
const remove = (address) => ({ case: "remove", value: { addresses: [address] } });
const versionsOf = async (name, { client } = daemon) => (await client.listWorkspaceVersions({ name })).versions;
const exported = async (state) =>
  Buffer.concat((await all(daemon.client.exportState({ state }))).map(({ tfstate }) => tfstate)).toString();

let made = 0;
async function workspace(files = {}, request = {}, on = daemon) {
  const name = `team/w${++made}`;
  expect(errorsOf(await on.client.createWorkspace({ name, ...request }))).toEqual([]);
  const project = typeof files === "string" ? await Project.withProvider(on, files) : new Project(on, files);
  return { name, state: inWorkspace(name), project };
}

async function listed(state, { client } = daemon) {
  return (await all(client.listObjects({ state }))).flatMap(({ objects }) =>
    objects.map(({ address }) => address.text),
  );
}

/** The daemon's store, as another process sees it, with the keys of one workspace. */
async function stored(name) {
  const store = new LmdbStore(join(daemon.home, "store"));
  onTestFinished(() => store.close());
  const { id } = JSON.parse(String(await store.get(storeKey("workspace", name))));
  const key = (...parts) => storeKey("workspace-part", id, ...parts);
  const count = async (...parts) => (await all(pagesOf(store, { prefix: key(...parts) }))).flat().length;
  const put = (parts, value) => store.write({ changes: [{ key: key(...parts), value: Buffer.from(value) }] });
  return { count, put };
}

/** Starts an apply that has created `a`, and is stuck in `b`. */
async function stalled({ project, state }) {
  project.cloud.setFaults({ "create:b": "stall" });
  const applying = project.apply(await project.plan({ state })).catch((thrown) => thrown);
  await project.cloud.waitFor({ operation: "create", name: "b" });
  return { applying };
}

describe("a workspace", () => {
  test("is planned, applied, read and edited, and takes the place of the backend", async () => {
    const { name, state, project } = await workspace({ ...counted(2), "b.tf": 'terraform {\n backend "s3" {}\n}' });
    const { runId } = await project.converge({ state });
    expect(changing(await project.plan({ state }))).toEqual([]);
    expect((await daemon.client.getOutputs({ state })).outputs).toHaveLength(2);
    await install(daemon.client, { ...project.scope, state });
    await edit({ state, destination: state, edit: remove("terraform_data.n[1]") });
    await all(daemon.client.importObject({ ...project.scope, state, address: "terraform_data.n[1]", id: "i" }));
    expect(await listed(state)).toEqual(["terraform_data.n[0]", "terraform_data.n[1]"]);
    expect(project.read("terraform.tfstate")).toBeUndefined();
    expect(await versionsOf(name)).toMatchObject([
      { number: 3, cause: VersionCause.IMPORT, objectCount: 2, state: { serial: 3n } },
      { number: 2, cause: VersionCause.EDIT, objectCount: 1, runId: "" },
      { number: 1, cause: VersionCause.APPLY, runId, author: expect.stringContaining("@"), recovered: false },
    ]);
  });

  test("gives back the state file that it was made from", async () => {
    const tfstate = readFileSync(new URL("../state/fixtures/format-4.tfstate", import.meta.url));
    const { name, state } = await workspace({}, { tfstate });
    expect(await exported(state)).toBe(await exported({ ref: { case: "tfstate", value: tfstate } }));
    expect(await versionsOf(name)).toMatchObject([{ number: 1, cause: VersionCause.CREATE }]);
  });

  test("is made once, under a valid name, from a valid state, and never by its use", async () => {
    const { client } = daemon;
    const refusal = async (request) => errorsOf(await client.createWorkspace(request)).join();
    const twice = await Promise.all([refusal({ name: "once" }), refusal({ name: "once" })]);
    expect(twice.sort()).toEqual(["", expect.stringMatching(/^The workspace exists/)]);
    for (const name of ["", "-a", "a b", "é", "a".repeat(201)]) expect(await refusal({ name })).toMatch(/^Invalid/);
    expect(await refusal({ name: "broken", tfstate: Buffer.from("{") })).not.toBe("");
    expect((await client.getWorkspace({ name: "broken" })).workspace).toBeUndefined();
    const plan = await new Project(daemon, counted(1)).plan({ state: inWorkspace("broken") });
    expect(errorsOf(plan)).toEqual([expect.stringMatching(/^No such workspace/)]);

    const first = await client.listWorkspaces({ pageSize: 1 });
    const rest = await client.listWorkspaces({ pageToken: first.nextPageToken });
    expect([...first.workspaces, ...rest.workspaces]).toEqual((await client.listWorkspaces({})).workspaces);
    expect(errorsOf(await client.listWorkspaces({ pageToken: "x" }))).toEqual([expect.stringMatching(/^Invalid page/)]);
  });

  test("refuses a plan that was made for another", async () => {
    const [{ state, project }, other] = [await workspace(counted(1)), await workspace()];
    const result = await project.apply(await project.plan({ state }), { state: other.state });
    expect(errorsOf(result)).toEqual([expect.stringMatching(/^The plan is for another state/)]);
  });

  test("is deleted only if it is empty or by force, and leaves nothing", async () => {
    const { name, state, project } = await workspace(counted(1));
    await project.converge({ state });
    const { count } = await stored(name);
    expect(errorsOf(await daemon.client.deleteWorkspace({ name })).join()).toMatch(/not empty.*tracks 1 /);
    await edit({ state, edit: remove("terraform_data.n") });
    expect(errorsOf(await daemon.client.deleteWorkspace({ name }))).toEqual([]);
    expect(await count()).toBe(0);
    await daemon.client.createWorkspace({ name });
    expect(await versionsOf(name)).toEqual([]);
  });

  test("holds addresses of any length", async () => {
    const main = 'resource "terraform_data" "n" { for_each = toset([for n in [1, 2] : format("%03000d", n)]) }';
    const { name, state, project } = await workspace({ "main.tf": main });
    await project.converge({ state });
    expect(changing(await project.plan({ state }))).toEqual([]);
    const first = await daemon.client.listWorkspaceObjects({ workspace: { name }, pageSize: 1 });
    const second = await daemon.client.listWorkspaceObjects({ workspace: { name }, pageToken: first.nextPageToken });
    const pages = [...first.objects, ...second.objects].map(({ object }) => object.address.text);
    expect(pages.sort()).toEqual(await listed(state));
  });

  test("treats records that it does not know as their keys say", async () => {
    const { name, state, project } = await workspace(counted(1));
    await project.converge({ state });
    const { put, count } = await stored(name);
    const putUnknown = (policy) => put(["record", policy, `${policy}:new::`], `"${policy}:new::"\n{}`);
    await Promise.all([putUnknown("keep"), putUnknown("drop")]);
    project.write(counted(2));
    await project.converge({ state });
    await daemon.client.restoreWorkspaceVersion({ name, version: 1 });
    const pieces = await all(daemon.client.exportState({ state, format: StateFormat.RECORDS }));
    expect(pieces.flatMap(({ records }) => records.map(({ key }) => key))).toContain("keep:new::");
    expect(await count("record", "drop")).toBe(0);

    await putUnknown("need");
    const refused = [expect.stringMatching(/^Unknown kind of raw state record/)];
    expect(errorsOf(await project.plan({ state }))).toEqual(refused);
    expect(errorsOf(await daemon.client.listWorkspaceObjects({ workspace: { name } }))).toEqual(refused);
    expect(errorsOf(await daemon.client.deleteWorkspace({ name }))).toEqual(refused);
    expect(errorsOf(await daemon.client.deleteWorkspace({ name, force: true }))).toEqual([]);
  });
});

describe("pages", () => {
  test("are all of the version that the first was, whatever is applied meanwhile", async () => {
    const { name, state, project } = await workspace(counted(12));
    await project.converge({ state });
    const expected = await listed(state);
    const seen = [];
    const counts = [3, 25, 0];
    let pageToken = "";
    do {
      const page = await daemon.client.listWorkspaceObjects({ workspace: { name }, pageSize: 4, pageToken });
      expect(page).toMatchObject({ version: 1, diagnostics: [] });
      expect(page.objects.length).toBeLessThanOrEqual(4);
      seen.push(...page.objects);
      pageToken = page.nextPageToken;
      if (counts.length === 0) continue;
      project.write(counted(counts.shift()));
      await project.converge({ state });
    } while (pageToken);
    expect(seen.map(({ object }) => object.address.text).sort()).toEqual(expected.sort());
    expect(seen.every(({ attributesJson }) => attributesJson === "")).toBe(true);
  });

  test("show secrets only when they are asked to", async () => {
    const { name, state, project } = await workspace(counted(1));
    await project.converge({ state });
    const request = { workspace: { name }, pageSize: 1, values: { json: true } };
    const first = await daemon.client.listWorkspaceOutputs(request);
    const second = await daemon.client.listWorkspaceOutputs({ ...request, pageToken: first.nextPageToken });
    expect(first.outputs).toMatchObject([{ name: "first", value: { json: '"x"' } }]);
    expect(second).toMatchObject({ outputs: [{ name: "secret", value: { json: "null" } }], nextPageToken: "" });
    const { objects } = await daemon.client.listWorkspaceObjects({ ...request, revealAttributes: true });
    expect(JSON.parse(objects[0].attributesJson).input.value).toBe("x");
  });
});

describe("history", () => {
  async function twoVersions(request = {}) {
    const made = await workspace(counted(20), request);
    await made.project.converge({ state: made.state });
    made.project.write(counted(19, "y"));
    await made.project.converge({ state: made.state });
    return made;
  }

  test("has a version for each change, which stores only what changed", async () => {
    const { name, state, project } = await twoVersions();
    await project.converge({ state });
    expect((await versionsOf(name)).map(({ number }) => number)).toEqual([2, 1]);
    // The header, two objects and two outputs.
    expect(await (await stored(name)).count("undo")).toBe(5);

    const pieces = await all(daemon.client.diffWorkspaceVersions({ name, values: { json: true } }));
    expect(
      pieces.flatMap(({ objects }) => objects).map((d) => [d.before.address.text, !!d.after, d.attributes]),
    ).toEqual([
      ["terraform_data.n[0]", true, ["input", "output"]],
      ["terraform_data.n[19]", false, []],
    ]);
    expect(pieces.flatMap(({ outputs }) => outputs).map((d) => [d.before.value.json, d.after.value.json])).toEqual([
      ['"x"', '"y"'],
      ["null", "null"],
    ]);
  });

  test("is restored as a new version, which makes earlier plans stale", async () => {
    const { name, state, project } = await twoVersions();
    const old = inWorkspace(name, { version: 1 });
    const plan = await project.plan({ state });
    expect(errorsOf(await edit({ state: old, edit: remove("terraform_data.n") })).join()).toMatch(/^Cannot change/);
    expect(await daemon.client.restoreWorkspaceVersion({ name, version: 1 })).toMatchObject({
      changed: true,
      version: { number: 3, cause: VersionCause.RESTORE, restoredFrom: 1 },
    });
    expect(JSON.parse(await exported(state))).toEqual({ ...JSON.parse(await exported(old)), serial: 3 });
    expect(errorsOf(await project.apply(plan))).toEqual([expect.stringMatching(/^The plan is stale/)]);
    expect((await daemon.client.restoreWorkspaceVersion({ name, version: 1 })).changed).toBe(false);
    expect(await listed(inWorkspace(name, { version: 2 }))).toHaveLength(19);
  });

  test("keeps as many versions as it is set to", async () => {
    const { name, state } = await twoVersions({ keepVersions: 2 });
    const second = await exported(state);
    await edit({ state, edit: remove("terraform_data.n") });
    expect((await versionsOf(name)).map(({ number }) => number)).toEqual([3, 2]);
    expect(await exported(inWorkspace(name, { version: 2 }))).toBe(second);
    const gone = await daemon.client.restoreWorkspaceVersion({ name, version: 1 });
    expect(errorsOf(gone)).toEqual([expect.stringMatching(/^No such version.*keeps versions 2 to 3/)]);
    await daemon.client.updateWorkspace({ name, keepVersions: 1 });
    const { count } = await stored(name);
    expect([await count("version"), await count("undo")]).toEqual([1, 0]);
  });

  test("never shows a version that was only partly written", async () => {
    const { name, state } = await twoVersions();
    const before = await exported(state);
    const { put } = await stored(name);
    const key = "need:output::half";
    await put(["undo", 3, "output", key], JSON.stringify(key));
    await put(["record", "output", key], `"${key}"\n{"value":1,"type":"number"}`);
    expect(await exported(state)).toBe(before);
    await edit({ state, edit: remove("terraform_data.n[3]") });
    expect(await exported(state)).not.toContain("half");
    expect(await exported(inWorkspace(name, { version: 2 }))).toBe(before);
  });
});

describe("the lock", () => {
  test("names its holder, keeps writers out and lets readers in, until a forced deletion takes it", async () => {
    const made = await workspace(CHAIN);
    const { name, state, project } = made;
    const { applying } = await stalled(made);
    const { lock } = (await daemon.client.getWorkspace({ name })).workspace;
    const locked = [expect.stringMatching(`^The state is locked: .*run ${lock.runId} of ${lock.holder}, since 2`)];
    expect(errorsOf(await project.apply(await project.plan({ state })))).toEqual(locked);
    expect(errorsOf(await daemon.client.deleteWorkspace({ name }))).toEqual(locked);

    expect(errorsOf(await daemon.client.deleteWorkspace({ name, force: true }))).toEqual([]);
    await daemon.client.createWorkspace({ name });
    project.cloud.setFaults({});
    expect(errorsOf(await applying).join()).toMatch(/deleted by force.*saved elsewhere/s);
    expect(await listed(state)).toEqual([]);
  });

  test("can be held across requests", async () => {
    const { name, state, project } = await workspace(counted(1));
    const responses = daemon.client.lockState({ state })[Symbol.asyncIterator]();
    const { handle } = (await responses.next()).value;
    const { runId } = await project.converge({ state: inWorkspace(name, { lockHandle: handle }) });
    expect(errorsOf(await edit({ state, edit: remove("terraform_data.n") })).join()).toMatch(/^The state is locked/);
    await daemon.client.unlockState({ handle });
    await responses.next();
    const { lock, latest } = (await daemon.client.getWorkspace({ name })).workspace;
    expect([lock, latest.runId]).toEqual([undefined, runId]);
  });

  test("keeps readers waiting while a journal is recovered, so that none misses its results", async () => {
    const own = await ownDaemon();
    const made = await workspace(CHAIN, {}, own);
    await stalled(made);
    await own.kill();
    await own.launch();
    // In PostgreSQL, the dead run has the lock until its lease is overdue.
    const holder = async () => (await own.client.getWorkspace({ name: made.name })).workspace.lock?.runId;
    await expect.poll(holder, { timeout: 30_000 }).toBeFalsy();
    const listings = await Promise.all(Array.from({ length: 12 }, () => listed(made.state, own)));
    expect(listings).toEqual(listings.map(() => ["fake_object.a"]));
    const plans = await Promise.all(Array.from({ length: 6 }, () => made.project.plan({ state: made.state })));
    expect(plans.map(warningsOf)).toEqual(plans.map(() => [expect.stringMatching(/^Interrupted operation/)]));
  });

  test("lets no plan be applied that has not warned of an interrupted operation", async () => {
    const { state, project } = await workspace(CHAIN);
    project.cloud.setFaults({ "create:a": "fail" });
    await project.apply(await project.plan({ state }));
    const unwarned = await project.plan({ state });
    project.cloud.setFaults({ "create:a": "crash-after" });
    await project.apply(await project.plan({ state }));
    project.cloud.setFaults({});
    expect(errorsOf(await project.apply(unwarned))).toEqual([expect.stringMatching(/^The plan is stale.*interrupted/)]);
    await project.converge({ state });
  });

  test("holds against another daemon and dies with its own, whose results the next use recovers", async () => {
    const first = await ownDaemon();
    const made = await workspace(CHAIN, {}, first);
    const { name, state, project } = made;
    await stalled(made);
    const { address } = await daemonInProcess(first.home, {});
    const second = { client: await clientOf(address) };
    const { runId } = (await second.client.getWorkspace({ name })).workspace.lock;

    await first.kill();
    project.cloud.setFaults({ "create:b": "fail" });
    project.daemon = second;
    expect(await versionsOf(name, second)).toMatchObject([{ cause: VersionCause.APPLY, runId, recovered: true }]);
    expect(await listed(state, second)).toEqual(["fake_object.a"]);
    expect(warningsOf(await project.plan({ state }))).toEqual([expect.stringMatching(/^Interrupted.*fake_object\.b/)]);
    project.cloud.setFaults({});
    await project.converge({ state });
    expect((await project.plan({ state })).diagnostics).toEqual([]);
    expect((await versionsOf(name, second))[0]).toMatchObject({ number: 2, recovered: false });
  });
});
