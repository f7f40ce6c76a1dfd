import { expect, test } from "vitest";
import { textAt } from "../../src/diagnostics/index.js";
import {
  asKeyword,
  asPairs,
  asTraversal,
  evaluate,
  functionCallsOf,
  parseExpression,
  parseTemplate,
  parseTraversal,
  traversalsOf,
} from "../../src/hcl/index.js";
import { formatPath } from "../../src/values/index.js";
import { show, source, testScope } from "../support/expressions.js";

const parse = (text) => parseExpression(source(text), []);
const written = (traversal) => traversal && traversal.root + formatPath(traversal.steps);

test.each([
  ['a.b[0]["k"].1', ['a.b[0]["k"].1']],
  ["a.b[c.d].e[*].f[g]", ["a.b", "c.d", "g"]],
  ["{ a = b, (c) = 1 }", ["b", "c"]],
  ["[for k, v in v : [k, v.a, w] if x]", ["v", "w", "x"]],
  ['"${a}%{ for v in b }${v}%{ if c }${d}%{ endif }%{ endfor }${v}"', ["a", "b", "c", "d", "v"]],
  ["f(-a, b ? c + d : true)", ["a", "b", "c", "d"]],
])("the references of %s", (text, expected) => {
  expect(traversalsOf(parse(text)).map(({ range }) => textAt(range))).toEqual(expected);
});

test("calls are found at any depth", () => {
  const calls = functionCallsOf(parse('f([for v in g() : "${provider::p::h(v)}"])'));
  expect(calls.map(({ name }) => name)).toEqual(["f", "g", "provider::p::h"]);
});

test("only a reference that is written out reads as one", () => {
  const forms = ["a.b[0]", "null", "a[b]", "a[*]", "(a)", '"a"', '"${a}"'];
  expect(forms.map((text) => written(asTraversal(parse(text)))).filter(Boolean)).toEqual(["a.b[0]", "null"]);
  expect(["a", "a.b"].map((text) => asKeyword(parse(text)))).toEqual(["a", undefined]);
});

test("an object's bare keys read as references", () => {
  const keys = asPairs(parse('{ aws.east = 1, aws = 2, "aws" = 3 }')).map(({ key }) => written(asTraversal(key)));
  expect(keys).toEqual(["aws.east", "aws", undefined]);
});

test("addresses", () => {
  expect(written(parseTraversal(source('module.a["x\\"y"] .b[10]'), []))).toBe('module.a["x\\"y"].b[10]');
  for (const text of ["", "a.", "a.0", "a[b]", "a[*]", "a[-1]", 'a["${b}"]', "a b", 'a["\\q"]']) {
    const diagnostics = [];
    expect(parseTraversal(source(text), diagnostics), text).toBeUndefined();
    expect(diagnostics).toHaveLength(1);
  }
});

test("a template file has no quotes and no backslash escapes", () => {
  const template = parseTemplate(source('"\\n" %{ for v in [1, 2] ~}\n${v}\n%{ endfor ~}\n'), []);
  expect(show(evaluate(template, testScope(), []))).toBe('"\\"\\\\n\\" 1\\n2\\n"');
});
