import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("coalesce", () => {
  test.each([
    ['coalesce(null, "", 1)', '"1"'],
    ["coalesce([], [1])", "list(number)[]"],
    ['coalesce("a", unknown.string)', '"a"'],
    ['coalesce("", "p-${unknown.string}", "a")', "unknown(string, not null)"],
    ['coalesce("", dynamic)', "unknown(string, not null)"],
    ["coalesce(1, dynamic)", "1"],
    ['coalesce(["a"], toset([1]))', "set[1]"],
    ['coalesce("a", sensitive("b"))', 'sensitive("a")'],
    ['coalesce("", null)', /Every argument is null or an empty string/],
    ["coalesce(1, [])", /It needs one or more arguments that have a type in common/],
    ["coalesce()", /It needs one or more arguments that have a type in common/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("coalescelist", () => {
  test.each([
    ['coalescelist([], [1], ["a"])', "[1]"],
    ['coalescelist(true ? null : tolist(["a"]), ["b"])', '["b"]'],
    ['coalescelist([], unknown.list, "a")', "unknown(any)"],
    ['coalescelist(["a"], null)', /Expected a list or tuple, but found null/],
    ['coalescelist(toset(["a"]))', /Expected a list or tuple, but found a set of string/],
    ["coalescelist([], [])", /No argument is a list with elements/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("one", () => {
  test.each([
    ["one([])", "null"],
    ["one(compact([]))", "null(string)"],
    ['one(toset(["a", "a"]))', '"a"'],
    ['one(toset([unknown.string, "a"]))', "unknown(string)"],
    ["one([sensitive(1)])", "sensitive(1)"],
    ["one([1, 2])", /It has more than one element/],
    ["one(unknown.tuple)", /It has more than one element/],
    ["one({})", /Expected a list, set or tuple, but found an object/],
  ])("%j", (text, expected) => check(text, expected));
});
