import { expect, test } from "vitest";
import { object, Project } from "./project.js";

test("calls nest, repeat in loops, keep marks and may be forgiven", async () => {
  const project = new Project(`
    output "nested" { value = provider::fake::join("-", provider::fake::join("+", "a", "b"), "c") }
    output "loop" { value = [for i in range(3) : provider::fake::echo(i)] }
    output "marked" { value = issensitive(provider::fake::echo(sensitive("x"))) }
    output "forgiven" { value = try(provider::fake::fail("no"), "fallback") }
    output "impure" { value = length(provider::fake::join("", uuid())) }`);
  expect((await project.apply()).errors).toEqual([]);
  expect(project.outputs()).toEqual({
    nested: "a+b-c",
    loop: [0, 1, 2],
    marked: true,
    forgiven: "fallback",
    impure: 36,
  });
});

test("an unknown argument puts the call off until the apply", async () => {
  const project = new Project(`${object("a")}output "o" { value = provider::fake::join("/", fake_object.a.id, "x") }`);
  expect((await project.apply()).plan.outputs[0].after.kind).toBe("unknown");
  expect(project.outputs().o).toBe("a-1/x");
});

test("a failure is reported with the provider's words", async () => {
  const { diagnostics } = await new Project('output "o" { value = provider::fake::fail("out of ink") }').plan();
  expect(diagnostics.map(({ detail }) => detail)).toEqual([expect.stringContaining("out of ink")]);
});
