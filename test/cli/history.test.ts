import { expect, test } from "vitest";
import { withDaemon } from "../support/command.js";

const { project } = withDaemon();

const MAIN = `
  variable "v" { default = "one" }
  resource "terraform_data" "a" { input = var.v }
  output "shown" { value = var.v }
  output "secret" {
    value     = "hunter2-\${var.v}"
    sensitive = true
  }\n`;

test("a state moves into the daemon, gets a history there, and comes back", async () => {
  const work = project({ "main.tf": MAIN });
  await work.ok("apply -auto-approve");
  await work.ok("workspace new -daemon -state=terraform.tfstate prod");
  work.env.FURROW_WORKSPACE = "prod";
  expect(await work.ok("workspace list -daemon")).toBe("* prod\n");
  expect(await work.ok("apply -auto-approve -var=v=two")).toContain("0 added, 1 changed");
  expect(work.state().serial).toBe(1);
  expect(await work.ok("output -raw shown")).toBe("two");
  expect(await work.ok("history")).toMatch(/^VERSION.*\n2 .* apply by .*, run .*\n1 .* create by .*\n$/);
  expect((await work.ok("history diff")).split("\n")).toEqual([
    "From version 1 to version 2:",
    "  ~ terraform_data.a: input, output",
    "  ~ output.secret",
    '  ~ output.shown: "one" -> "two"',
    "",
  ]);

  expect(await work.ok("history restore 1")).toBe("Version 1 is restored, as version 3.\n");
  expect(JSON.parse(await work.ok("history diff -json 1 3"))).toEqual({ from: 1, to: 3, changes: [] });
  expect(JSON.parse(await work.ok("state pull"))).toEqual({ ...work.state(), serial: 3 });
  await work.ok("history keep 1");
  expect(JSON.parse(await work.ok("history list -json"))).toMatchObject([{ version: 3, restored_from: 1 }]);
  expect(await work.run("workspace delete -daemon prod")).toMatchObject({
    code: 1,
    err: expect.stringContaining("not empty"),
  });
  await work.ok("workspace delete -daemon -force prod");
  expect(await work.ok("workspace list -daemon -json")).toBe("[]\n");
});

test.each([
  ["history", {}, "Which workspace?"],
  ["history keep -workspace=w 0", {}, "Invalid number"],
  ["apply -auto-approve", { FURROW_WORKSPACE: "mistyped" }, "No such workspace"],
  ["taint -backup=old terraform_data.a", { FURROW_WORKSPACE: "w" }, "Cannot keep a backup"],
])("%s is refused", async (args, env, summary) => {
  expect(await project({ "main.tf": MAIN }).run(args, { env })).toMatchObject({
    code: 1,
    err: expect.stringContaining(summary),
  });
});
