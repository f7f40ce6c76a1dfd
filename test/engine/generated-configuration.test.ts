import { expect, test } from "vitest";
import { blockText } from "../../src/engine/refactoring/block-text.js";
import { blockSchema, impliedType, withSchemaMarks } from "../../src/schema/index.js";
import { encodeMsgpack, STRING } from "../../src/values/index.js";
import { Dice, randomSchema, randomValue } from "../schema/agreement/generate.js";
import { attachTerraform } from "../schema/agreement/scripted-provider.js";
import { scratchDirectory } from "../support/scratch-directory.js";
import { hasTerraform, terraform } from "../support/terraform.js";
import { requireFake, testProvider } from "../support/test-provider.mjs";
import { importBlocks } from "./importable-objects.js";
import { Project } from "./project.js";

const generateConfig = true;
const blocksOf = ({ changes }) =>
  Object.fromEntries(changes.map(({ address, generatedConfig }) => [address.text, generatedConfig]));

/** The blocks and actions that Terraform's `plan -json` tells of. */
function terraformsChanges(output) {
  const events = output.trimEnd().split("\n").map(JSON.parse);
  return events.filter(({ type }) => type === "planned_change").map(({ change }) => change);
}

test("a generated block is planned with and applied, and users' text stays text", async () => {
  const project = new Project();
  const objects = {
    "fake_object.a": { value: '"${x}" $${y} %{z}\n}', revision: 1, attributes: { size: 1, tags: { for: "" } } },
    "fake_object.b": { value: '{"a":[1]}', revision: 1, attributes: { size: 1, secret: "hunter2" } },
    "fake_legacy.deep": { value: `${"[".repeat(300)}${"]".repeat(300)}` },
  };
  const main = importBlocks(project.cloud, objects).replace('id = "fake_object.b"', "$&\nprovider = fake.other");
  const other = project.cloud.providerBlock('alias = "other"\nlabel = "other"');
  const { plan, actions, errors, operations } = await project.write(main + other).apply({ generateConfig });
  expect([errors, actions, operations]).toEqual([[], ["update fake_object.b"], ["update b"]]);
  expect(blocksOf(plan)["fake_object.b"]).toBe(`resource "fake_object" "b" {
  provider = fake.other
  key      = null
  name     = "b"
  password = null
  secret   = null # sensitive
  size     = 1
  tags     = null
  value = jsonencode({
    a = [1]
  })
}`);
  expect(project.cloud.objects().at(-1)).toMatchObject({ label: "other", value: '{"a":[1]}' });

  const again = await project.plan({ generateConfig });
  expect([new Set(again.errors), again.actions]).toEqual([new Set(["No resource block to import into"]), []]);
  const written = await project.write(`${main}${other}${Object.values(blocksOf(plan)).join("\n")}`).plan();
  expect([written.errors, written.plan.applyable]).toEqual([[], false]);
});

test("a block that its provider refuses is still in the plan", async () => {
  const project = new Project();
  project.write(importBlocks(project.cloud, { "fake_object.a": { name: "" } }));
  const { plan, diagnostics } = await project.plan({ generateConfig });
  expect([plan.errored, blocksOf(plan)["fake_object.a"]]).toEqual([true, expect.stringContaining('name     = ""')]);
  expect(diagnostics.map(({ summary, range }) => [summary, range.file.name])).toEqual([
    ["Empty name", "<generated fake_object.a>"],
  ]);
});

test("nothing is generated unasked, for an instance with a key, or to be destroyed", async () => {
  const block = (to) => new Project(`import {\nto = ${to}\nid = "x"\n}`);
  const refused = ["No resource block to import into"];
  expect((await block("terraform_data.a").plan()).errors).toEqual(refused);
  expect((await block("terraform_data.a[0]").plan({ generateConfig })).errors).toEqual(refused);
  for (const mode of ["destroy", "refresh-only"]) {
    const { errors, plan } = await block("terraform_data.a").plan({ generateConfig, mode });
    expect([errors, plan.changes]).toEqual([[], []]);
  }
});

test.skipIf(!hasTerraform)("the test provider's types get Terraform's text", async () => {
  const project = new Project();
  const main = importBlocks(project.cloud);
  const directory = scratchDirectory({ "main.tf": requireFake(6) + project.cloud.providerBlock() + main });
  const environment = { TF_CLI_CONFIG_FILE: (await testProvider()).cliConfigFile };
  terraform(directory, ["init"], environment);
  const { stdout } = terraform(directory, ["plan", "-json", "-generate-config-out=new.tf"], environment);
  const expected = terraformsChanges(stdout).map(({ resource, generated_config }) => [resource.addr, generated_config]);
  const { plan, errors } = await project.write(main).plan({ generateConfig });
  expect([errors, blocksOf(plan)]).toEqual([[], Object.fromEntries(expected)]);
});

test.skipIf(!hasTerraform)("random schemas and objects get Terraform's text", async () => {
  const dice = new Dice(1);
  const id = (computed) => ({ id: { type: STRING, optional: true, computed } });
  const legacy = (computed, deprecated) => {
    const block = { ...blockSchema({ attributes: id(true) }), deprecated };
    const nested = new Map([["b", { nesting: "single", block, minItems: 0, maxItems: 0 }]]);
    return { ...blockSchema({ attributes: id(computed) }), blocks: nested };
  };
  const blocks = [
    ...Array.from({ length: 16 }, (_, i) => legacy(i % 2 === 0, i % 4 < 2)),
    ...Array.from({ length: 300 }, () => randomSchema(dice, "limited")),
  ];
  const cases = blocks
    .map((block, i) => ({ type: `scripted_${i}`, block, value: randomValue(dice, impliedType(block)) }))
    .filter(({ value }) => value.kind === "object");
  const main = cases.map(({ type }) => `import {\nto = ${type}.a\nid = "a"\n}\n`).join("");
  const stateOf = (typeName) => {
    const { block, value } = cases.find(({ type }) => type === typeName);
    return { msgpack: encodeMsgpack(value, impliedType(block)) };
  };
  const run = await attachTerraform(
    scratchDirectory({ "main.tf": main }),
    new Map(cases.map(({ type, block }) => [type, block])),
    {
      importResourceState: ({ typeName }) => ({ importedResources: [{ typeName, state: stateOf(typeName) }] }),
      readResource: ({ currentState }) => ({ newState: currentState }),
      planResourceChange: ({ priorState }) => ({ plannedState: priorState, legacyTypeSystem: true }),
    },
  );
  const changes = terraformsChanges(await run("plan", "-json", "-generate-config-out=new.tf"));
  expect(changes.length).toBeGreaterThan(200);
  for (const { resource, generated_config } of changes) {
    const { type, block, value } = cases.find(({ type }) => type === resource.resource_type);
    const declaration = { name: { type, name: "a", text: resource.addr }, provider: { text: "scripted" } };
    expect.soft(blockText(declaration, block, withSchemaMarks(block, value), [])).toBe(generated_config);
  }
});
