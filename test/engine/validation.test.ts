import { expect, test } from "vitest";
import { object, Project } from "./project.js";

test.each([
  ['output "o" { value = var.nope }', "Undeclared variable"],
  ['output "o" { value = fake_object.nope.id }', "Undeclared resource"],
  ['output "o" { value = count.index }', 'No "count" here'],
  ['output "o" { value = self.id }', 'No "self" here'],
  ['output "o" { value = bare }', "Incomplete reference"],
  ['resource "fake_objekt" "a" {}', "Unknown resource type"],
  ['resource "fake_object" "a" { name = fake_object.a.id }', "Block refers to itself"],
  ['resource "terraform_data" "a" { count = -1 }', "Unusable count"],
  ['resource "terraform_data" "a" { count = 2000000000 }', "Too many instances"],
  ['resource "terraform_data" "a" { for_each = ["x"] }', "Unusable for_each"],
  ['output "o" { value = sensitive(1) }', 'Output "o" holds a sensitive value'],
])("%s is refused", async (source, summary) => {
  expect(await new Project(source).validate()).toEqual([`error main.tf:1 ${summary}`]);
});

test("a cycle is spelled out, and does not hide other mistakes", async () => {
  const project = new Project(`locals {
    a = local.b
    b = local.a
    c = 1 + "x"
    d = local.c
    e = var.missing
  }`);
  const { diagnostics, plan } = await project.plan();
  expect(plan.errored).toBe(true);
  expect(diagnostics).toHaveLength(3);
  expect(diagnostics.find(({ summary }) => summary === "Dependency cycle").detail).toContain("local.a needs local.b");
});

test("validation configures no provider", async () => {
  const project = new Project(object("a"));
  expect(await project.validate()).toEqual([]);
  expect(project.cloud.log()).toEqual([]);
});

test("a chain of ten thousand locals does not overflow the stack", async () => {
  const chain = Array.from({ length: 10_000 }, (_, i) => `l${i} = local.l${i + 1} + 1`).join("\n");
  const project = new Project(`locals {\n${chain}\nl10000 = 0\n}\noutput "o" { value = local.l0 }`);
  await project.apply();
  expect(project.outputs()).toEqual({ o: 10_000 });
});
