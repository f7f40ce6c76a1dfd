// A configuration, its fake cloud and its state, for the crash and soak scripts.

import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { collectApply, collectPlan, HeldState, jsonVariables, PlanDelivery, PlanMode } from "../../src/client/index.js";
import { FakeCloud } from "../support/fake-cloud.mjs";
import { requireFake } from "../support/test-provider.mjs";

export const PLACES = ["file", "workspace", "client"];

/** Each object's name in the cloud is its block's, with its key. `key` forces a replacement, and `value` does not. */
const MAIN = `
variable "generation" { type = number }

resource "fake_object" "base" {
  name  = "base"
  value = var.generation
}
resource "fake_object" "swap" {
  count      = 2
  name       = "swap\${count.index}"
  key        = var.generation
  depends_on = [fake_object.base]
}
resource "fake_object" "overlap" {
  count = 2
  name  = "overlap\${count.index}"
  key   = var.generation
  lifecycle { create_before_destroy = true }
}
resource "fake_object" "user" {
  name  = "user"
  value = fake_object.overlap[0].id
}
resource "fake_object" "brief" {
  for_each   = toset([tostring(var.generation)])
  name       = "brief\${each.key}"
  depends_on = [fake_object.user]
}
output "user" { value = fake_object.user.value }
`;

/** The name in the cloud of the object at an address, deposed or not. */
export function nameAt(address) {
  return address.replace(/^fake_object\.(\w+)(?:\["?(\d+)"?\])?.*/, "$1$2");
}

export class World {
  /** What the configuration is asked for: a generation of its objects, or none of them at 0. */
  generation = 0;
  held;
  #lives = 0;

  constructor(client, place, directory, cliConfigFile) {
    this.client = client;
    this.place = place;
    this.directory = directory;
    this.stateFile = join(directory, "terraform.tfstate");
    this.scope = {
      configuration: { ref: { case: "directory", value: directory } },
      environment: { variables: { TF_CLI_CONFIG_FILE: cliConfigFile } },
    };
  }

  async install() {
    await this.beginAgain();
    writeFileSync(join(this.directory, "main.tf"), requireFake() + this.cloud.providerBlock() + MAIN);
    for await (const { event } of this.client.install(this.scope)) assert.notEqual(event.case, "diagnostic");
  }

  /** With an empty cloud, and a state that has never been stored. */
  async beginAgain() {
    for (const name of ["cloud", "terraform.tfstate"])
      rmSync(join(this.directory, name), { recursive: true, force: true });
    mkdirSync(this.directory, { recursive: true });
    this.cloud = new FakeCloud(join(this.directory, "cloud"));
    const name = `${basename(dirname(this.directory))}-${++this.#lives}`;
    if (this.place === "client") this.state = this.held = new HeldState();
    if (this.place !== "workspace") return;
    assert.deepEqual((await this.client.createWorkspace({ name })).diagnostics, []);
    this.state = { ref: { case: "workspace", value: { name } } };
  }

  async plan() {
    const { generation, state } = this;
    const mode = generation === 0 ? PlanMode.DESTROY : PlanMode.NORMAL;
    const request = { ...this.scope, state, mode, variables: jsonVariables({ generation }) };
    return succeeding(await collectPlan(this.client.plan({ ...request, delivery: PlanDelivery.HANDLE })));
  }

  apply(plan, onEvent = undefined) {
    return collectApply(this.client.apply({ ...this.scope, plan }), { state: this.held, onEvent });
  }

  /** The attributes of the state's objects, by id. A file and a client's records are read with no help from Furrow. */
  async stored() {
    if (this.held) return objectsInRecords(this.held.records);
    let text = existsSync(this.stateFile) ? readFileSync(this.stateFile, "utf8") : "";
    if (this.place === "workspace") {
      for await (const { tfstate, diagnostics } of this.client.exportState({ state: this.state })) {
        assert.deepEqual(diagnostics, []);
        text += Buffer.from(tfstate).toString();
      }
    }
    return objectsIn(text === "" ? [] : JSON.parse(text).resources);
  }

  /** The cloud has what the configuration asks for and no more, and the state says the same. */
  async assertConverged() {
    const objects = this.cloud.objects();
    const g = String(this.generation);
    const overlap = objects.find(({ name }) => name === "overlap0")?.id;
    const replaced = ["overlap0", "overlap1", "swap0", "swap1"].map((name) => [name, g, null]);
    const wanted =
      g === "0" ? [] : [["base", null, g], [`brief${g}`, null, null], ...replaced, ["user", null, overlap]];
    const found = objects.map(({ name, key, value }) => [name, key, value]);
    assert.deepEqual(found, wanted, "the cloud is not as configured");
    const brief = ({ id, key, value, revision }) => JSON.stringify([id, key, value, revision]);
    const stored = [...(await this.stored()).values()];
    assert.deepEqual(stored.map(brief).sort(), objects.map(brief).sort(), "the state is not as the cloud");
  }
}

export function succeeding(run) {
  assert(run.succeeded, run.diagnostics.map(({ rendered }) => rendered).join("\n"));
  return run;
}

export function objectsInRecords(records) {
  return objectsIn(Array.from(records.values(), (value) => JSON.parse(Buffer.from(value).toString())));
}

function objectsIn(resources) {
  const instances = resources.flatMap((resource) => resource.instances ?? []);
  return new Map(instances.map(({ attributes }) => [attributes.id, attributes]));
}
