import { expect, test } from "vitest";
import { object, Project } from "./project.js";

const CREATE_FIRST = "lifecycle { create_before_destroy = true }";

test("create_before_destroy spreads to what a block depends on", async () => {
  const files = (key) => object("a", `key = "${key}"`) + object("b", `key = fake_object.a.id\n${CREATE_FIRST}`);
  const project = new Project(files("1"));
  await project.apply();
  expect((await project.write(files("2")).apply()).operations).toEqual([
    "create a",
    "create b",
    "delete b",
    "delete a",
  ]);
});

test("a failed create leaves the old object in place, and a failed delete leaves it deposed", async () => {
  const project = new Project(object("a", CREATE_FIRST));
  await project.apply();
  project.write(object("a", `key = "new"\n${CREATE_FIRST}`)).cloud.setFaults({ create: "fail" });
  await project.apply();
  expect(project.stored()).toEqual(["fake_object.a"]);

  project.cloud.setFaults({ delete: "fail" });
  const { plan } = await project.apply();
  expect([...project.state.objects.keys()]).toContain(
    `fake_object.a (deposed object ${plan.changes[0].deletion.deposeAs})`,
  );
  project.cloud.setFaults({});
  expect((await project.apply()).actions).toEqual(["delete fake_object.a (deposed)"]);
  expect(project.cloud.objects().map(({ key }) => key)).toEqual(["new"]);
});

test("replacing what a provider is configured from, while deleting with that provider, warns and goes on", async () => {
  const project = new Project();
  const inner = project.cloud.providerBlock('alias = "inner"\nlabel = fake_object.cluster.id');
  await project.write(inner + object("cluster") + object("pod", "provider = fake.inner")).apply();
  const planned = await project.write(inner + object("cluster", 'key = "new"')).plan();
  expect(planned.warnings).toContain("Operations are out of their usual order");
  expect((await project.applyPlan(planned.plan)).operations).toEqual([
    "delete cluster",
    "create cluster",
    "delete pod",
  ]);
});

test("prevent_destroy may be computed, and also guards an instance that a smaller count drops", async () => {
  const project = new Project(`
    variable "n" { default = 2 }
    variable "guard" { default = true }
    resource "terraform_data" "a" {
      count = var.n
      lifecycle { prevent_destroy = var.guard }
    }`);
  await project.apply();
  expect((await project.plan({ variables: { n: 1 } })).errors).toEqual(["Object is protected from deletion"]);
  expect((await project.plan({ mode: "destroy" })).errors).toHaveLength(2);
  expect((await project.plan({ variables: { n: 1, guard: false } })).actions).toEqual(["delete terraform_data.a[1]"]);
});

test("with destroy = false an object is forgotten: when replaced, and after its block has gone", async () => {
  const kept = (key) => object("a", `key = "${key}"\nlifecycle { destroy = false }`);
  const project = new Project(kept("1"));
  await project.apply();
  expect((await project.write(kept("2")).apply()).actions).toEqual(["create-then-forget fake_object.a"]);
  expect((await project.write("").apply()).actions).toEqual(["forget fake_object.a"]);
  expect([project.stored(), project.cloud.changes()]).toEqual([[], ["create a", "create a"]]);
});

test("a block that is not enabled has no instance, and is null to its readers", async () => {
  const project = new Project(`
    variable "on" {}
    resource "terraform_data" "a" {
      lifecycle { enabled = var.on }
    }
    output "absent" { value = terraform_data.a == null }`);
  await project.apply({ variables: { on: true } });
  const { plan } = await project.apply({ variables: { on: false } });
  expect([plan.changes[0].reason, project.outputs()]).toEqual(["delete_because_enabled_false", { absent: true }]);
});

test("an exclusion leaves out a block and what needs it; in a destroy, a block and what it needs", async () => {
  const project = new Project(`
    resource "terraform_data" "a" {}
    resource "terraform_data" "b" { input = terraform_data.a.id }
    resource "terraform_data" "c" { input = terraform_data.b.id }`);
  const excludes = ["terraform_data.b"];
  expect((await project.plan({ excludes })).actions).toEqual(["create terraform_data.a"]);
  await project.apply();
  expect((await project.plan({ excludes, mode: "destroy" })).actions).toEqual(["delete terraform_data.c"]);
});

test("each instance of a provider with for_each serves the objects that choose it, also to delete them", async () => {
  const project = new Project();
  const files = (keys) => ({
    "main.tf": `${project.cloud.providerBlock('alias = "by"\nfor_each = toset(["x", "y"])\nlabel = each.key')}
      module "m" {
        source    = "./m"
        for_each  = toset(${JSON.stringify(keys)})
        providers = { fake = fake.by[each.key] }
      }
      ${object("own", 'provider = fake.by["y"]')}`,
    "m/main.tf": object("a"),
  });
  await project.write(files(["x", "y"])).apply();
  await project.write(files(["y"])).apply();
  const done = project.cloud.log().filter(({ event, operation }) => event === "end" && /create|delete/.test(operation));
  expect(done.map(({ operation, name, label }) => `${operation} ${name} ${label}`).sort()).toEqual([
    "create a x",
    "create a y",
    "create own y",
    "delete a x",
  ]);
});

test("a block with no instances passes its checks, and one that is not reached is unknown", async () => {
  const checked = (name, count) => `resource "terraform_data" "${name}" {
    count = ${count}
    lifecycle {
      precondition {
        condition     = count.index >= 0
        error_message = "Negative."
      }
    }
  }\n`;
  const project = new Project(checked("none", 0) + checked("skipped", 1));
  await project.apply({ targets: ["terraform_data.none"] });
  expect(project.state.checks.map(({ status, instances }) => [status, instances])).toEqual([
    ["pass", []],
    ["unknown", []],
  ]);
});

test("an output keeps what a targeted apply knows of it", async () => {
  const project = new Project(`
    resource "terraform_data" "a" {
      count = 2
      input = count.index
    }
    output "o" { value = terraform_data.a[*].output }`);
  await project.apply({ targets: ["terraform_data.a[1]"] });
  expect(project.outputs()).toEqual({ o: [null, 1] });
});

test("an orphan is shown as it was stored, and what has happened to it since is drift", async () => {
  const project = new Project(object("a", 'value = "stored"'));
  await project.apply();
  project.cloud.put({ ...project.cloud.objects()[0], value: "edited" });
  const { plan } = await project.write("").plan();
  const values = [plan.changes[0].before, plan.drift[0].after].map(({ entries }) => entries.get("value").value);
  expect(values).toEqual(["stored", "edited"]);
});
