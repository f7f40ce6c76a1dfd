// What programs that spawn Terraform send and look for. The commands and patterns are those that cdktf 0.21 uses.

import { expect, test } from "vitest";
import { withDaemon } from "../support/command.js";

const { project } = withDaemon();

/** In the shape that cdktf synthesizes: comments as "//" keys, and a local backend. */
const synthesized = (variable = { default: "barley" }) => ({
  "cdk.tf.json": JSON.stringify({
    "//": { metadata: { backend: "local", stackName: "farm" }, outputs: { farm: { sown: "sown" } } },
    terraform: { backend: { local: { path: "terraform.farm.tfstate" } } },
    variable: { crop: { type: "string", ...variable } },
    resource: { terraform_data: { seed: { "//": { metadata: { path: "farm/seed" } }, input: "${var.crop}" } } },
    output: { sown: { value: "${terraform_data.seed.output}", sensitive: true } },
  }),
});

test.each(["version", "-v", "--version"])("the first version that %s prints is the language's", async (args) => {
  const work = project();
  const { terraform_version, furrow_version } = JSON.parse(await work.ok("version -json"));
  const text = await work.ok(args);
  expect(terraform_version).toBe("1.11.4");
  expect(/^Terraform v(\S+)/.exec(text)[1]).toBe(terraform_version);
  expect(text).toContain(`Furrow v${furrow_version}\n`);
});

test("without a daemon, version still names the build, and fails", async () => {
  const work = project();
  const { code, out } = await work.run("version", { env: { FURROW_ADDR: `unix:${work.directory}/none` } });
  expect([code, out]).toEqual([1, expect.stringMatching(/^Furrow v\d/)]);
});

test("a synthesized stack is planned, deployed, read and destroyed", async () => {
  const work = project(synthesized());
  await work.ok("init -no-color");
  await work.ok("providers lock -platform=linux_amd64 -no-color");
  expect(await work.ok("plan -input=false -out plan -parallelism=2 -no-color")).toContain("Plan: 1 to add");

  const deploy = work.start("apply -var=crop=rye");
  await deploy.shows("Do you want to perform these actions?\n");
  deploy.child.stdin.write("yes\n");
  expect(await deploy.ended).toMatchObject({ code: 0, out: expect.stringMatching(/^terraform_data\.seed: Creat/m) });
  expect(JSON.parse(await work.ok("output -json"))).toEqual({
    sown: { sensitive: true, type: "string", value: "rye" },
  });

  const destroy = work.start("destroy");
  await destroy.shows("Do you really want to destroy all resources?\n");
  destroy.child.stdin.write("yes\n");
  expect((await destroy.ended).code).toBe(0);
  expect(work.state("terraform.farm.tfstate").resources).toEqual([]);
  expect(JSON.parse(await work.ok("output -json"))).toEqual({});
});

test("-chdir, TF_DATA_DIR, TF_WORKSPACE and TF_CLI_ARGS work together, with Terraform's exit codes", async () => {
  const work = project({ "live/main.tf": 'variable "v" {}\noutput "o" { value = "${terraform.workspace} ${var.v}" }' });
  const run = (args, more = {}) =>
    work.run(`-chdir=live ${args}`, {
      env: { TF_DATA_DIR: "data", TF_CLI_ARGS: "-no-color", TF_CLI_ARGS_plan: "-var=v=x", TF_INPUT: "0", ...more },
    });
  const codeOf = async (args, more) => (await run(args, more)).code;

  expect(await codeOf("workspace new blue")).toBe(0);
  expect([work.has("live/data/environment"), work.has("live/.terraform")]).toEqual([true, false]);
  expect(await codeOf("plan -detailed-exitcode -out=p")).toBe(2);
  expect(await codeOf("apply p")).toBe(0);
  expect(await run("output -raw o")).toEqual({ code: 0, out: "blue x", err: "" });
  expect(await codeOf("plan -detailed-exitcode")).toBe(0);
  expect(await codeOf("plan -detailed-exitcode", { TF_WORKSPACE: "default" })).toBe(2);
  expect(await codeOf("plan -detailed-exitcode", { TF_CLI_ARGS_plan: "" })).toBe(1);
});
