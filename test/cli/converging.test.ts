import { expect, test } from "vitest";
import { withDaemon } from "../support/command.js";

const { project } = withDaemon();

const THREE_ROUNDS = `
  resource "terraform_data" "size" { input = 2 }
  resource "terraform_data" "zone" { count = terraform_data.size.output }
  module "host" {
    source   = "./host"
    for_each = toset(terraform_data.zone[*].id)
  }
  output "hosts" { value = length(module.host) }`;

const files = { "main.tf": THREE_ROUNDS, "host/main.tf": 'resource "terraform_data" "a" {}' };

test("a saved plan keeps its deferred changes, and applies the rest", async () => {
  const work = project(files);
  expect(await work.run("plan")).toMatchObject({ code: 1, err: expect.stringContaining("-allow-deferral") });
  expect(await work.ok("plan -allow-deferral -out=saved")).toContain("module.host[*].terraform_data.a was deferred");
  const shown = JSON.parse(await work.ok("show -json saved"));
  expect([shown.complete, shown.applyable, shown.deferred_changes.length]).toEqual([false, true, 2]);
  await work.ok("apply saved");
  expect(work.state().resources.map(({ name }) => name)).toEqual(["size"]);
});

test("converging asks before each round, and stops at a refusal", async () => {
  const work = project(files);
  expect(await work.run("apply -converge", { input: "yes\nno\n" })).toMatchObject({ code: 1 });
  expect(work.state().resources).toHaveLength(1);
  await work.ok("apply -converge", { input: "yes\nyes\n" });
  expect(work.state().outputs.hosts.value).toBe(2);
});

test("a requested replacement happens in one round only", async () => {
  const work = project(files);
  await work.ok("apply -converge -auto-approve");
  const out = await work.ok("apply -converge -auto-approve -json -replace=terraform_data.size");
  const events = out
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const count = (wanted) => events.filter(({ type }) => type === wanted).length;
  expect([count("apply_complete"), count("deferred_change")]).toEqual([2, 2]);
});

test("rounds that get nowhere end with what is still deferred", async () => {
  const work = project({
    "main.tf": `resource "terraform_data" "restless" { input = uuid() }
      resource "terraform_data" "never" { count = length(terraform_data.restless.output) }`,
  });
  const { code, err } = await work.run("apply -converge -auto-approve");
  expect([code, err]).toEqual([1, expect.stringContaining("terraform_data.never[*] (instance_count_unknown)")]);
});
