import { describe, expect, test } from "vitest";
import {
  ambientVariableSources,
  parseVariableArgument,
  readVariableFile,
  resolveVariables,
} from "../../src/config/index.js";
import { encodeJson, TRUE } from "../../src/values/index.js";
import { configurationOf, inlineTree, loadFiles, placeOf } from "../support/configuration.js";

const { module } = configurationOf(`
  variable "plain" {}
  variable "number" { type = number }
  variable "any" { type = any }
  variable "list" { type = list(number) }
  variable "secret" {
    type      = map(string)
    sensitive = true
  }`);

const file = (path, text) => ({ kind: "file", path, content: new TextEncoder().encode(text) });
const text = (name, text) => ({ kind: "text", name, text });

function resolve(...sources) {
  const diagnostics = [];
  const inputs = resolveVariables(module, sources, diagnostics);
  const json = (name) => encodeJson(inputs.get(name).value, inputs.get(name).value.type);
  return { inputs, json, diagnostics };
}

test("ambient sources come in Terraform's order, and other files are not read", () => {
  const order = ["terraform.tfvars", "terraform.tfvars.json", "10.auto.tfvars.json", "9.auto.tfvars", "a.auto.tfvars"];
  const tree = inlineTree(Object.fromEntries([...order, "x.tfvars", "m/b.auto.tfvars"].reverse().map((n) => [n, ""])));
  const sources = ambientVariableSources(tree, { TF_VAR_plain: "", HOME: "/", tf_var_x: "1" }, []);
  expect(sources.map((source) => source.path ?? source.name)).toEqual(["plain", ...order]);
});

test("the last source wins, and mistakes in the values that it beats do not count", () => {
  const { json, inputs, diagnostics } = resolve(
    { kind: "environment", name: "list", text: "[" },
    text("plain", "flag"),
    file("a.tfvars", 'plain = "file"\nlist = var.x'),
    text("list", "[1]"),
  );
  expect([json("plain"), json("list"), diagnostics]).toEqual(['"file"', "[1]", []]);
  expect([...inputs.values()].map(({ origin }) => origin)).toEqual(["argument", "file"]);
});

test.each([
  [text("plain", '["${x}"]'), '"[\\"${x}\\"]"'],
  [text("number", "1 + 1"), '"1 + 1"'],
  [text("any", "1 + 1"), "2"],
  [{ kind: "environment", name: "list", text: '[1, "2"]' }, '[1,"2"]'],
  [{ kind: "json", name: "plain", json: '{"n": 18446744073709551617}' }, '{"n":18446744073709551617}'],
  [{ kind: "value", name: "plain", value: TRUE }, "true"],
  [file("a.json", '{"//": "note", "plain": "${x}"}'), '"${x}"'],
])("source %# gives its value unconverted", (source, expected) => {
  const { json, diagnostics } = resolve(source);
  expect([json(source.name ?? "plain"), diagnostics]).toEqual([expected, []]);
});

test.each([
  [text("any", "word"), ["error <value for var.any>:1"]],
  [text("list", "[1,"), ["error <value for var.list>:1"]],
  [{ kind: "json", name: "plain", json: "{" }, ["error"]],
  [text("other", "1"), ["error"]],
  [{ kind: "environment", name: "other", text: "[" }, []],
  [file("a.tfvars", 'plain = 1\nlist = upper("a")'), ["error a.tfvars:2"]],
  [file("a.tfvars", 'variable "plain" {}'), ["error a.tfvars:1"]],
  [file("a.tfvars", "a = 1\nb = var.x\nc = 3\nd = 4"), ["warning a.tfvars:1", "warning a.tfvars:2", "warning"]],
])("mistake %# is reported as %j", (source, places) => {
  expect(resolve(source).diagnostics.map(placeOf)).toEqual(places);
});

test("-var is split at the first equals sign, and -var-file must exist", () => {
  const diagnostics = [];
  expect(parseVariableArgument("a=b=c\nd", diagnostics)).toEqual(text("a", "b=c\nd"));
  expect(parseVariableArgument("a =hunter2", diagnostics)).toBeUndefined();
  expect(readVariableFile(inlineTree({}), "absent.tfvars", diagnostics)).toBeUndefined();
  expect(diagnostics.map(({ summary }) => summary)).toEqual(["Malformed -var", "File not found"]);
  expect(JSON.stringify(diagnostics)).not.toContain("hunter2");
});

describe("the text of a secret", () => {
  test.each([
    text("secret", "hunter2"),
    text("secret", '{ a = "hunter2'),
    text("secret", "{ a = hunter2() }"),
    text("secret", '{ a = 1 + "hunter2" }'),
    { kind: "json", name: "secret", json: "hunter2" },
    file("a.tfvars", "secret = { a = hunter2 }"),
    file("a.tfvars", 'secret = "hunter2'),
    file("a.tfvars", "secret = <<X\nhunter2\n"),
    file("a.tfvars", "secret = a hunter2"),
    file("a.tfvars", 'secret = "x"\nsecret = "hunter2"'),
    file("a.tfvars", 'secret { a = "hunter2" }'),
    file("a.tfvars", 'secrte = "hunter2"'),
    file("a.tfvars", 'secrte = "hunter2'),
    file("a.tfvars", 'secret = "hunter2"\nlist = [x]'),
    file("a.json", '{"secret": "hunter2", "other": 1}'),
    file("a.json", '{"secret": "hunter2",}'),
  ])("is in no diagnostic (%#)", (source) => {
    const { diagnostics } = resolve(source);
    expect(diagnostics).not.toEqual([]);
    expect(JSON.stringify(diagnostics)).not.toContain("hunter2");
  });

  test("is starred out of the range of its neighbour", () => {
    const { inputs, json } = resolve(file("a.json", '{"secret": "hunter2", "number": "many"}'));
    expect(inputs.get("number").range.file.text).toBe('{"secret": *********, "number": "many"}');
    expect(json("secret")).toBe('"hunter2"');
  });

  test.each(['"hunter2"', "{ hunter2 = [] }", "hunter2"])("is not shown for the default %s", (value) => {
    const { diagnostics } = loadFiles(`variable "v" {\ntype = map(number)\nsensitive = true\ndefault = ${value}\n}`);
    expect(diagnostics.map(placeOf)).toEqual(["error main.tf:4"]);
    expect(JSON.stringify(diagnostics)).not.toContain("hunter2");
  });
});
