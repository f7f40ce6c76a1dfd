import { expect, test } from "vitest";
import { planJson, renderPlan } from "../../src/render/index.js";
import { object, Project } from "./project.js";

const allowDeferral = true;
const SIZE = 'variable "n" { default = 2 }\nresource "terraform_data" "size" { input = var.n }\n';

const deferredIn = ({ plan }) =>
  plan.deferred.map(({ change, reason }) => `${change.action} ${change.address.text}: ${reason}`);

test("an unknown count is an error that suggests deferral, and with it takes two rounds", async () => {
  const project = new Project(`${SIZE}
    resource "terraform_data" "worker" {
      count = terraform_data.size.output
      input = { index = count.index, team = "core" }
    }
    resource "terraform_data" "report" { input = "fixed" }
    resource "terraform_data" "after" {
      input      = "known"
      depends_on = [terraform_data.worker]
    }
    output "planned" { value = terraform_data.after.input }
    output "partial" { value = [1, terraform_data.after.id] }`);
  expect((await project.plan()).diagnostics[0].detail).toContain("-allow-deferral");

  const first = await project.apply({ allowDeferral });
  expect(deferredIn(first)).toEqual([
    "create terraform_data.after: deferred_prereq",
    "create terraform_data.worker[*]: instance_count_unknown",
  ]);
  expect(first.plan).toMatchObject({ complete: false, applyable: true });
  expect(JSON.parse(planJson(first.plan, project.configuration)).deferred_changes[1].resource_change).toMatchObject({
    index_unknown: true,
    change: { after: { input: { team: "core" } }, after_unknown: { input: { index: true } } },
  });
  expect(renderPlan(first.plan, { color: false })).toContain("terraform_data.worker[*] was deferred");
  expect([first.errors, project.stored(), project.outputs()]).toEqual([
    [],
    ["terraform_data.report", "terraform_data.size"],
    { planned: "known" },
  ]);

  expect((await project.apply({ allowDeferral })).plan.complete).toBe(true);
  expect(project.stored()).toHaveLength(5);
});

test("objects under an unknown expansion, and what they depend on, are not deleted until it is known", async () => {
  const files = (base) => ({
    "main.tf": `${SIZE}${base ? 'resource "terraform_data" "base" {}' : ""}
      module "m" {
        source = "./m"
        count  = terraform_data.size.output
        input  = ${base ? "terraform_data.base.id" : "null"}
      }`,
    "m/main.tf": `variable "input" {}\nresource "terraform_data" "a" { input = var.input }${base ? '\nresource "terraform_data" "b" {}' : ""}`,
  });
  const project = new Project(files(true));
  await project.apply({ allowDeferral });
  await project.apply({ allowDeferral });
  const before = project.stored();

  const options = { allowDeferral, variables: { n: 1 } };
  expect(deferredIn(await project.write(files(false)).apply(options))).toEqual([
    "delete terraform_data.base: deferred_prereq",
    "delete module.m[0].terraform_data.b: instance_count_unknown",
    "delete module.m[1].terraform_data.b: instance_count_unknown",
    "create module.m[*].terraform_data.a: instance_count_unknown",
  ]);
  expect(project.stored()).toEqual(before);
  await project.apply(options);
  expect(project.stored()).toEqual(["module.m[0].terraform_data.a", "terraform_data.size"]);
});

test("configuration under an unknown expansion is still checked", async () => {
  const project = new Project(
    `${SIZE}resource "terraform_data" "a" {\ncount = terraform_data.size.output\ninput = [][var.n]\n}`,
  );
  expect((await project.plan({ allowDeferral })).errors).toHaveLength(1);
});

test("a provider with an unknown configuration is never configured with it, and its reads wait", async () => {
  const project = new Project();
  project.write(`${project.cloud.providerBlock('alias = "inner"\nlabel = fake_object.cluster.id')}
    ${object("cluster")}${object("pod", "provider = fake.inner")}
    data "fake_object" "d" {
      provider = fake.inner
      name     = "cluster"
    }`);
  const first = await project.apply({ allowDeferral });
  expect(deferredIn(first)).toEqual([
    "read data.fake_object.d: provider_config_unknown",
    "create fake_object.pod: provider_config_unknown",
  ]);
  expect(project.cloud.log().filter(({ operation }) => operation === "read-data")).toEqual([]);
  expect((await project.apply({ allowDeferral })).operations).toEqual(["create pod"]);
});

test("a provider may defer, and conditions on what it has deferred stay unknown", async () => {
  const project = new Project(`${object("a", 'value = "v"')}
    output "o" {
      value = fake_object.a.value
      precondition {
        condition     = fake_object.a.id != ""
        error_message = "No id."
      }
    }`);
  project.cloud.setFaults({ plan: "defer" });
  const round = await project.apply({ allowDeferral });
  expect([deferredIn(round), round.errors, round.operations]).toEqual([
    ["create fake_object.a: absent_prereq"],
    [],
    [],
  ]);
  expect([project.outputs(), project.state.checks[0].status]).toEqual([{ o: "v" }, "unknown"]);
});

test("what an import that is not known yet may cover is not created", async () => {
  const project = new Project(`
    resource "terraform_data" "ids" { input = { x = "found" } }
    resource "terraform_data" "a" { for_each = toset(["x"]) }
    import {
      for_each = terraform_data.ids.output
      to       = terraform_data.a[each.key]
      id       = each.value
    }`);
  expect(deferredIn(await project.apply({ allowDeferral }))).toEqual([
    'create terraform_data.a["x"]: instance_count_unknown',
  ]);
  await project.apply({ allowDeferral });
  expect(project.attributes('terraform_data.a["x"]').id).toBe("found");
});
