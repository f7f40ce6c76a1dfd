import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("alltrue and anytrue", () => {
  test.each([
    ["alltrue([])", "true"],
    ['alltrue(["true", null])', "false"],
    ["alltrue([unknown.bool, false])", "unknown(bool, not null)"],
    ["alltrue([false, unknown.bool])", "false"],
    ["anytrue([null])", "false"],
    ["anytrue([unknown.bool, true])", "true"],
    ["anytrue([unknown.bool, false])", "unknown(bool, not null)"],
  ])("%j", (text, expected) => check(text, expected));
});

describe("contains and index", () => {
  test.each([
    ['contains([1], "1")', "false"],
    ["contains(toset([[1]]), [1])", "true"],
    ['contains([unknown.string, "a"], "a")', "true"],
    ['contains([unknown.string], "a")', "unknown(bool, not null)"],
    ['contains(["id-${unknown.string}"], "other")', "false"],
    ["contains([null], null)", /The argument "value" of contains must not be null/],
    ["contains(dynamic, null)", "unknown(any)"],
    ["contains({ a = 1 }, 1)", /Expected a list, set or tuple, but found an object/],
    ['index(["a", unknown.string], "a")', "0"],
    ['index([unknown.string, "a"], "a")', "unknown(number, not null)"],
    ['index(formatlist("%d", concat(range(40), range(40))), "39")', "39"],
    ['contains(range(40), "1")', "false"],
    ['index(["a"], "b")', /No element of the list equals it/],
    ['index(toset(["a"]), "a")', /Expected a list or tuple, but found a set of string/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("matchkeys", () => {
  test.each([
    ['matchkeys(["a", "b", "c"], [1, 2, 1], ["1"])', 'list["a", "c"]'],
    ['matchkeys([unknown.string], ["x"], [])', "list(string)[]"],
    ['matchkeys([unknown.string], ["x"], ["x"])', "unknown(list(string), not null)"],
    ['matchkeys(["a"], ["x"], ["x", unknown.string])', 'list["a"]'],
    ['matchkeys(["a"], ["x"], [unknown.string])', "list(string)[]"],
    ['matchkeys(["a"], [], [])', /It must be as long as values/],
    ['matchkeys(["a"], [1], [[1]])', /Its elements have no type in common with the keys/],
  ])("%j", (text, expected) => check(text, expected));
});
