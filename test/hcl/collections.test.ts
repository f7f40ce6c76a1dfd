import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("constructors", () => {
  test.each([
    ['[1, "a", [],]', '[1, "a", []]'],
    ['{ b = 1, a : 2, "c" = 3, b = 4 }', "{a = 2, b = 4, c = 3}"],
    ["{ null = 1, true = 2, 010 = 3, (1 + 1) = 4 }", "{10 = 3, 2 = 4, null = 1, true = 2}"],
    ["{ __proto__ = 1 }", "{__proto__ = 1}"],
    ["{ (unknown.string) = 1 }", "unknown(any)"],
    ['{ (sensitive("k")) = 1 }', "sensitive({k = 1})"],
    ['{ (sensitive("k")) = 1, (unknown.string) = 2 }', "sensitive(unknown(any))"],
    ["{ (null) = 1 }", /key must be a string, not null/],
    ["{ unknown.string = 1 }", /Write \(unknown.string\)/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("attributes and indexes", () => {
  test.each([
    ['["a", "b"].1', '"b"'],
    ['["a", "b"]["1"]', '"b"'],
    ['{ "1" = "x" }[1]', '"x"'],
    ["tomap({ a = 1 }).a", "1"],
    ["unknown.tuple[1]", "unknown(number)"],
    ["unknown.map.k", "unknown(string)"],
    ['unknown.object["missing"]', "unknown(any)"],
    ["tolist([1])[unknown.number]", "unknown(number)"],
    ["[1][unknown.number]", "unknown(any)"],
    ["sensitive({ a = [1] }).a[0]", "sensitive(1)"],
    ['{ a = 1 }[sensitive("a")]', "sensitive(1)"],
    ["[1][sensitive(dynamic)]", "sensitive(unknown(any))"],
    ["unknown.tuple[2]", /must be from 0 to 1/],
    ["unknown.object.c", /no attribute "c"/],
    ['["a"][-1]', /The index is -1/],
    ['["a"][0.5]', /whole number/],
    ["toset([1])[0]", /A set has no order/],
    ["{ name = 1 }.nmae", /Did you mean "name"/],
    ["{}.constructor", /no attribute/],
    ["[{ id = 1 }].id", /\[\*\]\.id/],
    ["null.a", /is null/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("for", () => {
  test.each([
    ['[for i, v in ["a", "b"] : "${i}${v}"]', '["0a", "1b"]'],
    ["[for k, v in { b = 1, a = 2 } : k if v > 0]", '["a", "b"]'],
    ["[for k, v in toset([10, 9]) : k]", "[9, 10]"],
    ["[for v in [[1, 2], [3]] : [for v in v : v * 2]]", "[[2, 4], [6]]"],
    ['[for v, v in ["a"] : v]', '["a"]'],
    ["{ for v in [1, 2, 3] : v % 2 => v... }", "{0 = [2], 1 = [1, 3]}"],
    ["[for v in unknown.list : v]", "unknown(any)"],
    ["[for v in [1] : v if unknown.bool]", "unknown(any)"],
    ["{ for v in [unknown.string] : v => 1 }", "unknown(any)"],
    ["[for v in sensitive([1]) : v]", "sensitive([1])"],
    ["[for v in [sensitive(1), 2] : v]", "[sensitive(1), 2]"],
    ["[for v in [sensitive(1), 2] : 0 if v > 1]", "sensitive([0])"],
    ['{ for v in [sensitive("a")] : v => 1 }', "sensitive({a = 1})"],
    ['{ for v in [1, "1"] : v => 0 }', /Duplicate key.*"1"/],
    ["[for v in null : v]", /this is null/],
    ["[for v in unknown.string : v]", /this is a string/],
    ["[for v in [] : v if null]", /must be a bool/],
    ["[for v in unknown.list : v if 1]", /must be a bool/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("splats", () => {
  test.each([
    ['[{ a = 1 }, { a = "x" }][*].a', '[1, "x"]'],
    ["toset([{ a = 2 }, { a = 1 }])[*].a", "list[1, 2]"],
    ["(true ? [] : tolist([{ a = 1 }]))[*].a", "list(number)[]"],
    ["[{ a = [1, 2] }, { a = [3, 4] }][*].a[0]", "[1, 3]"],
    ["[{ a = [1, 2] }, { a = [3, 4] }].*.a[0]", "[1, 2]"],
    ["[[1, 2], [3, 4]].*.1", "[2, 4]"],
    ["[{ a = [{ b = 1 }] }, { a = [] }][*].a[*].b", "[[1], []]"],
    ["tolist([{ a = { b = 1 } }, { a = true ? null : { b = 1 } }])[*].a[*].b", "[[1], []]"],
    ["{ a = 1 }[*].a", "[1]"],
    ["null[*].a", "[]"],
    ["unknown.set[*]", "unknown(list(string), not null)"],
    ["unknown.string[*]", "unknown(any)"],
    ["upper(unknown.string)[*]", "[unknown(string, not null)]"],
    ["sensitive([{ a = 1 }])[*].a", "sensitive([1])"],
    ["sensitive(null)[*]", "sensitive([])"],
    ["tolist(null)[*]", /Splat of null/],
    ["unknown.list[*].a", /has no attributes/],
  ])("%j", (text, expected) => check(text, expected));
});
