import { describe, expect, test } from "vitest";
import { eventually, withDaemon } from "../support/command.js";

const { project, cloudProject, daemon } = withDaemon();

const CHAIN = `
resource "fake_object" "a" { name = "a" }
resource "fake_object" "b" {
  name       = "b"
  depends_on = [fake_object.a]
}
`;

/** An apply that has made the first object, and whose provider has not said so yet. */
async function stalledApply() {
  const { project, cloud } = await cloudProject(CHAIN);
  cloud.setFaults({ "create:a": "stall-after" });
  const apply = project.start("apply -auto-approve");
  await eventually(() => expect(cloud.objects()).toHaveLength(1));
  return { project, cloud, apply };
}

describe("an interrupt", () => {
  test.each(["SIGINT", "SIGTERM"])("by %s cancels an apply, which keeps what it made", async (signal) => {
    const { project, cloud, apply } = await stalledApply();
    apply.child.kill(signal);
    expect(await apply.ended).toMatchObject({ code: 1, out: expect.stringContaining("Interrupted.") });
    expect(project.state().resources.map(({ name }) => name)).toEqual(["a"]);
    expect(cloud.objects()).toHaveLength(1);
  });

  test("during the plan keeps an approved apply from starting", async () => {
    const { project, cloud } = await cloudProject(CHAIN);
    cloud.setFaults({ "plan:b": "stall" });
    const apply = project.start("apply -auto-approve");
    await cloud.waitFor({ operation: "plan", name: "b" });
    apply.child.kill("SIGINT");
    expect((await apply.ended).code).toBe(1);
    expect(cloud.objects()).toEqual([]);
  });

  test("at the question is a no", async () => {
    const work = project({ "main.tf": 'resource "terraform_data" "a" {}' });
    const apply = work.start("apply");
    await apply.shows("Enter a value:");
    apply.child.kill("SIGINT");
    expect(await apply.ended).toMatchObject({ code: 1, err: expect.stringContaining("Nothing was changed.") });
    expect([work.has("terraform.tfstate"), (await daemon().client.getStatus()).openHandles]).toEqual([false, 0]);
  });

  test("a second time kills the provider, and the next plan tells what was in flight", async () => {
    const { project, cloud } = await cloudProject(CHAIN);
    cloud.setFaults({ "create:a": "sleep:600000" });
    const apply = project.start("apply -auto-approve");
    await cloud.waitFor({ operation: "create" });
    apply.child.kill("SIGINT");
    await apply.shows("Interrupted.");
    apply.child.kill("SIGINT");
    expect(await apply.ended).toMatchObject({ code: 1, err: expect.stringContaining("forced to stop") });
    expect(await project.ok("plan")).toContain("Interrupted operation");
  });
});

describe("while an apply has the lock", () => {
  test("a plan goes ahead, and another apply is refused, whatever its flags", async () => {
    const { project, cloud, apply } = await stalledApply();
    await project.ok("plan -lock=false");
    for (const [flag, message] of [
      ["", "The state is locked"],
      ["-lock-timeout=300ms", "The state is locked"],
      ["-lock=false", "Cannot use -lock=false"],
    ]) {
      expect(await project.run(`apply -auto-approve ${flag}`)).toMatchObject({
        code: 1,
        err: expect.stringContaining(message),
      });
    }
    cloud.setFaults({});
    expect((await apply.ended).code).toBe(0);
    await project.ok("destroy -auto-approve -lock=false");
  });

  test("-lock-timeout waits, and plans from what the other left", async () => {
    const { project, cloud, apply } = await stalledApply();
    project.write({ "more.tf": 'resource "fake_object" "c" { name = "c" }' });
    const waiting = [1, 2].map(() => project.start("apply -auto-approve -lock-timeout=1m -json"));
    // The first line is printed as the daemon is reached.
    for (const each of waiting) await each.shows('"version"');
    cloud.setFaults({});
    expect((await apply.ended).code).toBe(0);
    expect(await Promise.all(waiting.map(async ({ ended }) => (await ended).code))).toEqual([0, 0]);
    expect(cloud.changes()).toEqual(["create a", "create b", "create c"]);
  });
});

test("the lock is held while the question waits, and ends with a command that is killed", async () => {
  const work = project({ "main.tf": 'resource "terraform_data" "a" {}' });
  const asking = work.start("apply");
  await asking.shows("Enter a value:");
  expect(await work.run("apply -auto-approve")).toMatchObject({
    code: 1,
    out: "",
    err: expect.stringContaining("The state is locked"),
  });
  asking.child.kill("SIGKILL");
  await work.ok("apply -auto-approve -lock-timeout=30s");
  expect(work.has(".terraform.tfstate.lock.info")).toBe(false);
});
