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
