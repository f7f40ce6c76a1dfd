import { describe, expect, test } from "vitest";
import { object, Project } from "./project.js";

describe.each([5, 6])("with protocol %i", (protocol) => {
  test("an object is created, left alone, updated, replaced and deleted", async () => {
    const project = new Project(object("a", 'value = "1"'), { protocol });
    expect((await project.apply()).operations).toEqual(["create a"]);
    expect((await project.plan()).plan).toMatchObject({ applyable: false, complete: true });
    expect((await project.write(object("a", 'value = "2"')).apply()).operations).toEqual(["update a"]);

    const replaced = await project.write(object("a", 'key = "k"')).apply();
    expect(replaced.plan.changes[0]).toMatchObject({
      action: "delete-then-create",
      reason: "replace_because_cannot_update",
    });
    expect(replaced.operations).toEqual(["delete a", "create a"]);

    expect((await project.write("").apply()).operations).toEqual(["delete a"]);
    expect([project.stored(), project.cloud.objects()]).toEqual([[], []]);
  });
});

test("a computed value is unknown in the plan, and reaches its readers and outputs in the apply", async () => {
  const project = new Project(`${object("a")}${object("b", "value = local.id")}
    locals { id = fake_object.a.id }
    output "seen" { value = fake_object.b.value }`);
  const { plan, operations } = await project.apply();
  expect(plan.outputs[0].after.kind).toBe("unknown");
  expect(operations).toEqual(["create a", "create b"]);
  expect(project.outputs()).toEqual({ seen: "a-1" });
  expect(project.state.objects.get("fake_object.b").dependencies).toEqual(["fake_object.a"]);
});

test("instances that count or for_each no longer give are deleted, each with its reason", async () => {
  const block = (repetition) => `resource "fake_object" "a" {\n${repetition}\nname = "a"\n}`;
  const project = new Project(block("count = 2"));
  const reasons = async (repetition) =>
    (await project.write(block(repetition)).apply()).plan.changes.flatMap(({ reason }) => reason ?? []);
  await project.apply();
  expect(await reasons("count = 1")).toEqual(["delete_because_count_index"]);
  expect(await reasons('for_each = toset(["x", "y"])')).toEqual(["delete_because_wrong_repetition"]);
  expect(await reasons("for_each = { x = 1 }")).toEqual(["delete_because_each_key"]);
  expect(project.stored()).toEqual(['fake_object.a["x"]']);
});

test("refresh finds drift, which a refresh-only apply stores and a normal one repairs", async () => {
  const project = new Project(object("a", 'value = "1"') + object("b"));
  await project.apply();
  project.cloud.put({ ...project.cloud.objects()[0], value: "edited" });
  project.cloud.remove("b-1");
  expect((await project.plan({ refresh: false })).actions).toEqual([]);

  const refreshed = await project.apply({ mode: "refresh-only" });
  expect(refreshed.plan.drift.map(({ action }) => action)).toEqual(["update", "delete"]);
  expect([refreshed.operations, project.stored()]).toEqual([[], ["fake_object.a"]]);
  expect(project.attributes("fake_object.a").value).toBe("edited");
  expect((await project.plan()).actions).toEqual(["update fake_object.a", "create fake_object.b"]);
});

test("a destroy deletes dependents first, and leaves neither data nor outputs", async () => {
  const project = new Project(`${object("a")}${object("b", "depends_on = [fake_object.a]")}
    data "fake_object" "d" { name = "x" }
    output "id" { value = fake_object.b.id }`);
  await project.apply();
  expect((await project.apply({ mode: "destroy" })).operations).toEqual(["delete b", "delete a"]);
  expect([project.stored(), project.outputs()]).toEqual([[], {}]);
});

test("a data source waits for the apply only while something that it names is changing", async () => {
  const project = new Project(`${object("a", 'value = "v"')}
    data "fake_object" "d" { name = fake_object.a.name }
    output "found" { value = data.fake_object.d.value }`);
  const { plan } = await project.apply();
  expect(plan.changes[0]).toMatchObject({ action: "read", reason: "read_because_dependency_pending" });
  expect(project.outputs()).toEqual({ found: "v" });
  expect((await project.plan()).actions).toEqual([]);
});

test("each alias has a process of its own, and may be configured from a resource", async () => {
  const project = new Project();
  const aliased = project.cloud.providerBlock('alias = "inner"\nlabel = fake_object.a.id');
  await project.write(aliased + object("a") + object("b", "provider = fake.inner")).apply();
  const [a, b] = project.cloud.log().filter(({ event, operation }) => event === "end" && operation === "create");
  expect(b.label).toBe("a-1");
  expect(b.pid).not.toBe(a.pid);
  expect((await project.apply({ mode: "destroy" })).operations).toEqual(["delete b", "delete a"]);
});

test("no more operations run at once than the parallelism allows", async () => {
  const project = new Project('resource "fake_object" "a" {\ncount = 9\nname = "a${count.index}"\n}');
  project.cloud.setFaults({ create: "sleep:30" });
  const { events } = await project.apply({ parallelism: 3 });
  let [running, most] = [0, 0];
  for (const { status } of events.filter(({ operation }) => operation === "create")) {
    running += status === "started" ? 1 : -1;
    most = Math.max(most, running);
  }
  expect(most).toBe(3);
});

test("an output that stays null is planned without a type", async () => {
  const { plan } = await new Project('output "none" { value = tostring(null) }').plan();
  expect(plan.outputs).toMatchObject([{ action: "no-op", after: { kind: "null", type: { kind: "dynamic" } } }]);
});

test("instances share only what is the same for all of them", async () => {
  const project = new Project({
    "main.tf":
      'module "m" {\nsource = "./m"\ncount = 2\nv = upper("m${count.index}")\n}\noutput "o" { value = module.m[*].o }',
    "m/main.tf": `variable "v" {}
      resource "terraform_data" "a" {
        count = 2
        input = [lower(var.v), [for x in ["p", "q"] : upper(x)], tostring(count.index), lower(uuid())]
      }
      output "o" { value = terraform_data.a[*].output }`,
  });
  await project.apply();
  const rows = project.outputs().o.flat();
  expect(rows.map((row) => row.slice(0, 3).flat().join(""))).toEqual(["m0PQ0", "m0PQ1", "m1PQ0", "m1PQ1"]);
  expect(new Set(rows.map((row) => row[3])).size).toBe(4);
});
