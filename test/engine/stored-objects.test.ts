import { expect, test } from "vitest";
import { plain } from "../providers/harness.js";
import { object, Project } from "./project.js";

const text = (bytes) => bytes && Buffer.from(bytes).toString();
const flat = (keys) => ({ flatmap: new Map(Object.entries(keys)) });
const moved = (from, to) => `moved {\nfrom = ${from}\nto = ${to}\n}\n`;

/** Edits a stored object, as another release would have left it. */
function alter(project, address, fields) {
  const objects = new Map(project.state.objects);
  project.state = { ...project.state, objects: objects.set(address, { ...objects.get(address), ...fields }) };
}

test("private data and identity go from each call to the next", async () => {
  const project = new Project(object("a"));
  await project.apply();
  const start = project.cloud.log().length;
  const { plan } = await project.write(object("a", 'value = "new"')).apply();
  expect([plain(plan.changes[0].beforeIdentity), plain(plan.changes[0].afterIdentity)]).toEqual([
    { id: "a-1" },
    { id: "a-1" },
  ]);
  await project.apply({ replace: ["fake_object.a"], refresh: false });
  const calls = project.cloud
    .log()
    .slice(start)
    .filter(({ event, type, operation }) => event === "begin" && type && operation !== "validate");
  expect(calls.map((call) => `${call.operation} ${call.private}`)).toEqual([
    ...["read applied", "plan applied", "plan applied", "update planned"],
    ...["plan applied", "plan applied", "delete planned", "plan undefined", "create planned"],
  ]);
  const { identity, privateData } = project.state.objects.get("fake_object.a");
  expect([identity.json, text(privateData)]).toEqual(['{"id":"a-2"}', "applied"]);
});

test("older schemas and identities are upgraded, also from flat keys, and newer ones are refused", async () => {
  const project = new Project(object("a") + object("b"));
  await project.apply();
  const identity = { schemaVersion: 0, json: '{"key":"a-1"}' };
  alter(project, "fake_object.a", { schemaVersion: 0, attributes: { json: '{"id":"a-1","title":"a"}' }, identity });
  alter(project, "fake_object.b", { schemaVersion: 0, attributes: flat({ id: "b-1", title: "b" }) });
  expect((await project.apply({ refresh: false })).actions).toEqual([]);
  for (const name of ["a", "b"]) {
    const stored = project.state.objects.get(`fake_object.${name}`);
    expect(stored).toMatchObject({ schemaVersion: 1, identity: { schemaVersion: 1, json: `{"id":"${name}-1"}` } });
    expect([project.attributes(`fake_object.${name}`).name, text(stored.privateData)]).toEqual([name, "applied"]);
  }

  alter(project, "fake_object.a", { schemaVersion: 2 });
  alter(project, "fake_object.b", { identity: { ...identity, schemaVersion: 2 } });
  expect((await project.plan()).errors).toEqual(new Array(2).fill("Object is newer than its provider"));
});

test("a move to another type or provider converts the object, or fails and deletes nothing", async () => {
  const legacy = 'resource "fake_legacy" "a" { name = "a" }\n';
  const project = new Project(`${legacy}${object("b")}resource "terraform_data" "c" {}`);
  await project.apply();
  const refused = await project.write(object("c") + moved("terraform_data.c", "fake_object.c")).plan();
  expect([refused.errors, refused.plan.applyable]).toEqual([["Cannot move from terraform_data"], false]);

  const { provider } = project.state.objects.get("fake_object.b");
  const source = "furrow.test/former/fake";
  alter(project, "fake_object.b", { provider: { ...provider, source, text: `provider["${source}"]` } });
  const { plan, errors, operations } = await project
    .write(
      `${object("a")}resource "fake_object" "new" { name = "b" }\nresource "terraform_data" "c" {}
      ${moved("fake_legacy.a", "fake_object.a")}${moved("fake_object.b", "fake_object.new")}`,
    )
    .apply();
  expect([errors, operations]).toEqual([[], []]);
  expect(plan.changes.map(({ previousAddress }) => previousAddress?.text)).toEqual([
    "fake_legacy.a",
    "fake_object.b",
    undefined,
  ]);
  const a = project.state.objects.get("fake_object.a");
  expect([a.schemaVersion, a.identity.json, text(a.privateData)]).toEqual([1, '{"id":"a-1"}', "applied"]);
  expect(project.state.objects.get("fake_object.new").provider.source).toBe(provider.source);
});

test("expressions see a flat object without its provider being configured", async () => {
  const project = new Project('resource "fake_shape" "a" { name = "a" }');
  await project.apply();
  const keys = { id: "a-1", "rules.#": "1", "rules.0.port": "80", "list.#": "1", "list.0.hidden": "h" };
  alter(project, "fake_shape.a", { attributes: flat(keys) });
  const before = project.cloud.log().length;
  const { answers } = await project.inspect([
    "[fake_shape.a.rules[0].port, length(fake_shape.a.set), issensitive(fake_shape.a.list[0].hidden)]",
  ]);
  expect([plain(answers[0].value), project.cloud.log().length]).toEqual([[80, 0, true], before]);
});
