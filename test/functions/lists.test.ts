import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("length", () => {
  test.each([
    ['length("e\\u0301🚀")', "2"],
    ["length({ a = 1 })", "1"],
    ["length(unknown.tuple)", "2"],
    ['length(toset([unknown.string, "a"]))', "unknown(number, not null, >= 1, <= 2)"],
    ['length("ab-${unknown.string}")', "unknown(number, not null, >= 3)"],
    ["length(dynamic)", "unknown(number, not null)"],
    ["length(sensitive([1]))", "sensitive(1)"],
    ["length([sensitive(1)])", "1"],
    ["length(1)", /Expected a string or a collection/],
    ["length(null)", /must not be null/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("element", () => {
  test.each([
    ['element(["a", "b", "c"], 4)', '"b"'],
    ['element(tolist(["a", "b", "c"]), -4)', '"c"'],
    ['element(["a", "b"], -1)', '"b"'],
    ['element(["a", "b"], 9007199254740993)', '"b"'],
    ["element(unknown.tuple, 3)", "unknown(number)"],
    ["element([sensitive(1), 2], 1)", "2"],
    ["element(sensitive([1]), 0)", "sensitive(1)"],
    ["element([1], sensitive(0))", "sensitive(1)"],
    ["element([], 0)", /It is empty/],
    ["element([1], 0.5)", /whole number/],
    ["element([1], 1e19)", /64 bits/],
    ["element(toset([1]), 0)", /Expected a list or tuple/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("distinct", () => {
  test.each([
    ['distinct(["b", 1, "b", "1", null, null])', 'list["b", "1", null(string)]'],
    ["distinct([{ a = 1 }, { a = 1 }])", "list[{a = 1}]"],
    ["distinct([unknown.string])", "unknown(list(string), not null)"],
    ["distinct([sensitive(1), 1])", "sensitive(list[1])"],
  ])("%j", (text, expected) => check(text, expected));
});

describe("flatten", () => {
  test.each([
    ["flatten([1, [toset([3, 2]), []], { a = [4] }, tolist(null)])", "[1, 2, 3, {a = [4]}, null(list(any))]"],
    ["flatten([[unknown.string]])", "[unknown(string)]"],
    ["flatten([unknown.list])", "unknown(any)"],
    ['flatten([toset([unknown.string, "a"])])', "unknown(any)"],
    ["flatten([sensitive([1]), 2])", "sensitive([1, 2])"],
    ["flatten([[sensitive(1)], 2])", "[sensitive(1), 2]"],
    ['flatten("a")', /Expected a list, set or tuple/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("sort", () => {
  test.each([
    ['sort([10, 9, "B", "a"])', 'list["10", "9", "B", "a"]'],
    ['sort(["🚀", "～"])', 'list["～", "🚀"]'],
    ['sort([unknown.string, "a"])', "list[unknown(string), unknown(string)]"],
    ['sort(["a", null])', /found null/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("range", () => {
  test.each([
    ["range(3)", "list[0, 1, 2]"],
    ["range(-2)", "list[0, -1]"],
    ["range(1, 2, 0.5)", "list[1, 1.5]"],
    ["range(1, 1, 0)", "list(number)[]"],
    ["length(range(1024))", "1024"],
    ["range(1025)", /at most 1024/],
    ["range(0, 5, -1)", /The step must lead/],
    ["range(0, 5, 0)", /The step must lead/],
    ["range()", /It takes a limit/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("concat", () => {
  test.each([
    ['concat(tolist([1]), tolist(["a"]))', 'list["1", "a"]'],
    ['concat(tolist([1]), ["a"])', '[1, "a"]'],
    ["concat(tolist([1]), tolist([true]))", "[1, true]"],
    ["concat(unknown.tuple, tolist([true]))", "unknown(tuple([string, number, bool]), not null)"],
    ['concat(unknown.list, ["a"])', "unknown(any)"],
    ["concat([sensitive(1)], sensitive([]))", "sensitive([sensitive(1)])"],
    ["concat(toset([1]), [1])", /Expected a list or tuple, but found a set of number/],
    ["concat()", /It needs at least one list/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("slice, chunklist, reverse and compact", () => {
  test.each([
    ['slice(["a", 1, true], 1, 3)', "[1, true]"],
    ['slice(tolist(["a"]), 1, 1)', "list(string)[]"],
    ["slice([sensitive(1), 2], 1, 2)", "[2]"],
    ["slice(unknown.tuple, 1, 2)", "unknown(tuple([number]), not null)"],
    ["slice(unknown.list, 0, 9)", "unknown(list(string), not null)"],
    ["slice([1], 0, unknown.number)", "unknown(any)"],
    ["slice([1], 0, 2)", /It lies beyond the end of the list, whose length is 1/],
    ["slice([1], 1, 0)", /It must not be greater than the end/],
    ["slice([1], -1, 1)", /It must not be negative/],
    ["slice(toset([1]), 0, 1)", /Expected a list or tuple, but found a set of number/],
    ['chunklist([1, 2, "a"], 2)', 'list[list["1", "2"], list["a"]]'],
    ["chunklist([1, 2], 0)", "list[list[1, 2]]"],
    ["chunklist([], 0)", "list(list(any))[]"],
    ["chunklist([sensitive(1), 2], 1)", "list[list[sensitive(1)], list[2]]"],
    ["chunklist([1], -1)", /It must not be negative/],
    ['reverse([sensitive(1), "a"])', '["a", sensitive(1)]'],
    ["reverse(toset([1, 2]))", "list[2, 1]"],
    ["reverse(unknown.tuple)", "unknown(tuple([number, string]), not null)"],
    ['compact(["", null, 0])', 'list["0"]'],
    ["compact([unknown.string])", "unknown(list(string), not null)"],
    ["length(distinct([0, -0]))", "1"],
    ["length(distinct([[0], [-0]]))", "1"],
  ])("%j", (text, expected) => check(text, expected));
});

describe("functions of Terraform 0.11", () => {
  test.each([
    ['list("a")', /This function is no longer part of the language/],
    ['map("a", 1)', /This function is no longer part of the language/],
  ])("%j", (text, expected) => check(text, expected));
});
