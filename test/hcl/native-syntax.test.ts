import { describe, expect, test } from "vitest";
import { positionAt, textAt } from "../../src/diagnostics/index.js";
import { evaluateConstant, isIdentifier, nativeContent, parseNative } from "../../src/hcl/index.js";
import { show, source } from "../support/expressions.js";

function outline(body) {
  const { attributes, blocks } = nativeContent(body);
  return [
    ...[...attributes.values()].map(({ name, expression }) => `${name}=${show(evaluateConstant(expression, []))}`),
    ...blocks.map((block) => `${[block.type, ...block.labels].join(":")}{${outline(block.body)}}`),
  ].join(" ");
}

function read(text) {
  const diagnostics = [];
  const body = parseNative(source(text), diagnostics);
  return { body, diagnostics };
}

const located = ({ range, summary }) => `${positionAt(range.file, range.start).line} ${summary}`;

describe("valid files", () => {
  test.each([
    ["", ""],
    ['a "x" y {\n  b = 1\n  c {}\n}\nd = 2', "d=2 a:x:y{b=1 c{}}"],
    ['a"$${x}\\t"{b={c:1,d=2}}', "a:${x}\t{b={c = 1, d = 2}}"],
    ["\ufeffa\t= 1\r\nb {\r\n  c = [\r\n1] # note\r\n}\r\n", "a=1 b{c=[1]}"],
    ['/* a\n*/ a /**/ = /* b */ "# c" // d\n# e', 'a="# c"'],
    ["größe-1 = 1\n名前 = 2\n_ = 3\nfor = 4", "größe-1=1 名前=2 _=3 for=4"],
    ["a = (1\n+ 2)\nb = {\nfor v in [1]\n: v\n=> v\n}", "a=3 b={1 = 1}"],
    ["a = [{\n b = 1\n\n c = 2,\n}]", "a=[{b = 1, c = 2}]"],
    ["a = [1e3, 1.5E-1, 007, 1.e1]", "a=[1000, 0.15, 7, 10]"],
  ])("%j", (text, expected) => {
    const { body, diagnostics } = read(text);
    expect(diagnostics).toEqual([]);
    expect(outline(body)).toBe(expected);
  });
});

test("blocks and arguments know their ranges", () => {
  const [block] = nativeContent(read('\nrule "a" b { port = (1 + 2) * -x.y[0] } # note').body).blocks;
  const { range, nameRange, expression } = nativeContent(block.body).attributes.get("port");
  const negation = expression.rest[0].operand;
  expect([block.typeRange, ...block.labelRanges, block.headerRange, block.body.range].map(textAt)).toEqual([
    "rule",
    '"a"',
    "b",
    'rule "a" b',
    "{",
  ]);
  expect([block.range, range, nameRange].map(textAt)).toEqual([
    'rule "a" b { port = (1 + 2) * -x.y[0] }',
    "port = (1 + 2) * -x.y[0]",
    "port",
  ]);
  const parts = [expression.first, expression.first.inner, negation, ...negation.operand.steps];
  expect(parts.map((part) => textAt(part.range))).toEqual(["(1 + 2)", "1 + 2", "-x.y[0]", ".y", "[0]"]);
});

describe("one mistake gives one error, on its line", () => {
  test.each([
    ["a\n{\n  b = 1\n}", "1 Misplaced brace"],
    ['a "x"\n  b = 1\n}\nc = 1', "1 Invalid block header"],
    ["a {\n}\n}", "3 Argument or block expected"],
    ['a {\n  "b" = 1\n}', "2 Argument or block expected"],
    ["a {\n  b: 1\n}", "2 Argument or block expected"],
    ["a {\n  b {\n    c = 1\n", "2 Unclosed block"],
    ["a = 1\na = 2", "2 Argument set twice"],
    ["a = 1, b = 2", "1 Missing new line"],
    ["a {\n  b = 1 }\n}", "2 Missing new line"],
    ["a { b = 1, c = 2 }", "1 Invalid one-line block"],
    ["a { b {} }", "1 Invalid one-line block"],
    ['a "${x}" {}', "1 Template not allowed"],
    ["a =\nb = 1", "1 Missing expression"],
    ["a = x ? 1\nb = 1", "1 Incomplete conditional"],
    ["a = [\n  1\n  2\n]", "3 Missing comma"],
    ["a = [\n  1\n", "1 Unclosed bracket"],
    ["a = { b = 1 c = 2 }", "1 Missing separator"],
    ["a = f(x..., y)", "1 Misplaced expansion"],
    ["a = [for x in y : x => x]", "1 Invalid for expression"],
    ["a = { for x in y : x }", "1 Invalid for expression"],
    ["a = b.0.1", "1 Invalid index"],
    ["a = b.*.c.*.d", "1 Nested splat"],
    ["a = 1.2.3", "1 Invalid number"],
    ['a {\n  b = "x\n  c = "y"\n}', "2 Unclosed string"],
    ['a {\n  b = "${x"\n}', "2 Unclosed interpolation"],
    ["a = 1\n/* b\nc = 2", "2 Unclosed comment"],
    ["a = <<E\nb\nE", "3 Unclosed heredoc"],
  ])("%j", (text, expected) => expect(read(text).diagnostics.map(located)).toEqual([expected]));
});

describe("a stray character is named", () => {
  test.each([
    ["a = “b”", /curly quote \(U\+201C\)/],
    ['a = "b”', /curly quote/],
    ["a\u00a0= 1", /non-breaking space \(U\+00A0\)/],
    ["\u00a0\u00a0a = 1", /non-breaking space/],
    ["a = 2 \u2013 1", /dash/],
    ["a = \u200b1", /U\+200B/],
    ["a = 1\rb = 2", /carriage return/],
    ["a = 'b'", /double quotes/],
    ["a = 1;", /line of its own/],
    ["a = ${b}", /without "\$\{"/],
  ])("%j", (text, expected) => expect(read(text).diagnostics[0].detail).toMatch(expected));
});

test("the rest of a half-typed file is read, and broken arguments stay declared", () => {
  const { body, diagnostics } = read(
    ["locals {", "  a = merge(", "  b = 2", "  c = var.", "  d = [1 2,", "    3]", "  e = 5", "}", "next {}"].join(
      "\n",
    ),
  );
  expect(diagnostics.map(located)).toEqual(["3 Missing comma", "4 Missing attribute name", "5 Missing comma"]);
  expect(outline(body)).toBe("locals{a=unknown(any) b=2 c=unknown(any) d=unknown(any) e=5} next{}");
});

describe("a body and a schema", () => {
  const schema = {
    attributes: [{ name: "name", required: true }, { name: "size" }],
    blocks: [{ type: "rule", labels: ["kind"] }],
  };

  test.each([
    ["size = 1", /"name" must be set/],
    ["name = 1\nsiez = 1", /Did you mean "size"/],
    ["name = 1\nrule = {}", /write rule \{ \.\.\. \}/],
    ["name = 1\nsize {}", /write size = /],
    ["name = 1\nrule {}", /takes one label: rule "<kind>"/],
    ["name = 1\nrule a b {}", /takes one label/],
  ])("%j", (text, expected) => {
    const diagnostics = [];
    expect(read(text).body.content(schema, diagnostics).blocks).toEqual([]);
    expect(diagnostics.map(({ detail }) => detail)).toEqual([expect.stringMatching(expected)]);
  });

  test("partial content leaves the rest", () => {
    const diagnostics = [];
    const { attributes, blocks, rest } = read("name = 1\nx = 2\nrule a {}\ny {}").body.partialContent(
      schema,
      diagnostics,
    );
    expect([[...attributes.keys()], blocks.map(({ labels }) => labels), diagnostics]).toEqual([["name"], [["a"]], []]);
    expect([...rest.justAttributes(diagnostics).keys()]).toEqual(["x"]);
    expect(diagnostics.map(located)).toEqual(["4 Block not allowed"]);
  });
});

test("identifiers", () => {
  expect(["a-1", "_", "é", "", "1a", "-a", "a b", "a.b"].filter(isIdentifier)).toEqual(["a-1", "_", "é"]);
});
