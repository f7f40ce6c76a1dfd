import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readlinkSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { PlanDelivery, PlanMode } from "../../src/client/index.js";
import { hasTerraform, terraform } from "../support/terraform.js";
import { all, BACKEND, changing, errorsOf, ownDaemon, Project, sharedDaemon } from "./support.js";

const daemon = sharedDaemon();
const holding = (input, rest = "") => ({
  "main.tf": `${rest}\nresource "terraform_data" "a" { input = "${input}" }\n`,
});
const backend = (type, body = "") => `terraform {\n  backend "${type}" {\n    ${body}\n  }\n}`;

test("the lineage stays, the serial rises with the content, and the last version is the backup", async () => {
  const project = new Project(daemon, holding("one"));
  await project.plan();
  expect(readdirSync(project.directory)).toEqual(["main.tf"]);

  await project.converge();
  const first = project.read("terraform.tfstate");
  expect(JSON.parse(first)).toMatchObject({ version: 4, serial: 1, lineage: expect.stringMatching(/^[0-9a-f-]{36}$/) });
  await project.converge();
  expect(project.read("terraform.tfstate")).toBe(first);
  expect(readdirSync(project.directory)).toEqual(["main.tf", "terraform.tfstate"]);

  project.write(holding("2"));
  await project.converge();
  expect(project.stateFile()).toMatchObject({ serial: 2, lineage: JSON.parse(first).lineage });
  expect(project.read("terraform.tfstate.backup")).toBe(first);
  expect(readdirSync(project.directory)).toEqual(["main.tf", "terraform.tfstate", "terraform.tfstate.backup"]);
});

describe("where the file is", () => {
  const record = (type, config) => ({ ".terraform/terraform.tfstate": JSON.stringify({ backend: { type, config } }) });
  const named = (path) => ({ state: { ref: { case: "backend", value: { path } } } });

  test.each([
    ["the backend's path", holding("x", backend("local", 'path = "a b/é.json"')), {}, {}, "a b/é.json"],
    ["the request's path", holding("x", backend("local", 'path = "no"')), named("other.tfstate"), {}, "other.tfstate"],
    ["TF_WORKSPACE", holding("x"), {}, { TF_WORKSPACE: "blue" }, "terraform.tfstate.d/blue/terraform.tfstate"],
    [
      "the selected workspace",
      { ...holding("x", backend("local", 'workspace_dir = "w"')), ".terraform/environment": "red\n" },
      {},
      {},
      "w/red/terraform.tfstate",
    ],
    [
      "what Terraform's init recorded",
      { ...holding("x", backend("local")), ...record("local", { path: "p" }) },
      {},
      {},
      "p",
    ],
  ])("follows %s", async (_, files, request, variables, path) => {
    const project = new Project(daemon, files);
    project.variables = variables;
    await project.converge(request);
    expect(project.stateFile(path).resources).toHaveLength(1);
    expect(project.read("terraform.tfstate")).toBeUndefined();
    const [{ objects }] = await all(daemon.client.listObjects({ ...project.scope, ...request }));
    expect(objects.map(({ address }) => address.text)).toEqual(["terraform_data.a"]);
  });

  test.each([
    [holding("x", backend("gcs", 'bucket = "b"')), {}, /^Unsupported backend.*"gcs"/],
    [holding("x", "terraform {\n  cloud {}\n}"), {}, /^Unsupported backend.*"cloud"/],
    [{ ...holding("x"), ...record("consul", {}) }, {}, /^Unsupported backend.*"consul"/],
    [{ ...holding("x"), ...record("pg", {}) }, {}, /^The backend has changed/],
    [holding("x", backend("s3", 'bucket = "b"')), {}, /^The backend is not initialised/],
    [{ ...holding("x"), ...record("local", { path: "p" }) }, {}, /^The backend has changed/],
    [holding("x", backend("local", 'pth = "p"')), {}, /"pth"/],
    [holding("x", backend("local", "path = []")), {}, /^Invalid backend setting/],
    [holding("x"), { TF_WORKSPACE: "../up" }, /^Invalid workspace name/],
  ])("is never guessed: %#", async (files, variables, message) => {
    const project = new Project(daemon, files);
    project.variables = variables;
    expect(errorsOf(await project.plan())).toEqual([expect.stringMatching(message)]);
    expect(errorsOf(await daemon.client.getOutputs(project.scope))).toEqual([expect.stringMatching(message)]);
  });

  test("is known despite mistakes elsewhere in the configuration", async () => {
    const project = new Project(daemon, { "main.tf": 'output "o" { value = 1 }\n' });
    await project.converge();
    project.write({ "broken.tf": "resource {{{" });
    expect((await daemon.client.renderOutputs(project.scope)).text).toBe("o = 1\n");
    project.write({ "broken.tf": 'terraform {{{ backend "s3" {' });
    expect(errorsOf(await daemon.client.renderOutputs(project.scope))).not.toEqual([]);
  });

  test("may be a link, which stays one", async () => {
    const project = new Project(daemon, { ...holding("x"), "real.tfstate": "" });
    symlinkSync("real.tfstate", join(project.directory, "terraform.tfstate"));
    await project.converge();
    expect(readlinkSync(join(project.directory, "terraform.tfstate"))).toBe("real.tfstate");
    expect(project.stateFile("real.tfstate").resources).toHaveLength(1);
  });
});

test("a damaged file is an error at its line, and is left as it is", async () => {
  const project = new Project(daemon, holding("x"));
  const plan = await project.plan();
  const damaged = '{\n  "version": 4,\n  "resources": [{"mode": "hunter2';
  project.write({ "terraform.tfstate": damaged });

  for (const { diagnostics } of [await project.plan(), await project.apply(plan)]) {
    expect(diagnostics).toMatchObject([
      { summary: "Damaged state file", range: { filename: "terraform.tfstate", start: { line: 3 } } },
    ]);
    expect(diagnostics[0].rendered).not.toContain("hunter2");
  }
  expect(project.read("terraform.tfstate")).toBe(damaged);
});

test("an empty directory is not a reason to delete everything", async () => {
  const project = new Project(daemon, holding("x"));
  await project.converge();
  const empty = new Project(daemon, { "terraform.tfstate": project.read("terraform.tfstate") });
  expect(errorsOf(await empty.plan())).toEqual([expect.stringMatching(/^No configuration files/)]);
  expect(changing(await empty.plan({ mode: PlanMode.DESTROY }))).toEqual(["DELETE terraform_data.a"]);
});

describe("a plan is refused", () => {
  const edited = (project, change) =>
    project.write({ "terraform.tfstate": JSON.stringify(change(project.stateFile())) });

  test.each([
    ["the serial has risen", (state) => ({ ...state, serial: 9 }), /^The plan is stale.*serial 1.*serial 9/],
    ["the lineage is another", (state) => ({ ...state, lineage: "other" }), /^The plan is for another state/],
    ["the content was edited", (state) => ({ ...state, resources: [] }), /^The plan is stale.*edited/],
  ])("once %s", async (_, change, message) => {
    const project = new Project(daemon, holding("one"));
    await project.converge();
    project.write(holding("two"));
    const plan = await project.plan();
    edited(project, change);
    const before = project.read("terraform.tfstate");
    expect(errorsOf(await project.apply(plan))).toEqual([expect.stringMatching(message)]);
    expect(project.read("terraform.tfstate")).toBe(before);
  });

  test("the second time", async () => {
    const project = new Project(daemon, holding("x"));
    const plan = await project.plan({ delivery: PlanDelivery.RAW });
    expect((await project.apply(plan, { state: BACKEND })).succeeded).toBe(true);
    expect(errorsOf(await project.apply(plan, { state: BACKEND }))).toEqual([
      expect.stringMatching(/^The plan is stale/),
    ]);
  });

  test("for another empty state, or in another workspace", async () => {
    const project = new Project(daemon, holding("x"));
    const plan = await project.plan();
    const elsewhere = await project.apply(plan, { state: { ref: { case: "backend", value: { path: "other" } } } });
    expect(errorsOf(elsewhere)).toEqual([expect.stringContaining("made for terraform.tfstate, not for other")]);
    expect(readdirSync(project.directory)).toEqual(["main.tf"]);
    const shifted = await project.apply(plan, { environment: { variables: { TF_WORKSPACE: "blue" } } });
    expect(errorsOf(shifted)).toEqual([expect.stringContaining('workspace "default", and this is "blue"')]);
    expect((await project.apply(plan)).succeeded).toBe(true);
  });
});

describe("during an apply", () => {
  async function stalled() {
    const project = await Project.withProvider(daemon, 'resource "fake_object" "a" { name = "a" }\n');
    project.cloud.setFaults({ "create:a": "stall" });
    const applying = project.apply(await project.plan());
    await project.cloud.waitFor({ operation: "create" });
    const finish = async () => {
      project.cloud.setFaults({});
      expect((await applying).succeeded).toBe(true);
      expect(project.cloud.changes()).toEqual(["create a"]);
    };
    return { project, finish };
  }

  test("a plan does not wait, and another apply is refused, by this daemon or another", async () => {
    const { project, finish } = await stalled();
    for (const host of [daemon, await ownDaemon()]) {
      project.daemon = host;
      const plan = await project.plan();
      expect(plan.diagnostics).toEqual([]);
      expect(errorsOf(await project.apply(plan))).toEqual([
        expect.stringMatching(
          /^The state is locked: terraform.tfstate is in use by run [0-9a-f-]+, which \S+ started at 20/,
        ),
      ]);
    }
    await finish();
  });

  test.skipIf(!hasTerraform)("Terraform is locked out", async () => {
    const { project, finish } = await stalled();
    const { status, stderr } = terraform(project.directory, ["plan", "-no-color"], project.variables);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/state lock.*Info: +Furrow/s)]);
    await finish();
    expect(terraform(project.directory, ["plan", "-detailed-exitcode"], project.variables).status).toBe(0);
  });
});

test.skipIf(!hasTerraform)("an apply is refused while Terraform has the lock", async () => {
  const command = "touch started; until [ -e finish ]; do sleep 0.05; done";
  const project = new Project(daemon, {
    "main.tf": `resource "terraform_data" "a" {\n provisioner "local-exec" { command = "${command}" }\n}\n`,
  });
  const plan = await project.plan();
  const env = { PATH: process.env.PATH, HOME: project.directory, CHECKPOINT_DISABLE: "1" };
  const exited = once(
    spawn("terraform", ["apply", "-auto-approve"], { cwd: project.directory, env, stdio: "ignore" }),
    "exit",
  );
  try {
    await expect.poll(() => project.read("started"), { timeout: 30_000 }).toBe("");
    expect(errorsOf(await project.apply(plan))).toEqual([expect.stringMatching(/^The state is locked.* started at /)]);
  } finally {
    project.write({ finish: "" });
    await exited;
  }
  expect(changing(await project.plan())).toEqual([]);
});
