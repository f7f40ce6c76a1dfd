import { expect, test } from "vitest";
import { loadFiles } from "../support/configuration.js";
import { block, component, MODULES, REQUIRE_FAKE, StackProject } from "./project.js";

const output = (name, value, ...lines) => block(`output "${name}"`, "type = any", `value = ${value}`, ...lines);
const BUILT_IN = 'required_providers {\n terraform = { source = "terraform.io/builtin/terraform" }\n}\n';

test("both names and both syntaxes make one stack", async () => {
  const project = new StackProject(component("a", "node"), {
    "b.tfstack.hcl": component("b", "empty", "inputs = { value = component.a.value }"),
    "c.tfcomponent.json": JSON.stringify({
      component: { c: { source: "./empty", inputs: { value: "${component.b.value}!" }, depends_on: ["component.a"] } },
    }),
    "d.tfstack.json": JSON.stringify({ output: { last: { type: "string", value: "${component.c.value}" } } }),
  });
  await project.apply();
  expect(project.outputs()).toEqual({ last: "x!" });
});

test.each([
  ["Missing type", 'variable "a" {}'],
  ["Missing type", 'output "a" { value = 1 }'],
  ["Declared twice", component("a", "node") + component("a", "node")],
  ["Module directory not found", component("a", "nowhere")],
  ["Module is not installed", block('component "a"', 'source = "corp/app/aws"')],
  ["Stack embeds itself", block('stack "a"', 'source = "./"')],
  ["Stack not found", block('stack "a"', 'source = "./node"')],
  ["Provider is not required", 'provider "aws" "main" {}'],
  ["Provider configuration not passed", component("a", "cloud")],
  [
    "Provider configuration not passed",
    component("a", "own"),
    { "own/main.tf": block('module "m"', 'source = "../cloud"', 'name = "n"') },
  ],
  [
    "Component configures its own provider",
    component("a", "own"),
    { "own/main.tf": 'provider "aws" { region = "r" }' },
  ],
  ["Expression not allowed here", block("removed", "from = module.a", 'source = "./node"')],
  ["Not allowed for a removed component", block("removed", "from = component.a", 'source = "./node"', "inputs = {}")],
  ["Both a stack and a module", component("a", "node"), { "main.tf": "" }],
])("loading refuses: %s (%#)", (summary, stack, files = {}) => {
  const { diagnostics } = loadFiles({ ...MODULES, ...files, "main.tfcomponent.hcl": stack });
  expect(diagnostics.map((each) => each.summary)).toEqual([summary]);
});

test.each([
  ["Undeclared name", output("o", "component.missing")],
  ["No such output", component("a", "node") + output("o", "component.a.valeu")],
  ["Not a name in a stack", output("o", "path.module")],
  ["No for_each here", component("a", "node", "inputs = { value = each.key }")],
  ["Unknown input", component("a", "node", "inputs = { valeu = 1 }")],
  ["Unusable inputs", component("a", "node", "inputs = [1]")],
  ["Missing input", component("a", "own"), { "own/main.tf": 'variable "v" {}' }],
  [
    'Wrong type for variable "v"',
    component("a", "own", "inputs = { v = [] }"),
    { "own/main.tf": 'variable "v" { type = number }' },
  ],
  ["Undeclared resource", component("a", "own"), { "own/main.tf": 'output "o" { value = terraform_data.no.id }' }],
  ["Unusable depends_on entry", component("a", "node") + component("b", "node", "depends_on = [component.a.value]")],
  [
    "Dependency cycle",
    component("a", "node", "depends_on = [component.b]") + component("b", "node", "depends_on = [component.a]"),
  ],
  ["Not a provider configuration", component("a", "node", 'providers = { terraform = "provider.terraform.p" }')],
  ['Output "o" holds a provider', `${BUILT_IN}provider "terraform" "p" {}\n${output("o", "provider.terraform.p")}`],
  [
    "Wrong provider passed",
    `${REQUIRE_FAKE}provider "fake" "p" {}\n${component("a", "node", "providers = { terraform = provider.fake.p }")}`,
  ],
  [
    "Ephemeral value for a stored variable",
    block('variable "t"', "type = string", "ephemeral = true") + component("a", "node", "inputs = { value = var.t }"),
  ],
])("validation finds: %s", async (summary, stack, files = {}) => {
  expect(await new StackProject(stack, files).validate()).toEqual([summary]);
});

test("a component may have the stack's own directory as its source", async () => {
  const project = new StackProject(block('component "self"', 'source = "./"'), { "main.tf": MODULES["node/main.tf"] });
  expect((await project.apply()).operations).toEqual(["create component.self"]);
});

test("variables are checked by their rules, in a destroy too", async () => {
  const rule = block("validation", 'condition = var.count != "bad"', 'error_message = "No."');
  const project = new StackProject(block('variable "count"', "type = string", rule));
  for (const mode of ["normal", "destroy"])
    expect((await project.plan({ mode, variables: { count: "bad" } })).errors).toEqual([
      'Variable "count" fails its validation',
    ]);
  expect((await project.plan()).errors).toEqual(['No value for variable "count"']);
});

test("embedded stacks repeat, take providers as inputs, and give outputs", async () => {
  const project = new StackProject("");
  const inner =
    block('variable "name"', "type = string") +
    block('variable "cloud"', "type = providerconfig(fake)") +
    component("app", "../cloud", "inputs = { name = var.name }", "providers = { fake = var.cloud }") +
    output("id", "component.app.id");
  project.write(
    REQUIRE_FAKE +
      project.provider("main") +
      'locals { names = toset(["a", "b"]) }\n' +
      block(
        'stack "site"',
        "for_each = local.names",
        'source = "./site"',
        "inputs = { name = each.key, cloud = provider.fake.main }",
      ) +
      component("last", "empty", 'inputs = { value = stack.site["b"].id }') +
      output("ids", "{ for key, site in stack.site : key => site.id }") +
      output("joined", 'provider::fake::join("+", component.last.value, "z")'),
    { "site/main.tfcomponent.hcl": inner },
  );
  await project.apply();
  expect(project.components()).toEqual([
    "component.last",
    'stack.site["a"].component.app',
    'stack.site["b"].component.app',
  ]);
  expect(project.outputs()).toEqual({ ids: { a: "a-1", b: "b-1" }, joined: "b-1+z" });
  expect(project.state.components.get("component.last").dependencies).toEqual(["stack.site.component.app"]);
  expect(
    project.cloud.log().filter(({ operation, event }) => operation === "configure" && event === "end"),
  ).toHaveLength(2);
  expect(await project.evaluate(["var.name", "component.app.id"], { module: 'stack.site["a"]' })).toEqual(["a", "a-1"]);
});

test("a module's aliases get the configurations that are passed for them", async () => {
  const module = `${block("terraform", block("required_providers", 'fake = { source = "furrow.test/testing/fake", configuration_aliases = [fake.other] }'))}
    resource "fake_object" "a" { name = "a" }
    ${block('resource "fake_object" "b"', 'name = "b"', "provider = fake.other")}`;
  const project = new StackProject("");
  const providers = project.provider("p", { forEach: 'toset(["one", "two"])', config: "label = each.key" });
  const passed = 'providers = { fake = provider.fake.p["one"], fake.other = provider.fake.p["two"] }';
  await project.write(REQUIRE_FAKE + providers + component("a", "own", passed), { "own/main.tf": module }).apply();
  expect(project.cloud.objects().map(({ name, label }) => `${name} ${label}`)).toEqual(["a one", "b two"]);
});

test("sensitive parts stay marked from one component to the next, and in the state", async () => {
  const stack =
    block('variable "secret"', "type = string", "sensitive = true") +
    component("a", "empty", 'inputs = { value = { open = "o", shut = var.secret } }') +
    component("b", "node", "inputs = { value = component.a.value }");
  const variables = { secret: "hunter2" };
  const project = new StackProject(stack + output("o", "component.a.value.open"));
  await project.apply({ variables });
  expect(project.state.objects.get("component.b.terraform_data.this").sensitivePaths).not.toEqual([]);
  expect(
    await project.evaluate(["issensitive(component.a.value.shut)", "issensitive(component.a.value.open)"]),
  ).toEqual([true, false]);
  expect((await project.plan({ variables })).plan.applyable).toBe(false);
  project.write(stack + output("o", "component.a.value.shut"));
  expect((await project.plan({ variables })).errors).toEqual(['Output "o" holds a sensitive value']);
});

test("expressions see a plan or the state, in the stack or inside a component", async () => {
  const project = new StackProject(component("a", "node", 'for_each = toset(["k"])', "inputs = { value = each.key }"));
  const { plan } = await project.plan();
  const inside = { module: 'component.a["k"]' };
  expect(await project.evaluate(["keys(component.a)", "component.a.k.value", "nope"], { plan })).toEqual([
    ["k"],
    "unknown",
    "Not a name in a stack",
  ]);
  expect(await project.evaluate(["terraform_data.this.input"], { ...inside, plan })).toEqual(["k"]);
  expect(await project.evaluate(["1"], inside)).toBe("No such instance");
  await project.applyPlan(plan);
  expect(await project.evaluate(["component.a.k.value"])).toEqual(["k"]);
  expect(await project.evaluate(["var.value", "terraform_data.this.output", "path.root"], inside)).toEqual([
    "k",
    "k",
    "node",
  ]);
});
