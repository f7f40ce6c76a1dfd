import { expect, test } from "vitest";
import { jsonLines, withDaemon } from "../support/command.js";
import { FAKE_SOURCE } from "../support/test-provider.mjs";

const { project, cloudProject } = withDaemon();

const FILES = {
  "main.tf": `
    resource "terraform_data" "a" { input = "é" }
    locals { id = terraform_data.a.id }
    module "m" {
      source = "./m"
      id     = local.id
    }
    resource "terraform_data" "z" { input = [module.m.id, local.id] }\n`,
  "m/main.tf": `
    variable "id" {}
    resource "terraform_data" "r" { input = var.id }
    output "id" { value = terraform_data.r.id }\n`,
};

test("the state is edited, pulled and pushed", async () => {
  const work = project(FILES);
  await work.ok("apply -auto-approve -exclude=terraform_data.z");
  const pulled = await work.ok("state pull");
  expect(JSON.parse(pulled)).toEqual(work.state());

  await work.ok("taint -backup=- terraform_data.a");
  expect(work.has("terraform.tfstate.backup")).toBe(false);
  expect(await work.ok("state show terraform_data.a")).toMatch(/^# terraform_data\.a: \(tainted\)\n[^#]*"é"[^#]*$/);
  await work.ok("state mv -state-out=other module.m module.n");
  expect(work.state("other").resources).toMatchObject([{ module: "module.n", name: "r" }]);
  expect(await work.ok("state rm -dry-run terraform_data.a")).toBe("Would remove terraform_data.a\n");

  const replacing = "state replace-provider terraform.io/builtin/terraform example.com/x/y";
  expect(await work.ok(replacing, { input: "no\n" })).toContain("Nothing was changed.");
  await work.ok(replacing, { input: "yes\n" });
  expect(work.state().resources).toMatchObject([{ provider: 'provider["example.com/x/y"]' }]);

  expect(await work.run("state push -", { input: pulled })).toMatchObject({
    code: 1,
    err: expect.stringMatching(/newer/),
  });
  await work.ok("state push -force -", { input: pulled });
  expect(work.state().resources).toEqual(JSON.parse(pulled).resources);
});

test("workspaces are listed as Terraform lists them", async () => {
  const work = project(FILES);
  await work.ok("workspace new live");
  expect(await work.ok("workspace list")).toBe("  default\n* live\n\n");
  expect(await work.run("workspace delete")).toMatchObject({ code: 1, err: expect.stringContaining("needs NAME") });
});

test("the graph has only the nearest resources, and the tree has each module's providers", async () => {
  const work = project(FILES);
  expect(await work.ok("graph")).toBe(`digraph G {
  rankdir = "RL";
  node [shape = rect, fontname = "sans-serif"];
  "terraform_data.a" [label="terraform_data.a"];
  "terraform_data.z" [label="terraform_data.z"];
  subgraph "cluster_module.m" {
    label = "module.m"
    fontname = "sans-serif"
    "module.m.terraform_data.r" [label="terraform_data.r"];
  }
  "terraform_data.z" -> "module.m.terraform_data.r";
  "module.m.terraform_data.r" -> "terraform_data.a";
}
`);
  work.write({ "m/v.tf": 'terraform {\n required_providers {\n aws = { version = "<6, >=4.1" }\n }\n}\n' });
  expect(await work.ok("providers")).toBe(`
Providers required by configuration:
.
├── provider[terraform.io/builtin/terraform]
└── module.m
    ├── provider[registry.terraform.io/hashicorp/aws] >= 4.1.0, < 6.0.0
    └── provider[terraform.io/builtin/terraform]

`);
  expect(await work.ok("get -update")).toBe("");
  work.write({ "more.tf": 'module "gone" { source = "./gone" }\n' });
  expect((await work.run("get")).code).toBe(1);
});

test("refresh records what has gone and creates nothing; schemas come from the plugin", async () => {
  const { project: work, cloud } = await cloudProject(
    'resource "fake_object" "a" { name = "a" }\noutput "o" { value = 1 }\n',
  );
  await work.ok("apply -auto-approve");
  cloud.remove("a-1");
  const events = jsonLines(await work.ok("refresh -json"));
  expect(events.map(({ type }) => type)).toEqual(["version", "refresh_start", "refresh_complete", "outputs"]);
  expect([work.state().resources, cloud.objects()]).toEqual([[], []]);
  const schemas = JSON.parse(await work.ok("providers schema -json")).provider_schemas;
  expect(Object.keys(schemas)).toEqual([FAKE_SOURCE]);
  expect(schemas[FAKE_SOURCE].resource_schemas.fake_object.block.attributes.name.required).toBe(true);
});
