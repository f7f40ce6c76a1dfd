import { expect, test } from "vitest";
import { changing, errorsOf, Project, sharedDaemon } from "../server/support.js";
import { requireFake } from "../support/test-provider.mjs";
import { Editing, where } from "./support.js";

const daemon = sharedDaemon();

test("evaluation and plans see an overlay until it is taken off, and the disk is left alone", async () => {
  const saved = 'locals { a = "saved" }';
  const editing = await Editing.open(daemon, { "main.tf": saved });
  const { client, handle, scope, project } = editing;
  const value = async (request = scope) =>
    (await client.evaluate({ ...request, expressions: ["local.a"] })).results[0].text;
  await editing.type('locals { a = "typed" }\nmodule "m" { source = "./new" }\noutput "o" { value = 1 }');
  await editing.type('\nresource "terraform_data" "n" {}', "new/main.tf");
  expect([await value(), await value(project.scope)]).toEqual(['"typed"', '"saved"']);
  const plan = await project.plan(scope);
  expect(changing(plan)).toEqual(["CREATE module.m.terraform_data.n"]);
  expect([plan.changes[0].range, plan.outputs[0].range].map(where)).toEqual(["new/main.tf:2:0", "main.tf:3:0"]);

  await client.overlayFiles({ handle, files: [{ path: "./main.tf" }] });
  expect(await value()).toBe('"saved"');
  await editing.type("broken {", "other.tf");
  await client.overlayFiles({ handle, replace: true });
  expect((await client.validate(scope)).valid).toBe(true);
  expect(project.read("main.tf")).toBe(saved);
});

test("misuse is a status, and a file that is not in the configuration has no answers", async () => {
  const { client, handle, scope } = await Editing.open(daemon);
  const invalid = { code: "invalid_argument" };
  for (const path of ["", "/main.tf", "a/", "..", "a\0"]) {
    await expect(client.overlayFiles({ handle, files: [{ path, text: "" }] })).rejects.toMatchObject(invalid);
  }
  await expect(client.overlayFiles({ handle: "gone" })).rejects.toMatchObject({ code: "not_found" });
  await expect(client.describe(scope)).rejects.toMatchObject(invalid);
  expect((await client.complete({ ...scope, cursor: { filename: "no.tf", line: 9 } })).candidates).toEqual([]);
});

test("a half-typed line hides no other mistake, and causes none", async () => {
  const editing = await Editing.open(daemon);
  const halfTyped = "locals {\n  a = var.\n  b = local.a\n  c = local.nope\n}\n";
  expect(await editing.problems(halfTyped)).toEqual([expect.stringMatching(/^2: /), "4: Undeclared local value"]);
  const unclosed = 'locals {\n  a = [var.v, var.nope]\n}\nresource "terraform_data" "a" {\n\nvariable "v" {}\n';
  expect(await editing.problems(unclosed)).toEqual(["2: Undeclared variable", "4: Unclosed block"]);
});

test("a diagnostic's position counts UTF-16 units, with CRLF", async () => {
  const editing = await Editing.open(daemon);
  await editing.type('locals {\r\n  a = ["😀é", var.nope]\r\n}\r\n');
  const [{ range }] = (await editing.client.validate(editing.scope)).diagnostics;
  expect(range).toMatchObject({ start: { line: 2, column: 14, utf16Offset: 14 }, end: { utf16Offset: 22 } });
});

test("what is not installed is a warning, and references are still checked", async () => {
  const editing = await Editing.open(daemon, { "versions.tf": requireFake() });
  const text = `resource "fake_object" "a" {
  name = var.nope
  dynamic "list" {
    for_each = []
    content { label = list.value }
  }
}
module "m" { source = "furrow.test/a/b/c" }
output "o" { value = [module.m.x, fake_object.a.id, provider::fake::join(",")] }`;
  expect(await editing.problems(text)).toEqual([
    "2: Undeclared name",
    "3: The blocks of furrow.test/testing/fake are not checked",
    "8: module.m is not installed",
  ]);
});

test("a module that others call is not held to a root's rules", async () => {
  const editing = await Editing.open(daemon);
  const text = `terraform {
  required_providers {
    terraform = { source = "terraform.io/builtin/terraform", configuration_aliases = [terraform.other] }
  }
}
resource "terraform_data" "a" { provider = terraform.other }
output "o" { value = sensitive(1) }`;
  expect(await editing.problems(text)).toEqual([]);
  expect(errorsOf(await editing.client.validate(editing.scope))).toHaveLength(2);
});

test("with the schema cached, editing asks nothing of a provider", async () => {
  const text = `resource "fake_object" "a" { name = provider::fake::join("-", "a") }
data "fake_object" "d" { name = "d" }
locals { a = [data.fake_object.d.id, fake_object.a.na‸me] }`;
  const editing = await Editing.of(await Project.withProvider(daemon, ""));
  const { cloud } = editing.project;
  await editing.project.plan();
  const calls = cloud.log().length;
  expect(await editing.problems(text.replace("name =", "nam ="))).toEqual([
    "1: Missing argument",
    "1: Unknown argument",
  ]);
  expect(await editing.describe(text)).toMatchObject({ valueText: "(known after apply)" });
  await editing.hints(text);
  expect(cloud.log().slice(calls)).toEqual([]);
  await editing.type('resource "fake_object" "a" { name = "a" }');
  await editing.project.plan(editing.scope);
  expect(cloud.log().length).toBeGreaterThan(calls);
});
