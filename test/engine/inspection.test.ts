import { expect, test } from "vitest";
import { show } from "../support/expressions.js";
import { object, Project } from "./project.js";

/** Each key of `expected` is an expression, and its value is the result or the summary of the error. */
async function check(project, expected, options = {}) {
  const expressions = Object.keys(expected);
  const { answers, diagnostics } = await project.inspect(expressions, options);
  const results = answers.map(({ value, diagnostics: [first] }) => (value ? show(value) : first.summary));
  expect(Object.fromEntries(expressions.map((text, i) => [text, results[i]]))).toEqual(expected);
  expect(diagnostics.map(({ summary }) => summary)).toEqual(options.problems ?? []);
}

const data = (name, body) => `resource "terraform_data" "${name}" {\n${body}\n}\n`;

test("a state gives what it stores, and a plan what it would leave", async () => {
  const project = new Project(data("a", 'input = "old"') + data("many", "count = 2") + data("gone", "count = 1"));
  await project.apply();
  project.write(
    data("a", 'input = "new"') + data("many", "count = 3") + data("gone", "count = 0") + data("fresh", "input = 1"),
  );
  await check(project, {
    "[terraform_data.a.input, terraform_data.a.output]": '["old", "old"]',
    "[length(terraform_data.many), length(terraform_data.gone)]": "[2, 1]",
    "terraform_data.fresh.input": "unknown(any)",
    "length(timestamp())": "20",
  });
  const planned = {
    "[terraform_data.a.input, terraform_data.a.output]": '["new", unknown(string)]',
    "[length(terraform_data.many), length(terraform_data.gone)]": "[3, 0]",
    "terraform_data.fresh.input": "1",
    'timestamp() == "x"': "unknown(bool, not null)",
  };
  await check(project, planned, await project.plan());
});

test("a variable without a value is unknown, and a plan has its own", async () => {
  const project = new Project(`
    variable "name" { type = string }
    variable "key" {
      default   = "k"
      sensitive = true
    }
    variable "token" {
      default   = "unused"
      ephemeral = true
    }`);
  await check(project, { "var.name": "unknown(string)", "upper(var.key)": 'sensitive("K")' });
  await check(project, { "var.name": '"1"' }, { variables: { name: 1 } });
  const { plan } = await project.plan({ variables: { name: "planned", token: "t" } });
  await check(project, { "var.name": '"planned"', "var.token": "ephemeral(unknown(any))" }, { plan });
  await check(project, { "var.token": 'ephemeral("u")' }, { plan, variables: { token: "u" } });
  expect((await project.inspect(["1"], { plan, variables: { name: "other" } })).answers).toBeUndefined();
});

test("a module instance has its own names, and an unknown count hides only its own instances", async () => {
  const project = new Project({
    "main.tf": `
      variable "later" {}
      module "outer" {
        source   = "./outer"
        for_each = { a = var.later, b = 2 }
        size     = each.value
      }`,
    "outer/main.tf": `
      variable "size" {}
      module "inner" {
        source = "../inner"
        count  = var.size
        index  = count.index
      }
      output "all" { value = module.inner[*].twice }`,
    "inner/main.tf": 'variable "index" {}\noutput "twice" { value = var.index * 2 }',
  });
  await check(project, { "module.outer": "{a = {all = unknown(any)}, b = {all = [0, 2]}}" });
  await check(project, { 'module.outer["b"].all': "[0, 2]" });
  const inner = { "var.index": "1", "path.module": '"inner"', "var.size": "Undeclared variable" };
  await check(project, inner, { module: 'module.outer["b"].module.inner[1]' });
  expect(await project.inspect(["1"], { module: 'module.outer["a"].module.inner[0]' })).toMatchObject({
    answers: undefined,
    diagnostics: [{ summary: "No such module instance" }],
  });
});

test("a failure stops nothing else, and a block that is not needed is not evaluated", async () => {
  const project = new Project(`
    locals {
      good  = 1
      bad   = [local.good][5]
      after = [local.bad, local.good]
    }`);
  await check(project, { "local.good": "1" });
  const { diagnostics } = await project.inspect(["local.bad"]);
  expect(diagnostics).toMatchObject([{ severity: "error", address: "local.bad" }]);
  const expected = {
    "local.goood": "Undeclared local value",
    "count.index": 'No "count" here',
    "local.after": "[unknown(any), 1]",
    "type(local.good)": '"number"',
    "upper(type(1))": "Type used as a value",
  };
  await check(project, expected, { problems: [diagnostics[0].summary] });
});

test("no provider is configured, unless an object needs upgrading", async () => {
  const project = new Project(`${object("a", 'secret = "s"')}
    data "fake_object" "found" { name = fake_object.a.name }
    ephemeral "fake_token" "t" { name = "t" }`);
  await project.apply();
  const { length } = project.cloud.log();
  await check(project, {
    'provider::fake::join("/", fake_object.a.id, data.fake_object.found.id)': '"a-1/a-1"',
    "fake_object.a.secret": 'sensitive("s")',
    "ephemeral.fake_token.t.token": "ephemeral(unknown(any))",
  });
  expect(project.cloud.log().slice(length)).toEqual([]);

  const old = { schemaVersion: 0, identity: undefined, attributes: { json: '{"id":"a-1","title":"old"}' } };
  const stored = { ...project.state.objects.get("fake_object.a"), ...old };
  project.state = { ...project.state, objects: new Map([["fake_object.a", stored]]) };
  await check(project, { "fake_object.a.name": '"old"' });
  const operations = project.cloud.log().map(({ operation }) => operation);
  expect(operations.slice(length)).toContain("configure");
});
