import { expect, test } from "vitest";
import { eventually, withDaemon } from "../support/command.js";
import { edit } from "./harness.js";

const { cloudProject, daemon } = withDaemon();

const MAIN = `resource "fake_object" "kept" {
  name = "kept"
}
resource "fake_object" "many" {
  count = 2
  name  = "many\${count.index}"
  value = data.fake_object.d.name
  provisioner "local-exec" {
    command = "touch provisioned"
  }
}
data "fake_object" "d" {
  name = fake_object.kept.id
}
`;

async function lensesOf(editor) {
  const lenses = await editor.request("codeLens", "main.tf");
  return lenses.map(({ range, command }) => `${range.start.line} ${command.title}`);
}

test("only the command plans, and its lenses last until the next edit", async () => {
  const gone = 'resource "fake_object" "gone" { name = "gone" }\n';
  const { project, cloud } = await cloudProject(MAIN.slice(0, MAIN.indexOf("}") + 2) + gone);
  await project.ok("apply -auto-approve");
  const [logged, state] = [cloud.log().length, project.state()];

  const editor = await edit(project);
  expect(await editor.type("main.tf", MAIN)).toEqual([]);
  const shown = async (marked) => (await editor.at("hover", "main.tf", marked)).contents.value;
  expect(await shown("kept.i^d")).toContain('"kept-1"');
  expect(await shown("d.na^me")).not.toContain('"kept-1"');
  const range = { start: { line: 0, character: 0 }, end: { line: 20, character: 0 } };
  await editor.request("inlayHint", "main.tf", { range });
  expect(await lensesOf(editor)).toEqual([]);
  expect(cloud.log()).toHaveLength(logged);

  const [{ command }] = await editor.request("codeAction", "main.tf", { range, context: { diagnostics: [] } });
  const verdict = await editor.connection.sendRequest("workspace/executeCommand", command);
  expect(verdict).toBe("Plan: 2 to add, 0 to change, 1 to destroy. Without a block: fake_object.gone.");
  expect(await lensesOf(editor)).toEqual(["0 Plan: no changes", "3 Plan: 2 to create", "11 Plan: no changes"]);
  expect(await shown("d.na^me")).toContain('"kept-1"');
  expect(cloud.log().length).toBeGreaterThan(logged);
  expect([project.state(), project.has("provisioned")]).toEqual([state, false]);

  await editor.type("main.tf", `\n${MAIN}`);
  expect(await lensesOf(editor)).toEqual([]);
});

test("a failed plan shows its errors, and an edit cancels a plan under way", async () => {
  const { project, cloud } = await cloudProject(MAIN);
  const editor = await edit(project);
  cloud.setFaults({ "plan:kept": "fail" });
  expect(await editor.plan("main.tf")).toMatch(/^The plan failed/);
  expect(editor.published.get(editor.uri("main.tf")).diagnostics).toHaveLength(1);
  expect(await lensesOf(editor)).toEqual([]);

  cloud.setFaults({ "plan:kept": "stall" });
  const begun = () => cloud.log().filter(({ event, operation }) => event === "begin" && operation === "plan").length;
  const before = begun();
  const outcome = editor.plan("main.tf").catch(({ code }) => code);
  await eventually(() => expect(begun()).toBeGreaterThan(before));
  expect(await editor.type("main.tf", `\n${MAIN}`)).toEqual([]);
  expect(await outcome).toBe(-32801);
  await eventually(async () => expect((await daemon().client.getStatus()).activeRuns).toBe(0));
});
