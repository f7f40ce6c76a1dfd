import { expect, test } from "vitest";
import { object, Project } from "./project.js";

const SECRET = 'value = sensitive("samphire")\npassword = "pw"';

test.each(["contradict", "null", "leak"])("a plan that a provider spoils with %s is refused", async (fault) => {
  const project = new Project(object("a", SECRET));
  project.cloud.setFaults({ plan: fault });
  const { plan, diagnostics } = await project.plan();
  expect(plan.errored).toBe(true);
  expect(diagnostics[0].detail).toContain("testing/fake");
  expect(diagnostics[0].detail).not.toContain("samphire");
});

test.each(["contradict", "unknown", "leak"])(
  "an object whose result is spoilt with %s is kept, tainted",
  async (fault) => {
    const project = new Project(object("a", SECRET));
    project.cloud.setFaults({ create: fault });
    const { diagnostics } = await project.apply();
    expect(diagnostics[0].detail).toMatch(/fake_object\.a\.(value|password)/);
    expect(diagnostics[0].detail).not.toContain("samphire");
    expect([project.stored(), project.attributes("fake_object.a").password]).toEqual([
      ["fake_object.a (tainted)"],
      null,
    ]);
  },
);

test("a final plan that differs from the saved one stops before anything is made", async () => {
  const project = new Project('resource "fake_legacy" "a" {\nname = "a"\nvalue = "v"\n}');
  const { plan } = await project.plan();
  project.cloud.setFaults({ plan: "contradict" });
  const { errors, operations } = await project.applyPlan(plan);
  expect([errors, operations]).toEqual([["The final plan differs from the saved one"], []]);
});

test("a legacy provider may differ from its configuration and its plan", async () => {
  const project = new Project('resource "fake_legacy" "a" {\nname = "a"\nvalue = "LOUD"\n}');
  expect((await project.apply()).errors).toEqual([]);
  expect(project.attributes("fake_legacy.a").value).toBe("loud");
});

test("blocks from an unknown dynamic for_each may become any number", async () => {
  const project = new Project(`${object("a")}
    resource "fake_shape" "s" {
      name = "s"
      dynamic "set" {
        for_each = split("-", fake_object.a.id)
        content { label = set.value }
      }
    }`);
  expect((await project.apply()).errors).toEqual([]);
  expect(project.attributes("fake_shape.s").set.map(({ label }) => label)).toEqual(["1", "a"]);
});
