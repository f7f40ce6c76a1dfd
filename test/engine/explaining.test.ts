import { expect, test } from "vitest";
import { textAt } from "../../src/diagnostics/index.js";
import { renderExplanation } from "../../src/render/index.js";
import { EMPTY_STATE } from "../../src/state/index.js";
import { Project } from "./project.js";

/** Plans, and explains one address. `text` is without places, and `ends` has the root causes. */
async function why(project, address, options = {}) {
  const { plan, errors } = await project.plan(options);
  expect(errors).toEqual([]);
  const { explanation, diagnostics } = await project.explain(plan, address);
  expect(diagnostics).toEqual([]);
  const { causes } = explanation;
  const leaves = causes.filter(({ because }) => because.length === 0);
  return {
    causes,
    kinds: causes.map(({ kind }) => kind),
    text: renderExplanation(explanation, { color: false }).replace(/ \(\S+:\d+\)$/gm, ""),
    ends: leaves.map(({ kind, subject, range }) => `${kind} ${subject || (range && textAt(range))}`),
  };
}

async function applied(files, options = {}) {
  const project = new Project(files);
  expect((await project.apply(options)).errors).toEqual([]);
  return project;
}

const data = (name, body = "") => `resource "terraform_data" "${name}" {\n${body}\n}\n`;
const variable = (name, value = '"old"') => `variable "${name}" { default = ${value} }\n`;
const changed = { variables: { v: "new" } };

test("a cascade of replacements leads to the variable that began it", async () => {
  const project = await applied(`${variable("v")}${variable("other")}
    resource "fake_object" "subnet" {
      name  = "subnet"
      key   = var.v
      value = var.other
    }
    resource "fake_object" "web" {
      name = "web"
      key  = "\${var.other}-\${fake_object.subnet.id}"
    }`);
  const { text, causes } = await why(project, "fake_object.web", changed);
  expect(text).toBe(`fake_object.web is replaced
  because fake_object.web.key is known only after apply, which forces replacement
  because fake_object.subnet.id is known only after apply
  because fake_object.subnet is replaced
  because fake_object.subnet.key changes from "old" to "new", which forces replacement
  because the value comes from var.v, which is set for this plan
`);
  expect(causes.slice(-2).map(({ range }) => textAt(range))).toEqual(["key   = var.v", 'variable "v"']);
});

test("only the part that changes is followed, through locals, each.value and modules", async () => {
  const project = await applied({
    "main.tf": `${variable("v")}${variable("w")}
      locals { all = { a = { x = var.w, y = var.w }, b = merge({ x = var.w, y = var.w }, { x = var.v }) } }
      module "m" {
        source   = "./m"
        for_each = { for name, one in local.all : name => one }
        in       = each.value
      }
      ${data("a", 'input = { same = var.w, moves = true ? module.m["b"].out.x : var.w }')}`,
    "m/main.tf": 'variable "in" {}\noutput "out" { value = var.in }',
  });
  const { causes, kinds, ends } = await why(project, "terraform_data.a", changed);
  expect(kinds).toEqual(["change", "attribute", "module_output", "module_input", "repetition", "local", "variable"]);
  expect([causes[1].subject, causes[5].subject]).toEqual(["terraform_data.a.input.moves", "local.all.b.x"]);
  expect(ends).toEqual(["variable var.v"]);
});

test.each([
  ["terraform_data.n[1].id", ["terraform_data.n[1]"]],
  ["terraform_data.n[0 + 1].id", ["terraform_data.n[1]"]],
  ["element(terraform_data.n[*].id, 4)", ["terraform_data.n[1]"]],
  ["[for one in terraform_data.n : one.id][2]", ["terraform_data.n[2]"]],
  ['join(",", terraform_data.n[*].id)', ["terraform_data.n[1]", "terraform_data.n[2]"]],
])("%s leads to the right instances", async (expression, instances) => {
  const project = await applied(data("n", "count = 3") + data("a", `triggers_replace = ${expression}`));
  const { ends } = await why(project, "terraform_data.a", { replace: ["terraform_data.n[1]", "terraform_data.n[2]"] });
  expect(ends).toEqual(instances.map((address) => `requested ${address}`));
});

test("nested and dynamic blocks are followed to the element that changes", async () => {
  const project = await applied(`${variable("v")}${variable("w")}
    resource "fake_shape" "a" {
      name = "a"
      list { label = var.w }
      dynamic "list" {
        for_each = [var.w, var.v]
        content { label = list.value }
      }
    }`);
  const { causes, ends } = await why(project, "fake_shape.a", changed);
  expect([causes[1].subject, ends]).toEqual(["fake_shape.a.list[2].label", ["variable var.v"]]);
});

test("an update may come from text, a removed argument or an impure function", async () => {
  const project = await applied(data("a", 'input = "1"') + data("b", "input = 1") + data("c", "input = uuid()"));
  project.write(data("a", 'input = upper("x")') + data("b") + data("c", "input = uuid()"));
  expect((await why(project, "terraform_data.a")).ends).toEqual(['literal upper("x")']);
  expect((await why(project, "terraform_data.b")).text).toContain("no longer sets it");
  expect((await why(project, "terraform_data.c")).ends).toEqual(["function uuid"]);
});

test("drift explains an update, what a data source reads, and a create", async () => {
  const project = await applied(`resource "fake_object" "a" {
      name  = "a"
      value = "mine"
    }
    data "fake_object" "far" { name = "far" }
    ${data("b", "input = data.fake_object.far.value")}`);
  const [object] = project.cloud.objects();
  project.cloud.put({ ...object, value: "theirs" });
  project.cloud.put({ ...object, id: "far-1", name: "far" });
  expect((await why(project, "fake_object.a")).ends).toEqual(["drift fake_object.a.value"]);
  expect((await why(project, "fake_object.a", { mode: "refresh-only" })).ends).toEqual(["drift fake_object.a.value"]);
  expect((await why(project, "terraform_data.b")).ends).toEqual(["data_source data.fake_object.far.value"]);
  project.cloud.remove(object.id);
  expect((await why(project, "fake_object.a")).ends).toEqual(["drift fake_object.a"]);
});

test("each reason for a delete is told", async () => {
  const calls = (count) => `module "m" {\nsource = "./m"\ncount = ${count}\n}\n${variable("n", 2)}`;
  const blocks = data("count", "count = var.n") + data("each", 'for_each = toset(slice(["a", "b"], 0, var.n))');
  const gone = data("gone") + data("kept") + data("lost") + data("keys");
  const project = await applied({ "main.tf": calls(1) + blocks + gone, "m/main.tf": data("a") });
  project.write({
    "main.tf": `${calls(0)}${blocks}${data("keys", "for_each = {}")}
      removed {
        from = terraform_data.kept
        lifecycle { destroy = false }
      }
      moved {
        from = terraform_data.lost
        to   = terraform_data.nowhere
      }`,
    "m/main.tf": data("a"),
  });
  const text = async (address, options = {}) => (await why(project, address, { variables: { n: 1 }, ...options })).text;
  expect(await text("terraform_data.count")).toBe(`terraform_data.count[1] is deleted
  because the count of terraform_data.count no longer gives [1]
  because the value comes from var.n, which is set for this plan
`);
  expect(await text("terraform_data.each")).toContain('the for_each of terraform_data.each no longer gives ["b"]');
  expect(await text("module.m")).toContain("the count of module.m no longer gives [0]");
  expect(await text("terraform_data.gone")).toContain("does not declare terraform_data.gone any more");
  expect(await text("terraform_data.kept")).toContain(
    "a removed block names terraform_data.kept, with destroy = false",
  );
  expect(await text("terraform_data.keys")).toContain("now uses for_each");
  expect(await text("terraform_data.lost")).toMatch(
    /where it moves to\n.*takes terraform_data.lost to terraform_data.nowhere/,
  );
  expect(await text("terraform_data.count[0]", { mode: "destroy" })).toContain("the plan is to destroy");
});

test("a new instance, a trigger and a taint are told", async () => {
  const triggers = "lifecycle { replace_triggered_by = [terraform_data.idle, terraform_data.a.input] }";
  const project = await applied(
    variable("v") +
      data("a", "input = var.v") +
      data("idle") +
      data("b", triggers) +
      data("n", 'count = var.v == "new" ? 1 : 0'),
  );
  expect((await why(project, "terraform_data.b", changed)).kinds).toEqual([
    "change",
    "trigger",
    "attribute",
    "variable",
  ]);
  expect((await why(project, "terraform_data.n", changed)).kinds).toEqual([
    "change",
    "declared",
    "repetition",
    "variable",
  ]);
  expect((await why(project, "terraform_data.idle")).text).toBe("terraform_data.idle does not change\n");
  const objects = new Map([...project.state.objects].map(([key, object]) => [key, { ...object, tainted: true }]));
  project.state = { ...project.state, objects };
  expect((await why(project, "terraform_data.idle")).ends).toEqual(["tainted terraform_data.idle"]);
});

test("a postponed read and a deferral lead to what they wait for", async () => {
  const project = new Project(`${data("a", "input = 2")}
    data "fake_object" "unknown" { name = terraform_data.a.id }
    data "fake_object" "waits" {
      name       = "x"
      depends_on = [terraform_data.a]
    }
    ${data("n", "count = terraform_data.a.output")}${data("late", "input = terraform_data.n[*].id")}`);
  const kinds = async (address) => (await why(project, address, { allowDeferral: true })).kinds.join(" ");
  expect(await kinds("data.fake_object.unknown")).toBe("change unknown unknown change declared");
  expect(await kinds("data.fake_object.waits")).toBe("change dependency change declared");
  expect(await kinds("terraform_data.late")).toBe("deferred dependency deferred repetition unknown change declared");
});

test("sensitive values, and keys that are made of them, stay hidden", async () => {
  const files = `variable "v" { sensitive = true }
    locals { table = { hush1 = 1, hush2 = 2 } }
    ${data("a", "input = { text = var.v, keyed = { (var.v) = 1 }, picked = local.table[var.v] }")}`;
  const project = await applied(files, { variables: { v: "hush1" } });
  const { causes, ends } = await why(project, "terraform_data.a", { variables: { v: "hush2" } });
  expect([causes[0].because.length, ends]).toEqual([3, ["variable var.v"]]);
  expect(JSON.stringify(causes.map(({ subject, sentence }) => [subject, sentence]))).not.toMatch(/hush|\d/);
});

test("diamonds are shared, and long chains and wide forks are cut", async () => {
  const level = (i) =>
    `l${i + 1} = "\${local.a${i}}\${local.b${i}}"\na${i} = substr(local.l${i}, 0, 3)\nb${i} = local.a${i}\n`;
  const locals = (length) => `locals {\nl0 = var.v\n${Array.from({ length }, (_, i) => level(i)).join("")}}\n`;
  const diamonds = await applied(variable("v") + locals(30) + data("a", "input = local.l30"));
  const shared = await why(diamonds, "terraform_data.a", changed);
  expect([shared.causes.length, shared.ends]).toEqual([94, ["variable var.v"]]);
  expect(shared.text).toContain("as above");

  const long = await applied(variable("v") + locals(400) + data("a", "input = local.l400"));
  expect((await why(long, "terraform_data.a", changed)).text).toContain("which are left out");

  const wide = await applied(
    variable("v") + data("n", "count = 30\ninput = var.v") + data("a", "input = terraform_data.n[*].input"),
  );
  const [root] = (await why(wide, "terraform_data.a", changed)).causes;
  expect([root.because.length, root.truncated]).toEqual([20, true]);
});

test("a provider is started only for its functions", async () => {
  const project = await applied(`${variable("v")}${variable("w")}
    ${data("a", 'input = provider::fake::echo(var.v) == "new" ? uuid() : var.w')}`);
  expect((await why(project, "terraform_data.a", changed)).ends).toEqual(["function uuid"]);

  const plain = new Project('resource "fake_object" "a" { name = "a" }');
  const { plan } = await plain.plan();
  plain.providers = { schema: () => expect.unreachable(), start: () => expect.unreachable() };
  expect((await plain.explain(plan, "fake_object.a")).explanation.causes).toHaveLength(2);
});

test("an import, an implied move, a deposed object and an unknown provider are told", async () => {
  const block = (key) => `resource "fake_object" "a" {
    name = "a"
    key  = "${key}"
    lifecycle { create_before_destroy = true }
  }\n`;
  const project = await applied(block(1) + data("one"));
  project.cloud.setFaults({ "delete:a": "fail" });
  await project.write(block(2) + data("one")).apply();
  project.cloud.put({ id: "b-1", name: "b" });
  project.write(`${block(2)}${data("one", "count = 1")}resource "fake_object" "b" { name = "b" }
    import {
      to = fake_object.b
      id = "b-1"
    }`);
  expect((await why(project, "fake_object.a")).ends).toEqual(["deposed fake_object.a"]);
  expect((await why(project, "fake_object.b")).ends).toEqual(["imported fake_object.b"]);
  expect((await why(project, "terraform_data.one")).ends).toEqual(["moved terraform_data.one"]);

  project.state = EMPTY_STATE;
  project.write({
    "main.tf": block(1) + data("one"),
    "provider.tf": project.cloud.providerBlock("label = terraform_data.one.id"),
  });
  const { kinds } = await why(project, "fake_object.a", { allowDeferral: true });
  expect(kinds).toEqual(["deferred", "provider", "unknown", "change", "declared"]);
});

test("the JSON syntax is followed too", async () => {
  const input = { same: "${var.w}", moves: "${var.v}" };
  const variable = { v: { default: "old" }, w: { default: "old" } };
  const project = await applied({
    "main.tf.json": JSON.stringify({ variable, resource: { terraform_data: { a: { input } } } }),
  });
  expect((await why(project, "terraform_data.a", changed)).ends).toEqual(["variable var.v"]);
});
