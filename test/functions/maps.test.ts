import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("lookup", () => {
  test.each([
    ['lookup({ a = null }, "a", 1)', "null"],
    ['lookup({ a = 1 }, "b", [])', "[]"],
    ['lookup(tomap({ a = "x" }), "b", 5)', '"5"'],
    ['lookup({ a = 1 }, "a", dynamic)', "1"],
    ['lookup(unknown.object, "b")', "unknown(number)"],
    ['lookup(sensitive({}), "a", 1)', "sensitive(1)"],
    ['lookup({ a = 1 }, sensitive("a"))', "sensitive(1)"],
    ['lookup({ a = 1, b = sensitive(2) }, "a", sensitive(3))', "1"],
    ['lookup(tomap({ a = 1 }), "a", "x")', /must convert to the type/],
    ['lookup({ name = 1 }, "nmae")', /Did you mean "name"/],
    ['lookup([], "a", 1)', /Expected a map or an object/],
    ['lookup({}, "a", 1, 2)', /only one/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("merge", () => {
  test.each([
    ["merge()", "{}"],
    ['merge({ a = 1, b = 2 }, null, { a = "x" })', '{a = "x", b = 2}'],
    ["merge(tomap({ a = 1 }), tomap({ b = 2 }))", "map{a = 1, b = 2}"],
    ['merge(tomap({ a = 1 }), tomap({ b = "x" }))', '{a = 1, b = "x"}'],
    ["merge(unknown.object, { a = true })", "unknown(object({ a = bool, b = number }), not null)"],
    ["merge(unknown.map, {})", "unknown(any)"],
    ["merge({ a = sensitive(1) }, { b = 2 })", "{a = sensitive(1), b = 2}"],
    ["merge(sensitive({}), { b = 2 })", "sensitive({b = 2})"],
    ["merge({}, [1])", /Expected a map or an object/],
    ["merge(null, [1])", /Expected a map or an object/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("transpose", () => {
  test.each([
    ['transpose({ b = ["x", "y"], a = ["x"], c = [] })', 'map{x = list["a", "b"], y = list["b"]}'],
    ["transpose({ a = [unknown.string] })", "unknown(map(list(string)), not null)"],
    ["transpose({ a = null })", /found null/],
    ["transpose({ a = [null] })", /found null/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("keys and values", () => {
  test.each([
    ["keys({ b = sensitive(1), a = 2 })", '["a", "b"]'],
    ["keys(sensitive(tomap({ a = 1 })))", 'sensitive(list["a"])'],
    ["keys(unknown.object)", '["a", "b"]'],
    ["keys(unknown.map)", "unknown(list(string), not null)"],
    ["keys([])", /Expected a map or an object, but found a tuple/],
    ['values({ b = sensitive(1), a = "x" })', '["x", sensitive(1)]'],
    ["values(tomap({ a = 1 }))", "list[1]"],
    ["values(unknown.object)", "unknown(tuple([string, number]), not null)"],
    ["values([])", /Expected a map or an object, but found a tuple/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("zipmap", () => {
  test.each([
    ['zipmap(["a", 1, "a"], [1, true, "x"])', '{1 = true, a = "x"}'],
    ['zipmap(["a"], tolist([sensitive(1)]))', "map{a = sensitive(1)}"],
    ['zipmap([sensitive("a")], [1])', "sensitive({a = 1})"],
    ["zipmap([unknown.string], tolist([1]))", "unknown(map(number), not null)"],
    ['zipmap(["x", "y"], unknown.tuple)', "unknown(object({ x = string, y = number }), not null)"],
    ['zipmap(["a"], [])', /The lists must be equally long, but their lengths are 1 and 0/],
    ["zipmap([null], [1])", /Expected a string, but found null/],
    ['zipmap(["a"], toset([1]))', /Expected a list or tuple, but found a set of number/],
  ])("%j", (text, expected) => check(text, expected));
});
