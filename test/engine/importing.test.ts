import { expect, test } from "vitest";
import { plain } from "../providers/harness.js";
import { object, Project } from "./project.js";

function withObjects(project, ...names) {
  for (const name of names) project.cloud.put({ id: `${name}-1`, name, value: "remote", revision: 1 });
  return project;
}

const calls = ({ cloud }, operation) =>
  cloud.log().filter((entry) => entry.event === "begin" && entry.operation === operation);

test("import blocks find objects by id, by identity and for each of several, and only once", async () => {
  const project = new Project({
    "main.tf": `
      import {
        to = fake_object.a
        id = "a-1"
      }
      import {
        to       = fake_object.b
        identity = { id = "b-1" }
      }
      import {
        for_each = { c = "c-1", d = "d-1" }
        to       = module.m[each.key].fake_object.x[0]
        id       = each.value
      }
      module "m" {
        source   = "./m"
        for_each = toset(["c", "d"])
        name     = each.key
      }
      ${object("a", 'value = "remote"')}${object("b", 'value = "new"')}`,
    "m/main.tf": 'variable "name" {}\nresource "fake_object" "x" {\ncount = 1\nname = var.name\nvalue = "remote"\n}',
  });
  const { plan, operations, errors } = await withObjects(project, "a", "b", "c", "d").apply();
  const found = plan.changes.map(({ address, action, importing }) => [
    address.text,
    action,
    importing.id ?? plain(importing.identity),
  ]);
  expect(found).toEqual([
    ["fake_object.a", "no-op", "a-1"],
    ["fake_object.b", "update", { id: "b-1" }],
    ['module.m["c"].fake_object.x[0]', "no-op", "c-1"],
    ['module.m["d"].fake_object.x[0]', "no-op", "d-1"],
  ]);
  expect([errors, operations]).toEqual([[], ["update b"]]);
  const { identity, privateData } = project.state.objects.get("fake_object.a");
  expect([identity, String(Buffer.from(privateData))]).toEqual([
    { schemaVersion: 1, json: '{"id":"a-1"}' },
    "imported",
  ]);
  expect([(await project.plan()).plan.applyable, calls(project, "import").length]).toEqual([false, 4]);
});

test("an import block fails for a missing object, an undeclared instance or an id that is not known", async () => {
  const block = (to, id) => `import {\nto = ${to}\nid = ${id}\n}\n`;
  const { errors } = await new Project(`
    ${block("fake_object.a", '"none"')}${object("a")}
    ${block("fake_object.b[1]", '"b-1"')}${object("b", "count = 1")}
    ${block("fake_object.c", "terraform_data.later.id")}${object("c")}
    resource "terraform_data" "later" {}`).plan();
  expect(errors.sort()).toEqual(["No instance to import into", "Nothing to import", "Unusable import"]);
});

test("importing one instance evaluates what its provider needs, and nothing else", async () => {
  const project = withObjects(new Project(), "a", "setting");
  project.write(`
    variable "keys" {}
    data "fake_object" "setting" { name = "setting" }
    data "fake_object" "unrelated" { name = "unrelated" }
    ephemeral "fake_token" "t" { name = "t" }
    resource "terraform_data" "zone" {}
    locals { broken = file("missing") }
    output "o" { value = 1 }
    resource "fake_object" "a" {
      provider = fake.other
      for_each = toset(var.keys)
      value    = local.broken
    }
    ${project.cloud.providerBlock(`
      alias = "other"
      label = "\${data.fake_object.setting.value}/\${terraform_data.zone.id}"
      token = ephemeral.fake_token.t.token`)}`);
  const attempt = async (address, id) => (await project.import(address, id, { variables: { keys: ["k"] } })).errors;

  expect(await attempt('fake_object.a["k"]', "a-1")).toEqual(["Provider configuration is not known"]);
  expect(await attempt("terraform_data.zone", "z")).toEqual([]);
  expect(await attempt('fake_object.a["k"]', "a-1")).toEqual([]);
  expect(project.stored()).toEqual(['fake_object.a["k"]', "terraform_data.zone"]);
  expect([project.journal.length, project.state.outputs.size]).toEqual([2, 0]);
  expect(project.attributes('fake_object.a["k"]')).toMatchObject({ name: "a", value: "remote" });
  const ends = project.cloud.log().filter(({ event }) => event === "end");
  expect(ends.slice(-3).map(({ operation, label }) => [operation, label])).toEqual([
    ["import", "remote/z"],
    ["read", "remote/z"],
    ["close", null],
  ]);
  expect(calls(project, "read-data").map(({ name }) => name)).toEqual(["setting", "setting"]);
});

test.each([
  ["terraform_data.a[1]", "x", "No instance to import into"],
  ["terraform_data.a", "x", "No instance to import into"],
  ["module.m[1].terraform_data.b", "x", "No instance to import into"],
  ["terraform_data.other", "x", "No resource block to import into"],
  ["data.terraform_remote_state.a", "x", "Not a managed resource"],
  ["terraform_data.a[0]", "", "Nothing to import"],
  ["module.m[0].terraform_data.b", "x", "Address is taken"],
])("importing %s with the id %j is refused", async (address, id, summary) => {
  const project = new Project({
    "main.tf": 'resource "terraform_data" "a" { count = 1 }\nmodule "m" {\nsource = "./m"\ncount = 1\n}',
    "m/main.tf": 'resource "terraform_data" "b" {}',
  });
  await project.import("module.m[0].terraform_data.b", "first");
  expect([(await project.import(address, id)).errors, project.journal.length]).toEqual([[summary], 1]);
});
