import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  evaluate,
  nativeContent,
  parseJsonBody,
  parseNative,
  parseTemplate,
  traversalsOf,
} from "../../src/hcl/index.js";
import { check, run, source, testScope } from "../support/expressions.js";

const NESTINGS = [
  ["[", "]"],
  ["(", ")"],
  ["-", ""],
  ["{ a = ", "}"],
  ["try(", ")[dynamic]"],
  ["true ? 1 : ", ""],
  ["", "[*]"],
  ['"a${', '}"'],
  ["{ for v in [1] : v => ", "}"],
];

describe("nesting", () => {
  test.each(NESTINGS)("%j works up to the limit, and is refused past it", (open, close) => {
    const nested = (depth) => run(`${open.repeat(depth)}1${close.repeat(depth)}`).diagnostics;
    expect(nested(250)).toEqual([]);
    expect(nested(20_000).map(({ summary }) => summary)).toEqual(["Nested too deeply"]);
  });

  test("operators count towards it", () => {
    check(`${"(".repeat(250)}1${") * 1 + 1 < 1 == 1 && true || true".repeat(250)}`, /Nested too deeply/);
    check(`${"true || true && 1 == 1 < 1 + 1 * (".repeat(250)}1${")".repeat(250)}`, /Nested too deeply/);
  });

  test.each([
    [parseNative, "a {\n"],
    [parseJsonBody, '{"a":['],
    [parseTemplate, "%{ if true }"],
  ])("%o refuses it too", (parse, open) => {
    const diagnostics = [];
    parse(source(open.repeat(20_000)), diagnostics);
    expect(diagnostics.map(({ summary }) => summary)).toEqual(["Nested too deeply"]);
  });
});

test("chains of operators and steps have no limit", () => {
  check(`0${" + 2 * 1 - 1".repeat(12_000)}`, "12000");
  check(`dynamic${".a[dynamic]".repeat(12_000)}`, "unknown(any)");
});

test("reading stops after a hundred errors", () => {
  const diagnostics = [];
  parseNative(source("a = ;\n".repeat(500)), diagnostics);
  expect([diagnostics.length, diagnostics.at(-1).summary]).toEqual([101, "Too many syntax errors"]);
});

test("any text gives a result or diagnostics, with ranges inside it", () => {
  const words = `{ } [ ] ( ) " \${ %{ ~} ~ , . ... : :: ? = => * - ! && < a dynamic 1 for in if else endif endfor try # /* */ \\ “ 🚀`;
  const fragment = fc.constantFrom(...words.split(" "), " ", "\n", "\r\n", "<<-E\n", "\nE\n", "\na = ", "\nb {\n");
  const scope = testScope();
  const property = fc.property(fc.array(fragment, { maxLength: 16 }), (fragments) => {
    const diagnostics = [];
    const text = fragments.join("");
    const expressions = [parseTemplate(source(text), diagnostics)];
    for (const prefix of ["", "x = "]) {
      const { attributes } = nativeContent(parseNative(source(prefix + text), diagnostics));
      expressions.push(...[...attributes.values()].map(({ expression }) => expression));
    }
    for (const json of [text, `{"a": ${JSON.stringify(text)}}`]) {
      const attributes = parseJsonBody(source(json), diagnostics).justAttributes(diagnostics);
      expressions.push(...[...attributes.values()].map(({ expression }) => expression));
    }
    for (const expression of expressions) evaluate(expression, scope, diagnostics);
    const located = [...diagnostics, ...expressions, ...expressions.flatMap(traversalsOf)];
    return located.every(
      ({ range }) => 0 <= range.start && range.start <= range.end && range.end <= range.file.text.length,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
