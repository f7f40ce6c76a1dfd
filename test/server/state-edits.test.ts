import { readdirSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { describe, expect, test } from "vitest";
import { lockFile } from "../../src/backends/files/lock.js";
import { collectEdit, HeldState } from "../../src/client/index.js";
import { all, changing, errorsOf, Project, sharedDaemon, warningsOf } from "./support.js";

const daemon = sharedDaemon();

const MAIN = 'resource "terraform_data" "a" {}\nresource "terraform_data" "b" { input = terraform_data.a.id }\n';
const move = (from, to) => ({ case: "move", value: { from: `terraform_data.${from}`, to: `terraform_data.${to}` } });
const remove = (name) => ({ case: "remove", value: { addresses: [`terraform_data.${name}`] } });
const file = (path, more = {}) => ({ ref: { case: "backend", value: { path, ...more } } });
const namesIn = (project, name) => project.stateFile(name).resources.map((resource) => resource.name);
const edit = (project, request, held) => collectEdit(daemon.client.editState({ ...project.scope, ...request }), held);

async function listed(state) {
  const pieces = await all(daemon.client.listObjects({ state }));
  return pieces.flatMap(({ objects }) => objects.map(({ address }) => address.name));
}

async function applied(state) {
  const project = new Project(daemon, { "main.tf": MAIN });
  await project.converge({ state }, { state });
  return project;
}

describe("in the backend", () => {
  test("each edit raises the serial and keeps a backup, though the configuration has mistakes", async () => {
    const project = await applied();
    const { lineage } = project.stateFile();
    project.write({ "main.tf": 'variable "needed" {}\nresource "aws_vpc" "x" {' });
    const result = await edit(project, { edit: move("a", "c") });
    expect(result.edited).toMatchObject([{ address: "terraform_data.a", movedTo: "terraform_data.c" }]);
    expect(result.summary).toMatchObject({ changed: true, version: { lineage, serial: 2n } });
    await edit(project, { edit: remove("b") });
    expect(namesIn(project)).toEqual(["c"]);
    const backups = readdirSync(project.directory).filter((name) => /\.\d+\.backup$/.test(name));
    expect(backups.map((name) => namesIn(project, name).join())).toEqual(["a,b", "b,c"]);
  });

  test("what is refused, or is a dry run, changes nothing", async () => {
    const project = await applied();
    const before = project.read("terraform.tfstate");
    const refusal = async (request) => errorsOf(await edit(project, { edit: remove("a"), ...request })).join();
    const { summary } = await edit(project, { edit: remove("a"), dryRun: true });
    expect(summary).toMatchObject({ changed: true, version: { serial: 1n } });
    expect(await refusal({ ifVersion: { ...summary.version, serial: 0n } })).toMatch(/^The state has changed/);
    expect(await refusal({ edit: remove("z") })).toMatch(/^Nothing to remove/);
    expect(await refusal({ state: file("absent") })).toMatch(/^No state/);
    expect(await refusal({ state: file("", { backupPath: "main.tf/x" }) })).toMatch(/^Cannot write the state/);
    expect(await refusal({ edit: move("a", "a"), destination: file("main.tf/x") })).toMatch(/^Cannot lock/);
    expect(await refusal({ edit: { case: "overwrite", value: { force: true } } })).toMatch(/^No state was given/);
    const lock = lockFile(join(project.directory, "terraform.tfstate"));
    expect(await refusal({}).finally(lock.release)).toMatch(/^The state is locked/);
    project.write({ "main.tf": 'terraform { required_version = "> 99" }' });
    expect(await refusal({})).toMatch(/another language version/);
    await expect(edit(project, {})).rejects.toMatchObject({ code: "invalid_argument" });
    expect(project.read("terraform.tfstate")).toBe(before);
    expect(readdirSync(project.directory)).toEqual(["main.tf", "terraform.tfstate"]);
  });

  test("a destination that is the state itself loses nothing", async () => {
    const project = await applied();
    await edit(project, { edit: move("a", "c"), destination: file("./terraform.tfstate") });
    expect(namesIn(project)).toEqual(["b", "c"]);
  });

  test("an edit keeps the results and the interruptions of an unfinished apply", async () => {
    const project = await applied();
    const { lineage, resources } = project.stateFile();
    const entries = [
      { version: 1, runId: "r", from: { lineage, serial: 1 }, to: { lineage, serial: 2 }, interrupted: [] },
      { records: [["need:object::terraform_data.c", JSON.stringify({ ...resources[0], name: "c" })]] },
      { begins: { id: 1, action: "create", object: "terraform_data.d" }, records: [] },
    ].map((entry) => JSON.stringify(entry));
    const journal = entries.map((text) => `${crc32(text).toString(16).padStart(8, "0")} ${text}\n`).join("");
    project.write({ ".terraform.tfstate.journal": journal });

    await edit(project, { state: file("", { backupPath: "before" }), edit: remove("a") });
    expect([namesIn(project, "before").join(), namesIn(project).join()]).toEqual(["a,b,c", "b,c"]);
    expect(warningsOf(await project.plan())).toEqual([expect.stringMatching(/^Interrupted.*terraform_data\.d/)]);
  });
});

describe("held by the client", () => {
  test("patches carry the edit, with no configuration", async () => {
    const state = new HeldState();
    const project = await applied(state);
    await collectEdit(daemon.client.editState({ state, edit: move("a", "c") }), { state });
    expect(
      state
        .objects()
        .map(({ address }) => address.name)
        .sort(),
    ).toEqual(["b", "c"]);
    project.write({ "main.tf": MAIN.replace('"a"', '"c"').replace(".a.", ".c.") });
    expect(changing(await project.plan({ state }))).toEqual([]);
  });

  test("a move between handles updates each, and patches a file's holder from nothing", async () => {
    const tfstate = Buffer.from((await applied()).read("terraform.tfstate"));
    const open = async (pieces) => ({ ref: { case: "handle", value: (await daemon.client.openState(pieces)).handle } });
    const handles = {
      state: await open([{ piece: { case: "tfstate", value: tfstate } }]),
      destination: await open([]),
    };
    const held = { state: new HeldState(), destination: new HeldState() };
    await collectEdit(daemon.client.editState({ ...handles, edit: move("a", "a") }), held);
    for (const { state, destination } of [handles, held]) {
      expect([await listed(state), await listed(destination)]).toEqual([["b"], ["a"]]);
    }
  });
});

describe("workspaces", () => {
  test("each has its own state, and only an empty one that is not selected can be deleted", async () => {
    const project = await applied();
    const call = (rpc, request) => daemon.client[rpc]({ ...project.scope, ...request });
    const refusal = async (rpc, request) => errorsOf(await call(rpc, request)).join();
    const tfstate = Buffer.from(project.read("terraform.tfstate"));
    await call("createBackendWorkspace", { name: "copy", select: true, tfstate });
    const copy = project.stateFile("terraform.tfstate.d/copy/terraform.tfstate");
    expect([copy.resources.length, copy.lineage === project.stateFile().lineage]).toEqual([2, false]);
    expect(await refusal("createBackendWorkspace", { name: "copy" })).toMatch(/exists/);
    expect(await refusal("createBackendWorkspace", { name: "../x" })).toMatch(/^Invalid workspace name/);
    expect(await refusal("deleteBackendWorkspace", { name: "copy", force: true })).toMatch(/the selected one/);
    expect(await refusal("deleteBackendWorkspace", { name: "default", force: true })).toMatch(/always exists/);
    expect(await refusal("deleteBackendWorkspace", { name: "..", force: true })).toMatch(/^No such workspace/);
    expect(await refusal("selectBackendWorkspace", { name: "bare" })).toMatch(/^No such workspace/);

    expect(await call("selectBackendWorkspace", { name: "bare", orCreate: true })).toMatchObject({ created: true });
    expect(changing(await project.plan())).toHaveLength(2);
    expect(await call("listBackendWorkspaces")).toMatchObject({ names: ["default", "bare", "copy"], selected: "bare" });
    expect(await refusal("deleteBackendWorkspace", { name: "copy" })).toMatch(/tracks terraform_data\.a and 1 more/);
    expect(warningsOf(await call("deleteBackendWorkspace", { name: "copy", force: true }))).toHaveLength(1);

    project.variables = { TF_WORKSPACE: "default" };
    expect(await call("getSelectedWorkspace")).toMatchObject({ name: "default" });
    expect(await refusal("selectBackendWorkspace", { name: "bare" })).toMatch(/^TF_WORKSPACE is set/);
    expect(await refusal("deleteBackendWorkspace", { name: "bare" })).toBe("");
    expect(readdirSync(join(project.directory, "terraform.tfstate.d"))).toEqual([]);
  });
});
