import { expect, test } from "vitest";
import { withDaemon } from "../support/command.js";

const { project } = withDaemon();

const MAIN = `variable "size" { default = 1 }
resource "terraform_data" "disk" { triggers_replace = var.size }
resource "terraform_data" "server" { input = terraform_data.disk.id }`;

const EXPLAINED = `terraform_data.server is updated in place (main.tf:3)
  because terraform_data.server.input is known only after apply (main.tf:3)
  because terraform_data.disk.id is known only after apply (main.tf:2)
  because terraform_data.disk is replaced (main.tf:2)
  because terraform_data.disk.triggers_replace changes from 1 to "2", which forces replacement (main.tf:2)
  because the value comes from var.size, which is set for this plan (main.tf:1)
`;

test("it explains a new plan or a saved one, as text or as JSON", async () => {
  const work = project({ "main.tf": MAIN });
  await work.ok("apply -auto-approve");
  expect(await work.ok("why -var size=2 terraform_data.server")).toBe(EXPLAINED);

  await work.ok("plan -var size=2 -out=saved");
  expect(await work.ok("why terraform_data.server saved")).toBe(EXPLAINED);
  const { roots, causes } = JSON.parse(await work.ok("why -json terraform_data.disk saved"));
  expect([roots, causes.map(({ kind, because }) => [kind, because])]).toEqual([
    [0],
    [
      ["change", [1]],
      ["forces_replacement", [2]],
      ["variable", []],
    ],
  ]);
  expect(causes[2].range).toMatchObject({ filename: "main.tf", start: { line: 1, column: 1, byte: 0 } });
});

test("a wrong address, and a planning flag beside a saved plan, are errors", async () => {
  const work = project({ "main.tf": MAIN });
  const failure = (text) => ({ code: 1, out: "", err: expect.stringContaining(text) });
  expect(await work.run("why terraform_data.srever")).toEqual(failure('"terraform_data.server"?'));
  expect(await work.run("why -destroy terraform_data.server saved")).toEqual(failure("Cannot use -destroy"));
});

test("a replacement that prevent_destroy refuses is still explained", async () => {
  const guarded = "{\ntriggers_replace = var.size\nlifecycle { prevent_destroy = true }\n}";
  const work = project({ "main.tf": MAIN.replace("{ triggers_replace = var.size }", guarded) });
  await work.ok("apply -auto-approve");
  expect(await work.run("why -var size=2 terraform_data.disk")).toEqual({
    code: 1,
    out: expect.stringContaining("comes from var.size"),
    err: expect.stringContaining("protected from deletion"),
  });
});
