import { expect, test } from "vitest";
import { Project, sharedDaemon } from "../server/support.js";
import { Editing } from "./support.js";

const daemon = sharedDaemon();

const VARIABLES = `variable "net" {
  description = "The network."
  default     = { zones = ["a", "b"] }
}
variable "key" { sensitive = true }`;

test("a reference is evaluated up to the step at the cursor, beside broken text", async () => {
  const editing = await Editing.open(daemon, { "variables.tf": VARIABLES });
  const at = (expression) => editing.describe(`locals {\r\n  x = 1 +\r\n  a = ["😀", ${expression}]\r\n}`);
  expect(await at("var.net.zones[1‸]")).toMatchObject({ title: "var.net.zones[1]", valueText: '"b"' });
  expect(await at("v‸ar.net.zones")).toMatchObject({
    title: "var.net",
    description: "The network.",
    range: { start: { line: 3, utf16Offset: 13 }, end: { utf16Offset: 20 } },
  });
  expect(await at("up‸per(var.net.zones[0])")).toMatchObject({
    title: expect.stringMatching(/^upper\(/),
    valueText: '"A"',
  });
  expect((await at("var.no‸pe")).range).toBeUndefined();
});

test("a file of a called module is evaluated in its first instance, or the one asked for", async () => {
  const editing = await Editing.open(daemon, {
    "main.tf": 'module "m" {\n  source = "./m"\n  for_each = { a = 1, b = 2 }\n  n = each.value\n}',
  });
  const request = await editing.type('variable "n" {}\noutput "o‸" { value = var.n * 10 }', "m/main.tf");
  const inInstance = (module) => editing.client.describe({ ...request, basis: { module } });
  expect(await inInstance("")).toMatchObject({ valueText: "10", instance: 'module.m["a"]' });
  expect(await inInstance('module.m["b"]')).toMatchObject({ valueText: "20" });
  expect(await inInstance("module.other")).toMatchObject({ valueText: "" });
});

test("resources are as the state or a plan has them, with the schema's words", async () => {
  const resource = (name) => `resource "fake_object" "a" {\n  name = "${name}"\n  secret = "hunter2"\n}\n`;
  const project = await Project.withProvider(daemon, resource("stored"));
  await project.converge();
  const editing = await Editing.of(project);
  const text = (attribute) => `${resource("typed")}locals { a = fake_object.a.${attribute}‸ }`;
  expect(await editing.describe(text("name"))).toMatchObject({ valueText: '"stored"', detail: "string, required" });
  const against = { case: "plan", value: await project.plan(editing.scope) };
  expect(await editing.describe(text("name"), { basis: { against } })).toMatchObject({ valueText: '"typed"' });
  const hidden = { valueText: "(sensitive value)", description: "Never *shown*." };
  expect(await editing.describe(text("secret"))).toMatchObject(hidden);
  expect(await editing.describe(resource("a").replace("secret", "sec‸ret"))).toMatchObject(hidden);
});

test("hints give computed values that are known, and the same for every instance", async () => {
  const editing = await Editing.open(daemon, { "variables.tf": VARIABLES, "terraform.tfvars": 'key = "hunter2"' });
  const text = `resource "terraform_data" "a" {
  count            = length(var.net.zones)
  input            = count.index
  triggers_replace = { net = var.net, key = var.key }
}
locals {
  plain   = "constant"
  unknown = terraform_data.a[0].id
  long    = format("%099d", 0)
}
output "o" {
  value     = upper("hunter2")
  sensitive = true
}`;
  expect(await editing.hints(text)).toEqual([
    "2: 2",
    '4: { key = (sensitive value), net = { zones = ["a", "b"] } }',
    `9: "${"0".repeat(59)}…`,
    "12: (sensitive value)",
  ]);
  expect(await editing.hints(text, { startLine: 2, endLine: 3 })).toEqual(["2: 2"]);
});

test("a secret stays hidden while its declaration is half typed, and where terraform_data repeats it", async () => {
  const text = (flag) => `variable "key" {\n  sensitive = ${flag}\n}
resource "terraform_data" "a" { input = var.key }
locals { a = terraform_data.a.output }`;
  const editing = await Editing.open(daemon, { "main.tf": text("true"), "terraform.tfvars": 'key = "hunter2"' });
  await editing.project.converge();
  expect(await editing.hints(text("true"))).toEqual(["4: (sensitive value)", "5: (sensitive value)"]);
  expect(await editing.hints(text("tru"))).toEqual(["5: (sensitive value)"]);
});
