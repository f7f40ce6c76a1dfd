import { expect, test } from "vitest";
import { changing, errorsOf, sharedDaemon } from "../server/support.js";
import { Editing, where } from "./support.js";

const daemon = sharedDaemon();

const MAIN = `variable "v" {}
module "m" {
  source = "./m"
  count  = 1
  size   = var.v
}
locals {
  all = module.m[*].id
  own = [for var in [{ v = 1 }] : var.v]
}`;
const CHILD = 'variable "size" {}\noutput "id" { value = var.size }';
const FILES = { "main.tf": MAIN, "m/main.tf": CHILD, "terraform.tfvars": "v = 1" };

test("symbols carry the edges of the graph, across modules", async () => {
  const { client, scope } = await Editing.open(daemon, FILES);
  const { symbols } = await client.listSymbols(scope);
  const edges = ({ uses }) => uses.map(({ directory, name }) => `${directory}/${name}`);
  expect(symbols.map((symbol) => [symbol.name, where(symbol.nameRange), ...edges(symbol)])).toEqual([
    ["var.size", "m/main.tf:1:10"],
    ["output.id", "m/main.tf:2:8", "m/var.size"],
    ["var.v", "main.tf:1:10"],
    ["module.m", "main.tf:2:8", "m/var.size", "./var.v"],
    ["local.all", "main.tf:8:2", "./module.m", "m/output.id"],
    ["local.own", "main.tf:9:2"],
  ]);
  expect((await client.listSymbols({ ...scope, filename: "m/main.tf" })).symbols).toHaveLength(2);
});

test("references are found in callers, JSON and variable files, but not where a loop hides the name", async () => {
  const editing = await Editing.open(daemon, { ...FILES, "x.tf.json": '{"locals": {"j": "\\n${var.v}"}}' });
  const find = async (text) => {
    const { declarations, references } = await editing.client.findReferences(await editing.type(text));
    return [...declarations, ...references].map(where);
  };
  expect(await find(MAIN.replace("var.v", "v‸ar.v"))).toEqual([
    "main.tf:1:10",
    "main.tf:5:15",
    "terraform.tfvars:1:0",
    "x.tf.json:1:26",
  ]);
  expect(await find(MAIN.replace("size", "si‸ze"))).toEqual(["m/main.tf:1:10", "m/main.tf:2:26", "main.tf:5:2"]);
  expect(await find(MAIN.replace(".id", ".‸id"))).toEqual(["m/main.tf:2:8", "main.tf:8:20"]);
});

test("a resource that is renamed twice keeps its object, and its file's line ends", async () => {
  const text = 'resource "terraform_data" "a" {} # kept\r\nlocals { x = ["😀", terraform_data.a.id] }\r\n';
  const json = '{"resource": {"terraform_data": {"j": {"depends_on": ["terraform_data.a"]}}}}';
  const editing = await Editing.open(daemon, { "main.tf": text, "j.tf.json": json });
  const { project, client, scope } = editing;
  await project.converge();
  const cursor = { filename: "main.tf", line: 1, utf16Offset: 27 };
  for (const newName of ["bee", "c"]) {
    const { edits, moved } = await client.rename({ ...scope, cursor, newName });
    project.write(editing.edited([...edits, moved]));
  }
  expect(project.read("main.tf")).toMatch(/^resource "terraform_data" "c" {} # kept\r\n\r\nmoved {\r\n/);
  const plan = await project.plan();
  expect([...errorsOf(plan), ...changing(plan)]).toEqual([]);
  expect((await client.rename({ ...scope, cursor, newName: "a" })).refusal).toContain("still names terraform_data.a");
});

test("a rename that would break something is refused", async () => {
  const editing = await Editing.open(daemon, FILES);
  const rename = async (text, newName) => editing.client.rename({ ...(await editing.type(text)), newName });
  const atLocal = MAIN.replace("all", "a‸ll");
  expect(await rename(atLocal, "")).toMatchObject({ refusal: "", oldName: "all", edits: [] });
  expect((await rename(atLocal, "own")).refusal).toContain("already has local.own");
  expect((await rename(atLocal, 'a"b')).refusal).toContain("starts with a letter");
  expect((await rename(`${atLocal}\nbroken {`, "b")).refusal).toContain("syntax error");
  expect((await rename(MAIN.replace('"v"', '"v‸"'), "count")).refusal).toContain("cannot be called");
  expect((await rename(MAIN.replace("count", "co‸unt"), "b")).refusal).toContain("no declared name");
});
