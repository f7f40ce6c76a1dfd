// The commands against a daemon that has TLS and tokens, and that may not be given a path.

import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Authority } from "../support/certificates.js";
import { jsonLines, Project } from "../support/command.js";
import { FakeCloud } from "../support/fake-cloud.mjs";
import { EVERYTHING, sharedRemoteDaemon, tokenOf } from "../support/remote.js";
import { scratchDirectory } from "../support/scratch-directory.js";
import { PASSWORD, StateServer } from "../support/state-server.js";
import { FAKE_SOURCE, requireFake, testProvider } from "../support/test-provider.mjs";

const daemon = sharedRemoteDaemon(async () => ({
  authority: await Authority.create(),
  callers: { root: EVERYTHING, dev: { role: "admin", workspaces: ["dev/*"] } },
  settings: {
    allow_provider: [FAKE_SOURCE],
    allow_host: ["127.0.0.1:*"],
    cli_config: (await testProvider()).cliConfigFile,
  },
}));

let workspaces = 0;

function projectOf(caller, files, env = {}) {
  const access = { FURROW_TLS_CA: join(daemon.home, "ca.pem"), FURROW_TOKEN: tokenOf(caller) };
  return new Project(files, { FURROW_ADDR: `https://${daemon.port}`, ...access, ...env });
}

/** As a caller without the right to secrets. */
async function inWorkspace(files, env = {}) {
  const name = `dev/${++workspaces}`;
  await daemon.client.createWorkspace({ name });
  return projectOf("dev", files, { FURROW_WORKSPACE: name, ...env });
}

async function failure(project, args, options) {
  const { code, err } = await project.run(args, options);
  expect(code).toBe(1);
  return err.replace(/\s+/g, " ");
}

test("a caller without secrets goes from init to destroy, and is refused only what would reveal them", async () => {
  const cloud = new FakeCloud(scratchDirectory());
  const main = `
    variable "name" {}
    variable "password" { sensitive = true }
    resource "fake_object" "a" { name = var.name }
    output "id" { value = fake_object.a.id }
    output "password" {
      value     = var.password
      sensitive = true
    }`;
  const files = { "main.tf": requireFake() + cloud.providerBlock() + main, "old.plan": "kept" };
  const project = await inWorkspace(files, { TF_VAR_password: "hunter2", UNRELATED: "refused if sent" });
  const varFile = `-var-file=${scratchDirectory({ v: 'name = "a"' })}/v`;
  const lockOf = ({ directory }) => readFileSync(join(directory, ".terraform.lock.hcl"), "utf8");

  expect(await project.ok(`plan ${varFile}`)).toMatch(/Plan: 1 to add.*The lock file is out of date/s);
  expect(await project.ok("init")).toContain("Wrote .terraform.lock.hcl");
  const local = new Project(files, { FURROW_ADDR: daemon.address });
  await local.ok("init", { env: { TF_CLI_CONFIG_FILE: (await testProvider()).cliConfigFile } });
  expect(lockOf(project)).toBe(lockOf(local));

  const applied = await project.ok(`apply ${varFile}`, { input: "yes\n" });
  expect(applied).toContain("Apply complete!");
  expect(applied).not.toMatch(/hunter2|out of date/);
  const shown = {
    output: 'id = "a-1"\npassword = <sensitive>\n',
    "output id": '"a-1"\n',
    show: 'resource "fake_object" "a"',
    "state list": "fake_object.a\n",
    "history list": "apply by token:dev",
    runs: "apply",
    version: `+ provider ${FAKE_SOURCE} v6.0.0`,
    "workspace list -daemon": `* ${project.env.FURROW_WORKSPACE}\n`,
  };
  for (const [command, text] of Object.entries(shown)) expect(await project.ok(command)).toContain(text);
  for (const command of [`plan ${varFile} -out=old.plan`, "show -json", "state pull"]) {
    expect(await failure(project, command)).toContain("token:dev lacks the right to secrets");
  }
  expect(await project.ok("output -raw id")).toBe("a-1");
  for (const command of ["output password", "output -raw password", "output -json"]) {
    expect(await failure(project, command)).toMatch(/^(?!.*hunter2).*The output is sensitive/s);
  }
  expect(readFileSync(join(project.directory, "old.plan"), "utf8")).toBe("kept");

  const events = jsonLines(await project.ok(`destroy -auto-approve -json ${varFile}`));
  expect(events[0].type).toBe("version");
  expect(cloud.changes()).toEqual(["create a", "delete a"]);
  expect(project.has(".terraform")).toBe(false);
  expect((await daemon.client.getStatus()).openHandles).toBe(0);
});

test("a saved plan is applied to a backend, with the settings of init and only the credentials that are named", async () => {
  const server = await StateServer.start();
  const { address, ...rest } = server.settings();
  const settings = scratchDirectory({ "b.json": JSON.stringify(rest) });
  const project = projectOf(
    "root",
    { "main.tf": 'terraform {\n backend "http" {}\n}\nresource "terraform_data" "a" {}' },
    { TF_HTTP_PASSWORD: PASSWORD },
  );
  const init = `init -backend-config=address=${address} -backend-config=${settings}/b.json`;
  expect(await failure(project, init)).toMatch(/401|credentials/);

  project.env.FURROW_SEND_ENV = "AWS_REGION, TF_HTTP_*";
  await project.ok(init);
  expect(statSync(join(project.directory, ".terraform/remote-backend.json")).mode & 0o777).toBe(0o600);
  await project.ok("plan -out=saved");
  expect(await project.ok("show saved")).toContain("Plan: 1 to add");
  await project.ok("apply saved");
  expect(server.state().resources).toMatchObject([{ name: "a" }]);

  await project.ok(`init -backend-config=address=${address}/other -backend-config=${settings}/b.json`, {
    env: { FURROW_ADDR: daemon.address },
  });
  expect(await failure(project, "plan")).toContain('Run "furrow init -reconfigure"');
});

describe("the upload", () => {
  const LISTING = 'output "files" { value = join(" ", fileset(var.top, "**")) }\nvariable "top" {}\n';
  const MODULES = {
    "live/main.tf": `${LISTING}module "a" { source = "../modules/a" }\n# source = "../modules/unused"`,
    "live/notes.md": "",
    "modules/a/main.tf.json": '{"module": {"b": {"source": "../b"}}}',
    "modules/b/main.tf": "",
    "modules/unused/main.tf": "",
    ".terraformignore": "*.md",
  };

  async function uploaded(project, args, env = {}) {
    const events = jsonLines(await project.ok(`${args} -auto-approve -json`, { env }));
    const paths = events.findLast(({ type }) => type === "outputs").outputs.files.value.split(" ");
    // The daemon writes that one.
    return paths.filter((path) => !path.endsWith(".terraform/modules/modules.json"));
  }

  test("leaves out states, credentials and what .terraformignore names", async () => {
    const left = [".git/config", ".terraform/x", ".terraformrc", "old.tfstate", "terraform.tfstate.17.backup"];
    const ignored = ["a.log", "deep/b.log", "cache/x", "deep/cache/y", "top", "v1.bin", "a b(1).txt", "x/1/2/z"];
    const kept = ["cache/wanted", "deep/top", "file/cache", "keep.log", "vx.bin"];
    const rules =
      "\ufeff# logs\r\n*.log\r\n!keep.log\r\n\r\ncache/\r\n!cache/wanted\r\n/top \r\nv[0-9].b?n\r\na b(1).txt\r\nx/**/z";
    const empty = Object.fromEntries([...left, ...ignored, ...kept].map((path) => [path, ""]));
    const project = await inWorkspace(
      { ...empty, "main.tf": LISTING, ".terraformignore": rules, token: `${tokenOf("dev")}\n` },
      { FURROW_TOKEN: "", FURROW_TOKEN_FILE: "token" },
    );
    expect(await uploaded(project, "apply -var top=.")).toEqual([...kept, ".terraformignore", "main.tf"].sort());
  });

  test("has the modules above the root from its git work tree, or all of FURROW_UPLOAD_ROOT", async () => {
    const project = await inWorkspace(MODULES);
    const apply = "-chdir=live apply -var top=..";
    expect(await failure(project, apply)).toMatch(/calls \.\.\/modules\/a.* set FURROW_UPLOAD_ROOT/);
    expect(await failure(project, apply, { env: { FURROW_UPLOAD_ROOT: "../modules" } })).toContain("is not in it");

    const needed = ["live/main.tf", "modules/a/main.tf.json", "modules/b/main.tf"];
    const all = [".terraformignore", ...needed, "modules/unused/main.tf"];
    expect(await uploaded(project, apply, { FURROW_UPLOAD_ROOT: ".." })).toEqual(all);
    project.write({ ".git/HEAD": "" });
    expect(await uploaded(project, apply)).toEqual(needed);
  });
});

test("a local state is refused, with a way to move it that works", async () => {
  const project = projectOf("root", { "main.tf": 'resource "terraform_data" "a" {}' });
  expect(await failure(project, "plan")).toContain('"furrow workspace new -daemon NAME"');
  await project.ok("apply -auto-approve", { env: { FURROW_ADDR: daemon.address } });
  const [, move] = /"furrow (workspace new .*?) NAME"/.exec(await failure(project, "plan"));
  await project.ok(`${move} moved`);
  await project.ok("plan -detailed-exitcode", { env: { FURROW_WORKSPACE: "moved" } });
});

test("validate -json tells of a mistake that is met while installing", async () => {
  const { code, out } = await projectOf("dev", { "main.tf": "resource {" }).run("validate -json");
  expect([code, JSON.parse(out)]).toMatchObject([1, { valid: false, diagnostics: expect.any(Array) }]);
  expect(JSON.parse(out).diagnostics[0].range.filename).toBe("main.tf");
});

test.each([
  ["lsp", {}, "The language server cannot use a remote daemon"],
  ["workspace list", { FURROW_TOKEN: tokenOf("root") }, "add -daemon"],
  ["state list -state=x", {}, "Cannot use -state with a remote daemon"],
  ["output", { FURROW_SEND_ENV: "A=secret" }, "Cannot read FURROW_SEND_ENV"],
  ["output", { FURROW_SEND_ENV: "OTHER", OTHER: "secret" }, "may not set the variable OTHER"],
  ["runs", { FURROW_TOKEN: "secret" }, "Authentication failed"],
  ["daemon status", { FURROW_TLS_CA: "" }, "Name its authority's certificate in FURROW_TLS_CA"],
])("%s with %j says what is wrong", async (command, env, message) => {
  const text = await failure(await inWorkspace({}, env), command);
  expect(text).toContain(message);
  expect(text).not.toContain("secret");
});

test("daemon status tells callers who they are, and the rest only to an admin", async () => {
  const text = await projectOf("dev", {}).ok("daemon status");
  expect(text).toMatch(/caller +token:dev\n +grants +admin on dev\/\*\n$/);
  expect(text).not.toContain("pid");
  const json = JSON.parse(await projectOf("root", {}).ok("daemon status -json"));
  expect(json).toMatchObject({ running: true, pid: daemon.pid, caller: "token:root", grants: [EVERYTHING] });
});
