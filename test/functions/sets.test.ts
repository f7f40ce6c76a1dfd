import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("union, intersection and difference", () => {
  test.each([
    ['setunion([2, 1], ["a"], [])', 'set["1", "2", "a"]'],
    ["setunion([], [])", "set(any)[]"],
    ['setunion(["a"], [unknown.string])', 'set["a", unknown(string)]'],
    ["setunion([1], [[1]])", /The elements of the sets have no type in common/],
    ['setintersection([1, 2, 3], ["2", "3"], [3])', 'set["3"]'],
    ['setintersection(["a"], [unknown.string])', "unknown(set(string), not null)"],
    ["setintersection([0.1], [pow(0.1, 1)])", "set[0.1]"],
    ['setsubtract([{ a = 1 }, { a = 2 }], [{ a = "1" }])', 'set[{a = "2"}]'],
    ['setsubtract(["a", null], [])', 'set["a", null(string)]'],
    ["setsubtract([0], [-0])", "set[0]"],
    ['setsubtract(["a"], [sensitive("b")])', 'sensitive(set["a"])'],
  ])("%j", (text, expected) => check(text, expected));
});

describe("setproduct", () => {
  test.each([
    ['setproduct([2, 1], ["a", 1])', 'list[[2, "a"], [2, "1"], [1, "a"], [1, "1"]]'],
    ['setproduct(toset([2, 1]), ["a", "a"])', 'set[[1, "a"], [2, "a"]]'],
    ["setproduct([], [1])", "list(tuple([any, number]))[]"],
    ['setproduct([sensitive("a")], [1])', 'list[[sensitive("a"), 1]]'],
    ['setproduct(sensitive(["a"]), [1])', 'sensitive(list[["a", 1]])'],
    ["setproduct(unknown.tuple, [1])", "unknown(list(tuple([string, number])), not null, length >= 1, length <= 2)"],
    ["setproduct(unknown.bool ? [1] : [1, 2], [1, 2])", "unknown(list(tuple([number, number])), not null)"],
    ['setproduct(toset([unknown.string, "a"]), [1])', "unknown(set(tuple([string, number])), not null)"],
    ["setproduct([1])", /It needs at least two sets or lists/],
    ["setproduct([1, true], [1])", /Its elements have no type in common/],
    ["setproduct({}, [1])", /Expected a list, set or tuple, but found an object/],
  ])("%j", (text, expected) => check(text, expected));
});
