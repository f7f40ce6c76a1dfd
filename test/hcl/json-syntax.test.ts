import { describe, expect, test } from "vitest";
import { textAt } from "../../src/diagnostics/index.js";
import {
  asCall,
  asKeyword,
  asList,
  asPairs,
  asTraversal,
  evaluate,
  evaluateConstant,
  formatType,
  nativeContent,
  parseJsonBody,
  parseTypeConstraint,
  traversalsOf,
} from "../../src/hcl/index.js";
import { show, source, testScope } from "../support/expressions.js";

const schema = { attributes: [{ name: "a" }], blocks: [{ type: "one" }, { type: "two", labels: ["type", "name"] }] };

function contentOf(text) {
  const diagnostics = [];
  return { ...parseJsonBody(source(text), diagnostics).content(schema, diagnostics), diagnostics };
}

const expressionOf = (json) => contentOf(`{"a": ${json}}`).attributes.get("a").expression;

describe("blocks", () => {
  test.each([
    ['{"//": "note", "one": {}}', ["one"]],
    ['{"one": [{}, {}], "one": {}}', ["one", "one", "one"]],
    ['{"one": null}', []],
    ['[{"one": {}}, {"two": {"x": {"y": {}, "z": [{}, {}]}}}]', ["one", "two x y", "two x z", "two x z"]],
    ['\ufeff{"two": [{"x": [{"y": {}}]}, {"x": {"y": {}}}]}', ["two x y", "two x y"]],
  ])("%s", (text, expected) => {
    const { blocks, diagnostics } = contentOf(text);
    expect(diagnostics).toEqual([]);
    expect(blocks.map(({ type, labels }) => [type, ...labels].join(" "))).toEqual(expected);
  });
});

describe("mistakes", () => {
  test.each([
    ["", "", /the file ends/],
    ["1", "1", /must hold a JSON object/],
    ['{"a": 1,}', ",", /no comma before/],
    ['{"a": [1 2]}', "2", /Expected "," or "\]"/],
    ['{"a": [1', "[", /file ends before/],
    ['{"a": 01}', "01", /not a number/],
    ['{"a": "\\x"}', "\\", /no such escape/],
    ['{"a": "b\n"}', '"b', /no closing quote/],
    ["{“a”: 1}", "“", /curly quote/],
    ["{ // note\n}", "/", /no comments/],
    ["{} {}", "{", /end of the file/],
    ['{"a": 1, "a": 2}', '"a"', /already set on line 1/],
    ['{"onn": {}}', '"onn"', /Did you mean "one"/],
    ['{"one": 1}', "1", /object for one "one" block/],
    ['{"two": {"x": {}}}', "{", /the name of each "two" block/],
    ['{"two": "x"}', '"x"', /the type of each "two" block/],
  ])("%j", (text, place, detail) => {
    const found = contentOf(text).diagnostics.map((diagnostic) => [textAt(diagnostic.range), diagnostic.detail]);
    expect(found).toEqual([[place, expect.stringMatching(detail)]]);
  });
});

test("partial content leaves the rest, without comments", () => {
  const body = parseJsonBody(source('{"a": 1, "one": {}, "//": 2, "b": 3}'), []);
  expect([...body.partialContent(schema, []).rest.justAttributes([]).keys()]).toEqual(["b"]);
  expect(nativeContent(body)).toBeUndefined();
});

describe("values", () => {
  test.each([
    ["[null, true, -1.50, 12345678901234567890]", "[null, true, -1.5, 12345678901234567890]"],
    ['"${[1 + 1]}"', "[2]"],
    ['"\\u00e9 \\\\n $${a} %{ if true }b%{ endif }"', '"é \\\\n $${a} b"'],
    ['{"${upper(\\"k\\")}": 1, "//": 2}', "{// = 2, K = 1}"],
    ['{"${unknown.string}": 1}', "unknown(any)"],
    ['{"k": 1, "k": 2}', "Duplicate key"],
    ['"${1 +}"', "Missing expression"],
  ])("%s", (json, expected) => {
    const diagnostics = [];
    const value = evaluate(expressionOf(json), testScope(), diagnostics);
    expect(diagnostics[0]?.summary ?? show(value)).toBe(expected);
  });

  test("a constant's strings are plain text", () => {
    const diagnostics = [];
    expect(show(evaluateConstant(expressionOf('{"${k}": ["${1 +"]}'), diagnostics))).toBe('{${k} = ["$${1 +"]}');
    expect(diagnostics).toEqual([]);
  });
});

test("ranges inside a string allow for its escapes", () => {
  const traversals = traversalsOf(expressionOf('{"\\u00e9\\n${a.b}": "\\"${c[\\"k\\"]}"}'));
  expect(traversals.map(({ range }) => textAt(range))).toEqual(["a.b", 'c[\\"k\\"]']);
});

test("strings can be read as references, calls and types", () => {
  expect(asList(expressionOf('["a.b[0]", "${a.b}"]')).map((item) => asTraversal(item)?.root)).toEqual(["a", undefined]);
  expect(asPairs(expressionOf('{"aws": "other"}')).map(({ key, value }) => [key, value].map(asKeyword))).toEqual([
    ["aws", "other"],
  ]);
  expect(asCall(expressionOf('"f(1)"')).name).toBe("f");
  expect(formatType(parseTypeConstraint(expressionOf('"map(list(string))"'), []).type)).toBe("map(list(string))");
});
