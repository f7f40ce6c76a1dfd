import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { APPLY, backendBlock, holding } from "../support/backends.js";
import { withDaemon } from "../support/command.js";
import { PASSWORD, StateServer } from "../support/state-server.js";

const { project: newProject, daemon } = withDaemon();
const RECORD = ".terraform/terraform.tfstate";

async function applied() {
  const project = newProject({ "main.tf": holding("one") });
  project.env.TF_HTTP_PASSWORD = PASSWORD;
  await project.ok(APPLY);
  const server = await StateServer.start();
  const use = (path) => project.write({ "backend.tf": backendBlock("http", server.settings(path)) });
  return { project, server, use };
}

test("-backend-config completes the block, and is remembered", async () => {
  const project = newProject({
    "main.tf": backendBlock("local", {}) + holding("one"),
    "a.tfbackend": 'path = "lost"\nworkspace_dir = "w"\n',
  });
  await project.ok("init -backend-config=a.tfbackend -backend-config=path=kept");
  // The hash is the one that Terraform 1.11.4 records for this block.
  const backend = { type: "local", config: { path: "kept", workspace_dir: "w" }, hash: 666019178 };
  expect(project.state(RECORD).backend).toEqual(backend);
  await project.ok("init");
  await project.ok(APPLY);
  expect(project.state("kept").resources).toHaveLength(1);
  expect((await project.run("init -backend-config=path=other")).err).toMatch(/The backend has changed/);
});

test("the first backend is offered the local state, and nothing changes without an answer", async () => {
  const { project, server, use } = await applied();
  const before = project.state();
  use();
  expect((await project.run("init -input=false")).err).toMatch(/-force-copy/);
  expect((await project.run("plan")).err).toMatch(/not initialised/);
  expect(server.states.size).toBe(0);

  await project.ok("init", { input: "yes\n" });
  expect(server.state()).toEqual(before);
  expect(project.state().resources).toEqual([]);
  expect(project.state("terraform.tfstate.backup")).toEqual(before);
  await project.ok("plan -detailed-exitcode");
});

test("a changed backend takes the state along, or leaves it, only when told to", async () => {
  const { project, server, use } = await applied();
  use("/a");
  await project.ok("init -force-copy");
  use("/b");
  expect((await project.run("init")).err).toMatch(/The backend has changed[\s\S]*"address"/);
  await project.ok("init -reconfigure");
  project.write({ "main.tf": holding("two") });
  await project.ok(APPLY);

  use("/a");
  server.locks.set("/a", "{}");
  expect((await project.run("init -force-copy")).err).toMatch(/The state is locked/);
  expect(project.state(RECORD).backend.config.address).toMatch(/\/b$/);
  server.locks.clear();
  expect(await project.ok("init -migrate-state", { input: "yes\n" })).toMatch(/replacing the state there/);
  expect(server.state("/a")).toEqual(server.state("/b"));
  const replaced = readdirSync(join(project.directory, ".terraform")).find((name) => name.startsWith("replaced-"));
  expect(project.state(`.terraform/${replaced}`).outputs.o.value).toBe("one");

  project.write({ "backend.tf": "" });
  await project.ok("init -force-copy");
  expect(project.state()).toEqual(server.state("/a"));
  await project.ok("plan -detailed-exitcode");
});

const S3 = { bucket: "b", key: "k", region: "us-east-1" };

test.each([
  [backendBlock("gcs", {}), [], /Unsupported backend.*"gcs"/],
  [backendBlock("s3", { ...S3, role_arn: "x" }), [], /"role_arn"/],
  [backendBlock("s3", { ...S3, assume_role: { role: "x" } }), [], /"assume_role" has no setting "role"/],
  [backendBlock("s3", { ...S3, shared_config_files: ["a", "b"] }), [], /"shared_config_files" names several/],
  [backendBlock("s3", { ...S3, key: "/k" }), [], /"key" cannot begin/],
  [backendBlock("s3", { key: "k" }), [], /needs "bucket"/],
  [backendBlock("s3", S3), ["encrypt=hunter2"], /"encrypt" must be a bool/],
  [backendBlock("s3", S3), ['endpoints={ s4 = "x" }'], /no setting "s4"/],
  [backendBlock("http", { password: ["hunter2"] }), [], /"password" must be a string. See line 3/],
  [backendBlock("http", { address: "ftp://a:hunter2@127.0.0.1" }), [], /"address" must be an http/],
  [backendBlock("pg", { conn_str: "postgres://a:hunter2/x@127.0.0.1/db" }), [], /no valid URL/],
  [backendBlock("pg", { conn_str: "password=hunter2 service=x" }), [], /"service", which is not supported/],
  [backendBlock("pg", {}), ["postgres://a:hunter2@127.0.0.1/db?sslmode=disable"], /without a valid name/],
  [backendBlock("pg", {}), ["postgres://a:hunter2@127.0.0.1/db"], /neither NAME=VALUE nor a file/],
  ["", ["path=x"], /No backend to configure/],
])("a mistake is named, without its value, and nothing is recorded: %#", async (block, overrides, message) => {
  const project = newProject({ "main.tf": block });
  const { diagnostics } = await daemon().client.initBackend({
    configuration: { ref: { case: "directory", value: project.directory } },
    environment: { variables: { AWS_EC2_METADATA_DISABLED: "true" } },
    overrides,
  });
  expect(diagnostics.map(({ summary, detail }) => `${summary}: ${detail}`)).toEqual([expect.stringMatching(message)]);
  expect(JSON.stringify(diagnostics)).not.toContain("hunter2");
  expect(project.has(RECORD)).toBe(false);
});
