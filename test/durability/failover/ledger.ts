// One workspace, its fake cloud, and all that clients have been told about it. See docs/durability.md.

import assert from "node:assert/strict";
import { readJson } from "../../../src/client/index.js";
import { FakeCloud } from "../../support/fake-cloud.mjs";
import { requireFake } from "../../support/test-provider.mjs";

/** Each apply adds an entry and then signs twice, one operation after another. The cloud logs each under its writer. */
export const MAIN = `${requireFake()}
variable "cloud" {}
variable "writer" {}
variable "entries" { type = number }

provider "fake" {
  directory = var.cloud
  label     = var.writer
}
resource "fake_object" "entry" {
  count = var.entries
  name  = "entry\${count.index}"
}
resource "fake_object" "signature" {
  name       = "signature"
  value      = var.writer
  depends_on = [fake_object.entry]
}
resource "fake_object" "witness" {
  name  = "witness"
  value = fake_object.signature.value
}
`;

/** Long enough that many faults strike during an operation. */
const OPERATION = "sleep:150";

export class Ledger {
  /** The objects that any stream has said were stored, by id, with the highest revision that it gave. */
  acknowledged = new Map();
  /** The applies that ended with success. */
  succeeded = [];
  /** The names of the objects whose create any plan has reported as interrupted. */
  reported = new Set();

  constructor(name, directory) {
    this.name = name;
    this.state = { ref: { case: "workspace", value: { name } } };
    this.cloud = new FakeCloud(directory);
    this.cloud.setFaults({ create: OPERATION, update: OPERATION });
  }

  hear = ({ event }) => {
    if (event.case === "diagnostic") {
      const [, name, index = ""] = /began to create fake_object\.(\w+)(?:\[(\d+)\])?/.exec(event.value.detail) ?? [];
      if (name) this.reported.add(name + index);
    }
    for (const { value } of event.case === "appliedChange" ? event.value.descriptions : []) {
      const { id, revision } = value?.description.case === "object" ? readJson(value.description.value.value) : {};
      if (id) this.acknowledged.set(id, Math.max(revision, this.acknowledged.get(id) ?? 0));
    }
  };

  /** Throws at the first broken guarantee. `admin` may read raw state. */
  async verify(admin) {
    const { versions } = await admin.listWorkspaceVersions({ name: this.name, pageSize: 1000 });
    const stored = await this.#objects(admin, 0);
    for (const [id, revision] of this.acknowledged) {
      assert(stored.get(id)?.revision >= revision, `revision ${revision} of ${id} was acknowledged, and is lost`);
    }
    for (const { runId, writer, entries } of this.succeeded) {
      const own = versions.filter((version) => version.runId === runId);
      assert.equal(own.length, 1, `run ${runId} succeeded, and has ${own.length} versions`);
      const objects = [...(await this.#objects(admin, own[0].number)).values()];
      const signatures = objects.filter(({ value }) => value === writer);
      assert.deepEqual([objects.length, signatures.length], [entries + 2, 2], `run ${runId} has another's version`);
    }
    const serials = versions.map(({ state }) => Number(state.serial)).reverse();
    assert.deepEqual(
      serials,
      Array.from(serials.keys(), (i) => i + 1),
      "a version was not made from the one before",
    );
    const counts = this.succeeded.map(({ entries }) => entries);
    assert.equal(new Set(counts).size, counts.length, "two applies succeeded from the same state");

    const untracked = this.cloud.objects().filter(({ id }) => !stored.has(id));
    for (const { id, name } of untracked) assert(this.reported.has(name), `${id} is untracked, and was never reported`);
    return {
      acknowledgedObjects: this.acknowledged.size,
      providerOperations: this.#verifyOneWriter(),
      versions: versions.length,
      recoveredVersions: versions.filter(({ recovered }) => recovered).length,
      untrackedAndReported: untracked.length,
    };
  }

  /** By the cloud's own log: once a writer has begun an operation, no earlier one begins or ends any. */
  #verifyOneWriter() {
    const log = this.cloud.log().filter(({ operation }) => /^(create|update|delete)$/.test(operation));
    const turns = log.map(({ label }) => label).filter((label, i, all) => label !== all[i - 1]);
    const returned = turns.filter((label, i) => turns.indexOf(label) < i);
    assert.deepEqual(returned, [], "a writer went on after another had begun");
    return log.filter(({ event }) => event === "begin").length;
  }

  async #objects(admin, version) {
    const pieces = [];
    const state = { ref: { case: "workspace", value: { name: this.name, version } } };
    for await (const { tfstate, diagnostics } of admin.exportState({ state })) {
      assert.deepEqual(diagnostics, []);
      pieces.push(tfstate);
    }
    const { resources = [] } = JSON.parse(Buffer.concat(pieces).toString() || "{}");
    return new Map(
      resources.flatMap(({ instances }) => instances).map(({ attributes }) => [attributes.id, attributes]),
    );
  }
}
