import { expect, test } from "vitest";
import { jsonLines, withDaemon } from "../support/command.js";

const { project, cloudProject } = withDaemon();

test("runs are listed, shown and replayed", async () => {
  const work = project({ "main.tf": 'resource "terraform_data" "a" {}\noutput "o" { value = "sown" }\n' });
  expect(await work.ok("runs")).toBe("There are no runs.\n");
  await work.ok("apply -auto-approve");
  const [apply, plan] = JSON.parse(await work.ok("runs list -json")).runs;
  expect(apply).toMatchObject({ kind: "apply", status: "succeeded", mode: "normal", changes: { add: 1, remove: 0 } });
  expect(await work.ok("runs -limit=1")).toMatch(
    new RegExp(`^ID .*\n${apply.id}  apply  succeeded .*\\+1 ~0 -0 .*\n$`),
  );
  expect(await work.ok(`runs show ${plan.id}`)).toMatch(/^kind +plan$/m);
  expect(await work.ok(`runs watch -no-color ${plan.id}`)).toContain("\nPlan: 1 to add");
  expect(await work.ok(`runs watch -no-color ${apply.id}`)).toMatch(/Creation complete.*Apply complete.*o = "sown"/s);
  expect(await work.run("runs show nothing")).toMatchObject({ code: 1, err: expect.stringContaining("No run has") });
});

test("an apply whose command was killed can be followed and cancelled", async () => {
  const { project, cloud } = await cloudProject('resource "fake_object" "a" { name = "a" }');
  cloud.setFaults({ create: "stall" });
  const apply = project.start("apply -auto-approve");
  await cloud.waitFor({ operation: "create" });
  apply.child.kill("SIGKILL");
  const { runs } = JSON.parse(await project.ok("runs -active -json"));
  expect(runs).toMatchObject([{ status: "running", ended: null, directory: project.directory }]);
  const watch = project.start(`runs watch -json ${runs[0].id}`);
  await watch.shows("apply_start");
  await project.ok(`runs cancel ${runs[0].id}`);
  const { code, out } = await watch.ended;
  expect([code, jsonLines(out).at(-1).type]).toEqual([1, "diagnostic"]);
  expect(JSON.parse(await project.ok(`runs show -json ${runs[0].id}`)).status).toBe("cancelled");
});
