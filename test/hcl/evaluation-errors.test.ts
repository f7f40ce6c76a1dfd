import { describe, expect, test } from "vitest";
import { textAt } from "../../src/diagnostics/index.js";
import { applySteps, describeReferences, evaluateConstant, parseExpression } from "../../src/hcl/index.js";
import { EPHEMERAL, objectValue, SENSITIVE, stringValue, withMarks } from "../../src/values/index.js";
import { evaluated, run, show, source, testScope } from "../support/expressions.js";

const parse = (text) => parseExpression(source(text), []);

test("an error marks the step that failed, and says what the references held", () => {
  const names = { var: evaluated('{ zones = tolist(["a", "b"]), n = 2 }') };
  const { value, diagnostics } = run('"zone-${var.zones[var.n]}"', { names });
  expect(show(value)).toBe("unknown(any)");
  expect(diagnostics).toHaveLength(1);
  expect(textAt(diagnostics[0].range)).toBe("[var.n]");
  expect(diagnostics[0].values).toEqual([
    { reference: "var.zones", statement: "is a list of 2 strings" },
    { reference: "var.n", statement: "is 2" },
  ]);
});

test("a loop reports its first failing element, once", () => {
  const { diagnostics } = run('[for v in [1, "x", "y"] : v + 1]');
  expect(diagnostics.map(({ values }) => values)).toEqual([[{ reference: "v", statement: 'is "x"' }]]);
  expect(run("[for v in [1, 2] : undeclared]").diagnostics).toHaveLength(1);
});

test("independent errors are all reported, in source order, without follow-ups", () => {
  const { diagnostics } = run("{ z = upper({}.a.b), a = [][0] + 1 }");
  expect(diagnostics.map(({ range }) => textAt(range))).toEqual([".a", "[0]"]);
});

test("references are described once each, as far as they lead", () => {
  const names = { a: evaluated(`{ long = "${"x".repeat(200)}", none = null, list = [1], pin = sensitive(1) }`) };
  const expression = parse("[a.long, a.none.b, a.list[0], a.list[0], a.pin, a, unknown.set, dynamic, undeclared]");
  expect(describeReferences(expression, testScope({ names })).map((r) => `${r.reference} ${r.statement}`)).toEqual([
    `a.long is "${"x".repeat(100)}"...`,
    "a.none is null",
    "a.list[0] is 1",
    "a.pin is sensitive",
    "a is an object with 4 attributes",
    "unknown.set is a set of string, not known yet",
    "dynamic is not known yet",
  ]);
});

describe.each([SENSITIVE, EPHEMERAL])("a value with mark %i stays out of errors", (mark) => {
  const secret = withMarks(stringValue("hunter2"), mark);
  const table = withMarks(objectValue([["hunter2", stringValue("hunter2")]]), mark);
  test.each([
    "secret + 1",
    "{}[secret]",
    "{ hunter3 = 1 }[secret]",
    "table.hunter3",
    'table["hunter3"]',
    "table[*].hunter3",
    "{ for v in [secret, secret] : v => 1 }",
    "[for k, v in table : v + k]",
    "[for k, v in table : {}[k]]",
    "[for k, v in table : cidrsubnet(v, 1, 1)]",
    "[for k, v in table : { for x in [k, k] : x => 1 }]",
    "[for k, v in table : [for x in [v] : -x]]",
    '"%{ for v in table }${v.a}%{ endfor }"',
    "cidrsubnet(secret, 1, 1)",
    "lookup({}, secret)",
    'lookup(table, "hunter3")',
    "transpose(table)",
    "try({}[secret], table.hunter3)",
    "true ? table : { (secret) = [] }",
  ])("%s", (text) => {
    const { diagnostics } = run(text, { names: { secret, table } });
    expect(diagnostics).not.toEqual([]);
    expect(JSON.stringify(diagnostics)).not.toContain("hunter2");
  });
});

test("a constant can have operators and loops, but no references or calls", () => {
  const outcome = (text) => {
    const diagnostics = [];
    const value = evaluateConstant(parse(text), diagnostics);
    return diagnostics[0]?.summary ?? show(value);
  };
  expect(outcome("[for v in [1] : v + 1]")).toBe("[2]");
  expect(outcome("var.a")).toBe("Reference not allowed");
  expect(outcome('upper("a")')).toBe("Function not allowed");
});

test("steps can be applied to a value by themselves", () => {
  const diagnostics = [];
  expect(show(applySteps(evaluated("{ a = [5] }"), parse("x.a[0]").steps, diagnostics))).toBe("5");
  applySteps(evaluated("{ a = [5] }"), parse("x.a[1].b").steps, diagnostics);
  expect(diagnostics.map(({ range }) => textAt(range))).toEqual(["[1]"]);
});
