import { describe, expect, test } from "vitest";
import { textAt } from "../../src/diagnostics/index.js";
import { convertToConstraint, formatType, parseExpression, parseTypeConstraint } from "../../src/hcl/index.js";
import { ConversionError } from "../../src/values/index.js";
import { evaluated, show, source } from "../support/expressions.js";

function constraintOf(text, diagnostics = []) {
  return parseTypeConstraint(parseExpression(source(text), diagnostics), diagnostics);
}

test.each([
  ["any", "any"],
  ["list", "list(any)"],
  ["map(set(number))", "map(set(number))"],
  ["tuple([string,bool])", "tuple([string, bool])"],
  ["object({b=optional(string,1),a=object({})})", "object({ a = object({}), b = optional(string) })"],
])("%s is read", (text, expected) => {
  const diagnostics = [];
  expect([formatType(constraintOf(text, diagnostics).type), diagnostics]).toEqual([expected, []]);
});

test.each([
  ['"string"', '"string"', /without quotes/],
  ["list(strng)", "strng", /Did you mean "string"/],
  ["set", "set", /as in set\(string\)/],
  ["list(map)", "map", /as in map\(string\)/],
  ["string(1)", "string(1)", /without parentheses/],
  ["tuple(string)", "string", /tuple\(\[string, number\]\)/],
  ["map(optional(string))", "optional(string)", /only be the type of an attribute/],
  ['object({ "a" = string })', '"a"', /without quotes/],
  ["object({ a = string, a = bool })", "a", /already has/],
  ["object({ a = optional() })", "optional()", /takes a type/],
  ['object({ a = optional(number, "x") })', '"x"', /does not fit the type number/],
  ["object({ a = optional(number, var.n) })", "var.n", /must be a constant/],
])("%s is refused", (text, place, detail) => {
  const diagnostics = [];
  constraintOf(text, diagnostics);
  expect(diagnostics.map((found) => [textAt(found.range), found.detail])).toEqual([
    [place, expect.stringMatching(detail)],
  ]);
});

describe("defaults", () => {
  const PORT = "object({ port = optional(number, 80) })";
  test.each([
    [PORT, "{}", "{port = 80}"],
    [PORT, "{ port = null }", "{port = 80}"],
    [PORT, '{ port = "1", other = 2 }', "{port = 1}"],
    [PORT, "null", "null(object({ port = number }))"],
    [PORT, "{ port = unknown.number }", "{port = unknown(number, not null)}"],
    [PORT, "sensitive({})", "sensitive({port = 80})"],
    [PORT, "{ port = sensitive(null) }", "{port = sensitive(80)}"],
    [PORT, "[]", "expected an object, not a tuple"],
    [`object({ a = optional(${PORT}, {}) })`, "{}", "{a = {port = 80}}"],
    [`object({ a = optional(${PORT}) })`, "{}", "{a = null(object({ port = number }))}"],
    [`list(${PORT})`, "[{}, { port = sensitive(1) }]", "list[{port = 80}, {port = sensitive(1)}]"],
    [`set(${PORT})`, "[{}, { port = 80 }]", "set[{port = 80}]"],
    [`map(${PORT})`, "tomap({ a = {} })", "map{a = {port = 80}}"],
    [`tuple([string, ${PORT}])`, "[1, {}]", '["1", {port = 80}]'],
    [`list(${PORT})`, '[{ port = "x" }]', "at [0].port, expected a number, but the string does not spell one"],
    ["object({ a = any, b = optional(any, null) })", 'tomap({ a = "x" })', '{a = "x", b = null}'],
    ["object({ a = any, b = optional(any, 1) })", 'tomap({ a = "x" })', '{a = "x", b = "1"}'],
  ])("%s from %s", (type, value, expected) => {
    const converted = convertToConstraint(evaluated(value), constraintOf(type));
    expect(converted instanceof ConversionError ? String(converted) : show(converted)).toBe(expected);
  });
});
