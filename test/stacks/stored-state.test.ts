import { expect, test } from "vitest";
import { listComponents, migrate } from "../../src/stacks/index.js";
import {
  EMPTY_STATE,
  readStateFile,
  StateDraft,
  statesEqual,
  stateToRecords,
  writeStateFile,
} from "../../src/state/index.js";
import { builtInOnly } from "../model/memory-cloud.js";
import { EngineDriver } from "../support/engine-driver.js";
import { block, component, MODULES, StackProject } from "./project.js";

/** Format 1, which every later release must read. */
const FILE = String.raw`{
  "furrow_stack_state": 1,
  "records": {
    "need:component:stack.s.component.a[\"k\"]:": {"address":"stack.s.component.a[\"k\"]","inputs":{"v":{"value":{"a":1,"b":2},"type":["map","number"],"sensitive_paths":[[{"type":"index","value":{"value":"b","type":"string"}}]]}},"outputs":{},"providers":{"provider[\"terraform.io/builtin/terraform\"]":"provider.terraform.p"},"dependencies":["component.b"]},
    "need:header::": {"version":1,"lineage":"l","serial":3},
    "need:input::v": {"value":"x","type":"string","sensitive":true},
    "need:object:stack.s.component.a[\"k\"]:module.m.terraform_data.d#0000000a": {"module":"stack.s.component.a[\"k\"].module.m","mode":"managed","type":"terraform_data","name":"d","provider":"provider[\"terraform.io/builtin/terraform\"]","instances":[{"deposed":"0000000a","schema_version":0,"attributes":{"id":"i"},"sensitive_attributes":[]}]},
    "need:output::o": {"value":1,"type":"number"}
  }
}
`;

function read(text) {
  const diagnostics = [];
  return readStateFile({ name: "state", text }, diagnostics) ?? diagnostics[0].summary;
}

test("a stack's state file is read, and written again with the same bytes", () => {
  const state = read(FILE);
  expect([...state.objects.keys()]).toEqual([
    'stack.s.component.a["k"].module.m.terraform_data.d (deposed object 0000000a)',
  ]);
  expect(writeStateFile(state, "1.11.4")).toBe(FILE);
  expect(stateToRecords(state)).toHaveLength(5);
});

test.each([
  ["Stack state from a later release", FILE.replace('state": 1', 'state": 2')],
  ["Damaged state file", FILE.slice(0, -20)],
  ["Damaged state file", '{"furrow_stack_state": 1}'],
  ["Damaged raw state", FILE.replace('"address":"stack.s', '"address":"stack.t')],
  [
    "Damaged state file",
    '{"version":4,"resources":[{"module":"component.a","mode":"managed","type":"t","name":"n","provider":"provider.t","instances":[{}]}]}',
  ],
])("refused: %s (%#)", (summary, text) => expect(read(text)).toBe(summary));

async function oldState() {
  const main = `${block('module "net"', 'source = "./node"', 'value = "n"')}
    resource "terraform_data" "app" { input = module.net.value }
    resource "terraform_data" "spare" {}`;
  const driver = new EngineDriver(builtInOnly()).write({ ...MODULES, "main.tf": main });
  await driver.apply();
  return driver;
}

const STACK =
  component("net", "node", 'inputs = { value = "n" }') +
  component("app", "node", "for_each = toset([component.net.value])", "inputs = { value = each.key }");

async function migrated(project, source, mappings) {
  const diagnostics = [];
  const { components } = await listComponents(project.context(), EMPTY_STATE);
  const pairs = Object.entries(mappings).map(([from, to]) => ({ from, to }));
  const draft = new StateDraft(project.state);
  for (const change of migrate(components, { source, destination: project.state }, pairs, diagnostics)?.changes ?? [])
    draft.apply(change);
  project.state = draft.snapshot();
  return diagnostics.map(({ detail }) => detail).join("\n");
}

const MAPPINGS = { "module.net": "component.net", "terraform_data.app": 'component.app["n"].terraform_data.this' };

test("neither kind of state is taken for the other", async () => {
  const [driver, project] = [await oldState(), new StackProject(STACK)];
  await project.apply();
  [driver.state, project.state] = [project.state, driver.state];
  for (const mode of ["normal", "destroy"]) {
    expect((await driver.plan({ mode })).errors).toEqual(["Wrong kind of state"]);
    expect((await project.plan({ mode })).errors).toEqual(["Wrong kind of state"]);
  }
});

test("migrated objects are kept as they are, and can be destroyed in order at once", async () => {
  const project = new StackProject(STACK);
  expect(await migrated(project, (await oldState()).state, MAPPINGS)).toMatch(
    /only the old state has them:\n {2}terraform_data.spare$/,
  );
  const { plan } = await project.plan();
  expect([plan.complete, plan.changes.map(({ action }) => action)]).toEqual([true, ["no-op", "no-op"]]);
  expect(await project.evaluate(["keys(component.app)"])).toEqual([["n"]]);
  expect((await project.apply({ mode: "destroy" })).operations).toEqual([
    'delete component.app["n"]',
    "delete component.net",
  ]);
});

test.each([
  [{ "module.net": "component.nope" }, "declares no component.nope"],
  [{ "module.net": "component.app" }, "name one of its instances"],
  [{ "module.net": "module.net" }, "begins with a component's"],
  [{ "module.nope": "component.net" }, "Nothing in the given state"],
  [{ "terraform_data.app": "component.net" }, "is not declared"],
  [{ "terraform_data.app": "component.net.other_type.this" }, "of the same type"],
  [{ "module.net": "component.net", "terraform_data.app": "component.net.terraform_data.this" }, "an object already"],
])("a migration by %j changes nothing", async (mappings, reason) => {
  const project = new StackProject(STACK);
  expect(await migrated(project, (await oldState()).state, mappings)).toContain(reason);
  expect(statesEqual(project.state, EMPTY_STATE)).toBe(true);
});
