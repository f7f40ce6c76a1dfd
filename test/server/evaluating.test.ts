import { expect, test } from "vitest";
import { errorsOf, Project, sharedDaemon } from "./support.js";

const daemon = sharedDaemon();

const evaluate = (project, expressions, request = {}) =>
  daemon.client.evaluate({ ...project.scope, expressions, values: { json: true }, ...request });

test("each expression gets a value and its text, or its own diagnostics", async () => {
  const project = new Project(daemon, { "main.tf": 'variable "later" {}' });
  const { results } = await evaluate(project, ["[1, var.later]", "1 +", "var.other", "type([true])"]);
  expect(results).toMatchObject([
    { text: "[\n  1,\n  (known after apply),\n]", value: { json: "[1,null]", unknownPaths: [{}] }, diagnostics: [] },
    { text: "", diagnostics: [{ summary: "Missing expression" }] },
    { text: "", diagnostics: [{ summary: "Undeclared variable" }] },
    { text: "tuple([\n    bool,\n])" },
  ]);
  expect(results.map(({ value }) => value !== undefined)).toEqual([true, false, false, true]);
});

test("secrets are sent only on request, and never as text", async () => {
  const project = new Project(daemon, {
    "main.tf": 'variable "a" { sensitive = true }\nvariable "b" { ephemeral = true }',
    "terraform.tfvars": 'a = "hunter2"\nb = "hunter3"',
  });
  const [hidden] = (await evaluate(project, ["[var.a, var.b, 1]"])).results;
  expect(hidden.value).toMatchObject({ json: "[null,null,1]", sensitivePaths: [{}, {}] });
  expect(String(Buffer.from(hidden.value.msgpack))).not.toContain("hunter");
  const values = { json: true, revealSensitive: true };
  expect((await evaluate(project, ["[var.a, var.b]"], { values })).results).toMatchObject([
    { value: { json: '["hunter2","hunter3"]' }, text: "[\n  (sensitive value),\n  (ephemeral value),\n]" },
  ]);
});

test("a plan's handle brings its own configuration, and stays open", async () => {
  const project = new Project(daemon, { "main.tf": 'resource "terraform_data" "a" { input = "planned" }' });
  const plan = await project.plan();
  project.write({ "main.tf": "broken {" });
  const request = { against: { case: "plan", value: plan }, expressions: ["terraform_data.a.input"] };
  expect((await daemon.client.evaluate(request)).results).toMatchObject([{ text: '"planned"' }]);
  expect(errorsOf(await project.apply(plan))).toEqual([]);
});

test("a console's input is split at the line breaks that nothing encloses", async () => {
  const input = '1\n\n# nothing\n(2 +\n3)\n<<E\n(\nE\n"["\n{ a = [\n';
  const { results } = await evaluate(new Project(daemon), [input], { splitLines: true });
  expect(results.map(({ value, unfinished, expression }) => (unfinished ? expression : value.json))).toEqual([
    "1",
    "5",
    '"(\\n"',
    '"["',
    "{ a = [\n",
  ]);
});

test.each([
  ["a configuration that does not load", "locals {", {}, "Unclosed block"],
  ["a provider that is not installed", 'resource "absent_thing" "a" {}', {}, "is not available"],
  [
    "a damaged state",
    "",
    { against: { case: "state", value: { ref: { case: "tfstate", value: Buffer.from("{") } } } },
    "state",
  ],
  ["a module that is no address", "", { module: "a.b" }, "Invalid address"],
])("%s gives diagnostics and no results", async (_, main, request, message) => {
  const response = await evaluate(new Project(daemon, { "main.tf": main }), ["1"], request);
  expect([response.results, errorsOf(response)]).toEqual([[], [expect.stringContaining(message)]]);
});
