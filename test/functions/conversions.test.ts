import { describe, expect, test } from "vitest";
import { functionCallsOf, parseExpression, traversalsOf } from "../../src/hcl/index.js";
import { check, source } from "../support/expressions.js";

describe("conversions", () => {
  test.each([
    ["tostring(1.50)", '"1.5"'],
    ['tonumber("1e2")', "100"],
    ['tobool("true")', "true"],
    ["tostring(null)", "null(string)"],
    ['tolist([1, "a"])', 'list["1", "a"]'],
    ['toset(["b", "a", "b"])', 'set["a", "b"]'],
    ['tomap({ a = 1, b = sensitive("x") })', 'map{a = "1", b = sensitive("x")}'],
    ["toset([sensitive(1)])", "sensitive(set[1])"],
    ["tonumber(sensitive(unknown.string))", "sensitive(unknown(number))"],
    ['tonumber("x")', /does not convert/],
    ["tonumber(unknown.bool)", /cannot become a number/],
    ["tolist([1, []])", /no type in common/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("convert", () => {
  test.each([
    ['convert("1", number)', "1"],
    ["convert([], list(string))", "list(string)[]"],
    ["convert([1, true], tuple([string, any]))", '["1", true]'],
    [
      'convert({ k = {} }, map(object({ a = optional(string), b = optional(number, "2") })))',
      "map{k = {a = null(string), b = 2}}",
    ],
    ["convert(null, set(bool))", "null(set(bool))"],
    ["convert(dynamic, list(string))", "unknown(list(string))"],
    ["convert([sensitive(1), 2], list(string))", 'list[sensitive("1"), "2"]'],
    ['try(convert("x", number), 0)', "0"],
    ['convert(["1", "x"], list(number))', /at \[1\], expected a number/],
    ['convert(sensitive({ secret = "x" }), map(number))', /convert: expected a number/],
    ['convert(1, "string")', /without quotes/],
    ["convert(1)", /has no "type"/],
  ])("%j", (text, expected) => check(text, expected));

  test("its type makes no references and no calls", () => {
    const expression = parseExpression(source("convert(var.names, list(string))"), []);
    expect(traversalsOf(expression).map(({ root }) => root)).toEqual(["var"]);
    expect(functionCallsOf(expression).map(({ name }) => name)).toEqual(["convert"]);
  });
});
