import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { FakeCloud } from "../support/fake-cloud.mjs";
import { scratchDirectory, writeFiles } from "../support/scratch-directory.js";
import { hasTerraform, terraform } from "../support/terraform.js";
import { requireFake, testProvider } from "../support/test-provider.mjs";

const { cliConfigFile } = await testProvider();

function project(protocol) {
  const directory = scratchDirectory();
  const cloud = new FakeCloud(join(directory, "cloud"));
  writeFiles(directory, { "provider.tf": requireFake(protocol) + cloud.providerBlock() });
  const run = (...args) => terraform(directory, [...args, "-no-color"], { TF_CLI_CONFIG_FILE: cliConfigFile });
  const succeed = (...args) => expect(run(...args)).toMatchObject({ status: 0, stderr: "" });
  const write = (main) => writeFiles(directory, { "main.tf": main });
  const state = () => JSON.parse(readFileSync(join(directory, "terraform.tfstate"), "utf8"));
  const attributes = (name) => state().resources.find((resource) => resource.name === name).instances[0].attributes;
  succeed("init");
  return { cloud, run, succeed, write, state, attributes };
}

const shape = (protocol) => `
  resource "fake_shape" "shape" {
    name     = "shape"
    anything = { n = [1, 0.1] }
    single { label = "one" }
    list { label = "first" }
    set { label = "x" }
    set { hidden = "y" }
    map "k" { label = fake_object.a.id }
    ${protocol === 6 ? 'nested_single = {}\nnested_list = [{}]\nnested_set = [{ label = "s" }]\nnested_map = { k = {} }' : ""}
  }`;

describe.skipIf(!hasTerraform).each([5, 6])("Terraform with the test provider on protocol %i", (protocol) => {
  test("creates, updates, replaces, moves, imports and destroys", () => {
    const { cloud, succeed, write, state, attributes } = project(protocol);
    write(`
      ephemeral "fake_token" "t" { name = "t" }
      resource "fake_object" "a" {
        name     = "a"
        value    = provider::fake::join("-", "x", "y")
        password = ephemeral.fake_token.t.token
      }
      resource "fake_legacy" "old" {
        name  = "old"
        value = "LOUD"
      }
      data "fake_object" "found" {
        name       = "a"
        depends_on = [fake_object.a]
      }
      output "found" { value = provider::fake::echo(data.fake_object.found.id) }
      ${shape(protocol)}`);
    succeed("apply", "-auto-approve");
    succeed("plan", "-detailed-exitcode");
    expect(state().outputs.found.value).toBe("a-1");
    expect(attributes("a")).toMatchObject({ value: "x-y", password: null, revision: 1 });
    expect(attributes("shape").map).toEqual({ k: { label: "a-1", hidden: null, serial: "computed" } });
    expect(cloud.objects()).toMatchObject([
      { id: "a-1", password: "token-for-t" },
      { value: "loud" },
      { id: "shape-1" },
    ]);

    cloud.put({ id: "stray-1", name: "stray", value: "found" });
    write(`
      resource "fake_object" "a" {
        name = "a"
        key  = "new"
      }
      moved {
        from = fake_legacy.old
        to   = fake_object.moved
      }
      resource "fake_object" "moved" { name = "old" }
      import {
        id = "stray-1"
        to = fake_object.stray
      }
      resource "fake_object" "stray" {
        name  = "stray"
        value = "found"
      }
      ${shape(protocol)}`);
    succeed("apply", "-auto-approve");
    expect(cloud.changes().slice(3).sort()).toEqual(["create a", "delete a", "update old", "update shape"]);
    expect(cloud.objects().map(({ id }) => id)).toEqual(["a-2", "old-1", "shape-1", "stray-1"]);

    succeed("destroy", "-auto-approve");
    expect(cloud.objects()).toEqual([]);
  });

  test("notices its faults", () => {
    const { cloud, run, write, state } = project(protocol);
    write(["partial", "liar"].map((name) => `resource "fake_object" "${name}" { name = "${name}" }\n`).join(""));
    cloud.setFaults({ "create:partial": "fail-after", "create:liar": "contradict" });
    const { status, stderr } = run("apply", "-auto-approve");
    expect(status).toBe(1);
    expect(stderr).toContain("Failed after create");
    expect(stderr).toContain("something else");
    expect(state().resources.find(({ name }) => name === "partial").instances[0].status).toBe("tainted");
  });
});
