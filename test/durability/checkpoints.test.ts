import { expect, test } from "vitest";
import { changing, ownDaemon, Project, warningsOf } from "../server/support.js";

const chain = (value) => `
  resource "fake_object" "a" {
    name  = "a"
    value = "${value}"
  }
  resource "fake_object" "b" {
    name  = "b"
    value = fake_object.a.value
  }
  resource "fake_object" "c" {
    name  = "c"
    value = fake_object.b.value
  }
`;

const valuesIn = (project) => project.stateFile().resources.map(({ instances }) => instances[0].attributes.value);

/** An apply that has changed `a`, is held up at `b`, and has written the state file. */
async function checkpointed(daemon) {
  const project = await Project.withProvider(daemon, chain("old"));
  await project.converge();
  const before = project.read("terraform.tfstate");
  project.write({ "main.tf": chain("new") });
  project.cloud.setFaults({ "update:b": "stall" });
  const leave = new AbortController();
  const applying = project.apply(await project.plan(), {}, { signal: leave.signal }).catch((thrown) => thrown);
  await expect.poll(() => valuesIn(project), { timeout: 30_000 }).toEqual(["new", "old", "old"]);
  return { project, before, applying, leave, serial: project.stateFile().serial };
}

test("a long apply writes the state file on its way, and can end or be killed after that", async () => {
  const daemon = await ownDaemon();
  const [ending, killed] = await Promise.all([checkpointed(daemon), checkpointed(daemon)]);

  ending.project.cloud.setFaults({});
  expect((await ending.applying).succeeded).toBe(true);
  expect(valuesIn(ending.project)).toEqual(["new", "new", "new"]);
  expect(ending.project.stateFile().serial).toBeGreaterThan(ending.serial);
  expect(ending.project.read("terraform.tfstate.backup")).toBe(ending.before);

  const { project } = killed;
  project.cloud.setFaults({ "update:c": "stall" });
  await project.cloud.waitFor({ operation: "update", name: "c" });
  await daemon.kill();
  killed.leave.abort();
  await daemon.launch();
  const plan = await project.plan();
  expect(warningsOf(plan)).toEqual([expect.stringContaining("began to update fake_object.c ")]);
  expect(changing(plan)).toEqual(["UPDATE fake_object.c"]);
  expect(valuesIn(project)).toEqual(["new", "new", "old"]);
  expect(project.stateFile().serial).toBeGreaterThan(killed.serial);
});
