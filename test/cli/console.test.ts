import { expect, test } from "vitest";
import { withDaemon } from "../support/command.js";

const { project } = withDaemon();

const MAIN = 'variable "a" { default = 1 }\nresource "terraform_data" "r" { input = var.a }';

test("piped input prints its last value, and stops at an error or at exit", async () => {
  const work = project({ "main.tf": MAIN });
  const run = (input) => work.run("console", { input });
  expect(await run("1\n{\na = sensitive(var.a)\n}")).toEqual({
    code: 0,
    out: '{\n  "a" = (sensitive value)\n}\n',
    err: "",
  });
  expect(await run("1\nvar.b\n2\n")).toEqual({ code: 1, out: "", err: expect.stringContaining("Undeclared variable") });
  expect(await run("1\nexit\nvar.b\n")).toEqual({ code: 0, out: "", err: "" });
});

test("it sees the variables, the state file or the plan that its flags name", async () => {
  const work = project({ "main.tf": MAIN, "b.tfvars": "a = 3" });
  await work.ok("apply -auto-approve -state=other.tfstate");
  const input = '"${var.a}/${terraform_data.r.input}"';
  expect(await work.ok("console", { input })).toBe("(known after apply)\n");
  expect(await work.ok("console -state=other.tfstate -var a=2", { input })).toBe('"2/1"\n');
  expect(await work.ok("console -state=other.tfstate -var-file=b.tfvars -plan", { input })).toBe('"3/3"\n');
  expect([work.state("other.tfstate").serial, work.has("terraform.tfstate")]).toEqual([1, false]);
});

test("a configuration that does not load is an error", async () => {
  const { code, out } = await project({ "main.tf": "locals {" }).run("console", { input: "1" });
  expect([code, out]).toEqual([1, ""]);
});
