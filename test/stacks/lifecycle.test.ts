import { expect, test } from "vitest";
import { block, component, REQUIRE_FAKE, StackProject } from "./project.js";

const after = (name, other, ...lines) =>
  component(name, "node", `inputs = { value = component.${other}.value }`, ...lines);
const removed = (from, ...lines) => block("removed", `from = ${from}`, 'source = "./node"', ...lines);
const inCloud = (name, ...lines) =>
  component(name, "cloud", `inputs = { name = "${name}" }`, "providers = { fake = provider.fake.main }", ...lines);
const CHAIN = after("a", "b") + after("b", "c") + component("c", "node");

function withCloud(stack) {
  const project = new StackProject("");
  return project.write(REQUIRE_FAKE + project.provider("main") + stack);
}

test("components are made in dependency order and destroyed in reverse, which leaves nothing", async () => {
  const project = new StackProject(`${CHAIN}${component("d", "empty")}variable "v" { type = number }`);
  const variables = { v: 1 };
  const made = await project.apply({ variables });
  expect(made.operations).toEqual(["create component.c", "create component.b", "create component.a"]);
  expect(new Set(made.entries.flatMap(({ begins }) => begins?.id ?? [])).size).toBe(3);
  expect(project.components()).toEqual(["component.a", "component.b", "component.c", "component.d"]);
  expect((await project.plan({ variables })).plan).toMatchObject({ applyable: false, complete: true });

  const destroyed = await project.apply({ mode: "destroy", variables });
  expect(destroyed.operations).toEqual(["delete component.a", "delete component.b", "delete component.c"]);
  expect(project.state).toMatchObject({ objects: new Map(), components: undefined, inputs: undefined });
  expect((await project.plan({ mode: "destroy", variables })).plan.applyable).toBe(false);
});

test.each([
  [10, ["started", "started", "completed", "completed"]],
  [1, ["started", "completed", "started", "completed"]],
])("independent components share a parallelism of %i", async (parallelism, statuses) => {
  const project = withCloud(inCloud("a") + inCloud("b"));
  project.cloud.setFaults({ create: "sleep:50" });
  const { events } = await project.apply({ parallelism });
  expect(events.flatMap(({ operation, status }) => (operation === "create" ? status : []))).toEqual(statuses);
});

test("an unknown for_each defers its component and all downstream, and keeps what is stored", async () => {
  const stack = (keys) =>
    component("keys", "node", `inputs = { value = ${keys} }`) +
    component("each", "node", "for_each = toset(component.keys.value)") +
    component("last", "empty", "depends_on = [component.each]");
  const project = new StackProject(stack('["a", "b"]'));
  const first = await project.apply();
  expect(first.components).toEqual([
    "create component.each[*] (deferred)",
    "create component.keys",
    "create component.last (deferred)",
  ]);
  expect(first.plan.complete).toBe(false);
  expect(project.components()).toEqual(["component.keys"]);
  expect((await project.apply()).plan.complete).toBe(true);

  project.write(stack('["a"]'));
  expect((await project.apply()).operations).toEqual(["update component.keys"]);
  expect((await project.apply()).operations).toEqual(['delete component.each["b"]']);
});

test("a component that is only partly planned is applied that far, and holds back the next", async () => {
  const own = `resource "terraform_data" "n" { input = 2 }
    resource "terraform_data" "many" { count = terraform_data.n.output }
    output "value" { value = length(terraform_data.many) }`;
  const project = new StackProject(component("a", "own") + after("b", "a"), { "own/main.tf": own });
  const first = await project.apply();
  expect(first.components).toEqual(["create component.a (partly)", "create component.b (deferred)"]);
  expect(first.deferred).toEqual([
    "instance_count_unknown component.a.terraform_data.many[*]",
    "deferred_prereq component.b.terraform_data.this",
  ]);
  expect(first.operations).toEqual(["create component.a"]);
  expect((await project.apply()).components).toEqual(["update component.a", "create component.b"]);
});

test("a failure holds back only what depends on it, and a destroy clears up after it", async () => {
  const project = withCloud(inCloud("a") + inCloud("b", "depends_on = [component.a]") + inCloud("c"));
  project.cloud.setFaults({ "create:a": "fail-after" });
  expect((await project.apply()).errors).toHaveLength(1);
  expect(project.components()).toEqual(["component.a", "component.c"]);
  project.cloud.setFaults({});
  await project.apply({ mode: "destroy" });
  expect([project.components(), project.cloud.objects()]).toEqual([[], []]);
});

test("a provider that cannot be configured fails its component, and what follows that", async () => {
  const project = withCloud(inCloud("a") + component("b", "node", "depends_on = [component.a]"));
  const { plan } = await project.plan();
  project.cloud.setFaults({ configure: "fail" });
  expect(await project.applyPlan(plan)).toMatchObject({ errors: [expect.any(String)], operations: [] });
});

test("a failed delete keeps what its component depends on", async () => {
  const project = withCloud(inCloud("a") + inCloud("b", "depends_on = [component.a]"));
  await project.apply();
  project.cloud.setFaults({ "delete:b": "fail" });
  expect((await project.apply({ mode: "destroy" })).operations).toEqual([]);
  expect(project.components()).toEqual(["component.a", "component.b"]);
});

test("a cancelled apply starts no further component", async () => {
  const project = new StackProject(CHAIN);
  const cancel = new AbortController();
  const onEvent = ({ operation, status }) => operation === "create" && status === "completed" && cancel.abort();
  expect(await project.apply({ signal: cancel.signal, onEvent })).toMatchObject({
    errors: ["Run cancelled"],
    operations: ["create component.c"],
  });
});

test("a component needs a removed block to go, and stored dependencies order those that do", async () => {
  const project = new StackProject(CHAIN + component("hollow", "empty"));
  await project.apply();
  expect((await project.write(after("b", "c") + component("c", "node")).plan()).errors).toEqual([
    "Component is gone without a removed block",
  ]);
  expect((await project.write(CHAIN + removed("component.a")).plan()).errors).toEqual([
    "Component is both declared and removed",
  ]);
  project.write(["c", "b", "a"].map((name) => removed(`component.${name}`)).join(""));
  expect((await project.apply()).operations).toEqual([
    "delete component.a",
    "delete component.b",
    "delete component.c",
  ]);
  expect(project.components()).toEqual([]);
  expect((await project.plan()).plan.applyable).toBe(false);
});

test("a removed component waits until its users have let go, in a later round if need be", async () => {
  const project = new StackProject(after("user", "old") + component("old", "node"));
  await project.apply();
  project.write(
    removed("component.old") +
      component("seed", "node") +
      component("new", "node", "for_each = toset([component.seed.value])") +
      component("user", "node", 'inputs = { value = "new" }', "depends_on = [component.new]"),
  );
  expect((await project.apply()).components).toContain("delete component.old (deferred)");
  expect((await project.apply()).operations).toEqual([
    'create component.new["x"]',
    "update component.user",
    "delete component.old",
  ]);
});

test("removed blocks repeat, and can leave objects in existence", async () => {
  const project = new StackProject(component("a", "node", 'for_each = toset(["x", "y", "z"])'));
  await project.apply();
  const keep = block("lifecycle", "destroy = false");
  project.write(
    component("a", "node", 'for_each = toset(["x"])') +
      removed("component.a[each.key]", 'for_each = toset(["y"])', keep),
  );
  const planned = await project.plan();
  expect(planned.components).toEqual(['no-op component.a["x"]', 'forget component.a["y"]', 'delete component.a["z"]']);
  expect(planned.warnings).toEqual(["Objects will be left behind"]);
  expect((await project.applyPlan(planned.plan)).operations).toEqual(['delete component.a["z"]']);
  expect([...project.state.objects.keys()]).toEqual(['component.a["x"].terraform_data.this']);
});

test("a removed stack is taken down with its own providers, in reverse", async () => {
  const project = new StackProject("");
  const inner =
    REQUIRE_FAKE +
    project.provider("main", { config: "label = var.label" }) +
    block('variable "label"', "type = string") +
    inCloud("a") +
    inCloud("b", "depends_on = [component.a]");
  const files = { "site/main.tfcomponent.hcl": inner.replaceAll("./cloud", "../cloud") };
  const call = ['source = "./site"', 'inputs = { label = "l" }'];
  await project.write(block('stack "site"', 'for_each = toset(["k"])', ...call), files).apply();
  expect((await project.write("", files).plan()).errors).toEqual(["Component is gone without a removed block"]);
  const { operations } = await project.write(block("removed", "from = stack.site", ...call), files).apply();
  expect(operations).toEqual(['delete stack.site["k"].component.b', 'delete stack.site["k"].component.a']);
  expect([project.components(), project.cloud.objects()]).toEqual([[], []]);
});

test("an instance whose provider went with its key needs another from a removed block", async () => {
  const project = new StackProject("");
  const stack = (keys) =>
    REQUIRE_FAKE +
    project.provider("main") +
    project.provider("each", { forEach: keys }) +
    component(
      "a",
      "cloud",
      `for_each = ${keys}`,
      "inputs = { name = each.key }",
      "providers = { fake = provider.fake.each[each.key] }",
    );
  await project.write(stack('toset(["x", "y"])')).apply();
  expect((await project.write(stack('toset(["x"])')).plan()).errors).toEqual(["Provider configuration is gone"]);
  const removal = block(
    "removed",
    'from = component.a["y"]',
    'source = "./cloud"',
    "providers = { fake = provider.fake.main }",
  );
  expect((await project.write(stack('toset(["x"])') + removal).apply()).operations).toEqual([
    'delete component.a["y"]',
  ]);
});

test("a refresh stores what has drifted, and creates nothing", async () => {
  const project = withCloud(inCloud("a"));
  await project.apply();
  project.cloud.remove("a-1");
  project.write(REQUIRE_FAKE + project.provider("main") + inCloud("a") + inCloud("b"));
  const { plan, operations } = await project.apply({ mode: "refresh-only" });
  expect(plan.drift.map(({ action, address }) => `${action} ${address.text}`)).toEqual([
    "delete component.a.fake_object.this",
  ]);
  expect([operations, project.state.objects.size, project.components()]).toEqual([[], 0, ["component.a"]]);
});

test("one instance can be replaced, but nothing can be targeted", async () => {
  const project = new StackProject(component("a", "node") + component("b", "node"));
  await project.apply();
  const { operations } = await project.apply({ replace: ["component.b.terraform_data.this"] });
  expect(operations).toEqual(["delete component.b", "create component.b"]);
  expect((await project.plan({ targets: ["component.a"] })).errors).toEqual(["Not supported in a stack"]);
});
