import { expect, test } from "vitest";
import { object, Project } from "./project.js";

test("a failure skips what depends on it, and nothing else", async () => {
  const project = new Project(object("a") + object("b", "value = fake_object.a.id") + object("c"));
  project.cloud.setFaults({ "create:a": "fail" });
  expect((await project.apply()).errors).toHaveLength(1);
  expect(project.stored()).toEqual(["fake_object.c"]);
});

test("a failure in one instance of a module leaves the other instances to finish", async () => {
  const project = new Project({
    "main.tf": 'module "m" {\nsource = "./m"\ncount = 2\nn = count.index\n}',
    "m/main.tf": `variable "n" {}
      resource "fake_object" "a" { name = "a\${var.n}" }
      resource "fake_object" "b" { name = fake_object.a.id }`,
  });
  project.cloud.setFaults({ "create:a0": "fail" });
  await project.apply();
  expect(project.stored()).toEqual(["module.m[1].fake_object.a", "module.m[1].fake_object.b"]);
});

test("an object that was made before its create failed is kept as tainted, and then replaced", async () => {
  const project = new Project(object("a"));
  project.cloud.setFaults({ create: "fail-after" });
  await project.apply();
  expect(project.stored()).toEqual(["fake_object.a (tainted)"]);
  project.cloud.setFaults({});
  expect((await project.apply()).plan.changes[0].reason).toBe("replace_because_tainted");
  expect(project.cloud.objects().map(({ id }) => id)).toEqual(["a-2"]);
});

test("a failed delete holds back only its own instance's replacement", async () => {
  const block = (key) => `resource "fake_object" "a" {\ncount = 2\nname = "a\${count.index}"\nkey = "${key}"\n}`;
  const project = new Project(block("old"));
  await project.apply();
  project.cloud.setFaults({ "delete:a0": "fail" });
  expect((await project.write(block("new")).apply()).operations).toEqual(["delete a1", "create a1"]);
  expect(project.attributes("fake_object.a[0]").key).toBe("old");
});

test("an intent is durable before its call, and a result before its event", async () => {
  const project = new Project(object("a") + object("b", "value = fake_object.a.id"));
  const createsSeen = [];
  const append = async (entry) => {
    await new Promise((resolve) => setTimeout(resolve, 30));
    const begun = project.cloud.log().filter(({ event, operation }) => event === "begin" && operation === "create");
    if (entry.begins || entry.ends) createsSeen.push(begun.length);
  };
  await project.apply({ journal: { append } });
  expect(createsSeen).toEqual([0, 1, 1, 2]);
});

test("when the journal fails nothing more starts, and what was made is still handed over", async () => {
  const project = new Project(object("a") + object("b", "value = fake_object.a.id"));
  const append = async ({ ends }) => {
    if (ends) throw new Error("The disk is full.");
  };
  const { errors, operations, events } = await project.apply({ journal: { append } });
  expect([errors, operations]).toEqual([["Cannot record the apply"], ["create a"]]);
  expect(project.stored()).toEqual(["fake_object.a"]);
  expect(events.find(({ kind }) => kind === "applied").changes[0].object.address.text).toBe("fake_object.a");
});

test("a provider that dies in a create leaves its intent open", async () => {
  const project = new Project(object("a"));
  project.cloud.setFaults({ create: "crash-after" });
  expect((await project.apply()).errors).toHaveLength(1);
  expect(project.journal.filter(({ begins }) => begins)).toHaveLength(1);
  expect(project.journal.filter(({ ends }) => ends)).toEqual([]);
});

test("cancelling starts nothing new, and records the result in flight", async () => {
  const project = new Project(object("a") + object("b", "value = fake_object.a.id"));
  project.cloud.setFaults({ create: "stall-after" });
  const controller = new AbortController();
  const applying = project.apply({ signal: controller.signal });
  await expect.poll(() => project.cloud.objects(), { timeout: 20_000 }).toHaveLength(1);
  controller.abort();
  expect((await applying).errors).toEqual(["Run cancelled"]);
  expect(project.stored()).toEqual(["fake_object.a"]);
});

test("a block that names one instance is applied although another instance fails", async () => {
  const project = new Project(`resource "fake_object" "a" {\ncount = 2\nname = "a\${count.index}"\n}
    ${object("lucky", "value = fake_object.a[0].id")}${object("unlucky", "value = fake_object.a[1].id")}`);
  project.cloud.setFaults({ "create:a1": "fail" });
  await project.apply();
  expect(project.stored()).toEqual(["fake_object.a[0]", "fake_object.lucky"]);
});
