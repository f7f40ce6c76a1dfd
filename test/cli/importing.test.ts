import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { collectApply, HeldState } from "../../src/client/index.js";
import { withDaemon } from "../support/command.js";

const { project, cloudProject, daemon } = withDaemon();
const importBlock = (name, id) => `import {\nto = fake_object.${name}\nid = "${id}"\n}\n`;

test("import stores an object, and one that is not found leaves no state", async () => {
  const { project: work, cloud } = await cloudProject('variable "n" {}\nresource "fake_object" "a" { count = var.n }');
  cloud.put({ id: "a-1", name: "a" });
  expect(await work.run("import fake_object.a[0]")).toMatchObject({ code: 1, err: expect.stringContaining("Too few") });
  const missing = await work.run("import -var n=1 fake_object.a[0] none");
  expect([missing.code, missing.err, work.has("terraform.tfstate")]).toEqual([
    1,
    expect.stringMatching(/Nothing to import/),
    false,
  ]);
  expect(await work.ok("import fake_object.a[0] a-1", { input: "1\n" })).toContain("Import successful!");
  expect(work.state()).toMatchObject({ serial: 1, resources: [{ instances: [{ attributes: { name: "a" } }] }] });
  expect(work.has(".terraform.tfstate.journal")).toBe(false);
});

test("a client that holds its state gets an import as patches, and flat objects described and shown", async () => {
  const resource = { mode: "managed", type: "terraform_data", name: "old" };
  const provider = 'provider["terraform.io/builtin/terraform"]';
  const instances = [{ schema_version: 0, attributes_flat: { id: "flat", input: "text" } }];
  const file = { version: 4, serial: 1, lineage: "l", resources: [{ ...resource, provider, instances }] };
  const work = project({ "main.tf": 'resource "terraform_data" "a" {}', "old.tfstate": JSON.stringify(file) });
  const held = new HeldState();
  const run = (state, id) => {
    const configuration = { ref: { case: "directory", value: work.directory } } as const;
    const request = { configuration, state, address: "terraform_data.a", id, values: { json: true } };
    return collectApply(daemon().client.importObject(request), { state: held });
  };
  const first = await run({ ref: { case: "tfstate", value: Buffer.from(JSON.stringify(file)) } }, "x");
  expect([first.succeeded, first.summary.counts.imported, work.has("terraform.tfstate")]).toEqual([true, 1, false]);
  expect(held.objects().map(({ value }) => JSON.parse(value.json).id)).toEqual(["flat", "x"]);
  expect((await run(held, "y")).diagnostics.map(({ summary }) => summary)).toEqual(["Address is taken"]);

  expect(await work.ok("show old.tfstate")).toContain('input = "text"');
  expect(JSON.parse(await work.ok("show -json old.tfstate")).values.root_module.resources[0].values.id).toBe("flat");
});

test("generated blocks go to a new file, also when the plan fails, and a saved plan with them applies", async () => {
  const { project: work, cloud } = await cloudProject(importBlock("a", "a\\n1"));
  cloud.put({ id: "a\n1", name: "a", attributes: { secret: "hunter2" } });
  const read = (name) => readFileSync(join(work.directory, name), "utf8");
  cloud.setFaults({ plan: "fail" });
  expect((await work.run("plan -json -generate-config-out=failed.txt")).code).toBe(1);
  cloud.setFaults({});
  const taken = await work.run("plan -generate-config-out=main.tf");
  expect([taken.code, taken.err, read("main.tf")]).toEqual([
    1,
    expect.stringMatching(/exists/),
    importBlock("a", "a\\n1"),
  ]);

  await work.ok("plan -generate-config-out=new.tf -out=saved");
  expect(read("new.tf")).toBe(read("failed.txt"));
  expect(read("new.tf")).toContain('# Imported from "a\\n1"\nresource "fake_object" "a" {\n');
  expect(await work.ok("apply saved")).toContain("1 imported, 0 added, 1 changed");
  await work.ok("plan -detailed-exitcode -generate-config-out=none.tf");
  expect(work.has("none.tf")).toBe(false);
});
