import { expect, test } from "vitest";
import { Project } from "./project.js";

test("null gives way to the default only where the variable is not nullable", async () => {
  const project = new Project(`
    variable "strict" {
      default  = "d"
      nullable = false
    }
    variable "loose" { default = "d" }
    output "o" { value = [var.strict, var.loose] }`);
  await project.apply({ variables: { strict: null, loose: null } });
  expect(project.outputs().o).toEqual(["d", null]);
});

test("two variables' rules may refer to each other", async () => {
  const bound = (name) => `variable "${name}" {
    validation {
      condition     = var.low <= var.high
      error_message = "${name} is out of order."
    }
  }\n`;
  const project = new Project(bound("low") + bound("high"));
  expect((await project.plan({ variables: { low: 1, high: 2 } })).errors).toEqual([]);
  expect((await project.plan({ variables: { low: 3, high: 2 } })).errors).toHaveLength(2);
});

test.each([
  ["type = number", "marram"],
  ["type = map(number)", { marram: "x" }],
  ['validation {\ncondition = length(var.v) > 9\nerror_message = "Bad ${var.v}."\n}', "marram"],
])("a secret is not shown when it is refused by %j", async (rule, v) => {
  const { diagnostics, errors } = await new Project(`variable "v" {\nsensitive = true\n${rule}\n}`).plan({
    variables: { v },
  });
  expect(errors).toHaveLength(1);
  expect(JSON.stringify(diagnostics)).not.toContain("marram");
});

test("an ephemeral variable is not in the plan, and is asked for again", async () => {
  const project = new Project('variable "v" { ephemeral = true }\nresource "terraform_data" "a" {}');
  const { plan } = await project.plan({ variables: { v: "first" } });
  expect([plan.variables.size, plan.applyTimeVariables]).toEqual([0, ["v"]]);
  expect((await project.applyPlan(plan)).errors).toEqual(['No value for variable "v"']);
  expect((await project.applyPlan(plan, { variables: { v: "second" } })).errors).toEqual([]);
});

test("a deprecated output warns where it is used", async () => {
  const project = new Project({
    "main.tf": 'module "m" {\nsource = "./m"\n}\nlocals { seen = module.m.old }',
    "m/main.tf": 'output "old" {\nvalue = 1\ndeprecated = "Use new."\n}',
  });
  expect(await project.validate()).toEqual(['warning main.tf:4 Output "old" is deprecated']);
});

test("a typed output is converted", async () => {
  const project = new Project(
    'output "o" {\ntype = object({ a = string, b = optional(number, 2) })\nvalue = { a = 1 }\n}',
  );
  await project.apply();
  expect(project.outputs().o).toEqual({ a: "1", b: 2 });
});
