import { describe, test } from "vitest";
import { EPHEMERAL, stringValue, withMarks } from "../../src/values/index.js";
import { check } from "../support/expressions.js";

describe("try and can", () => {
  test.each([
    ['try({}.a, [][0], "last")', '"last"'],
    ["try(null, 1)", "null"],
    ['try("first", dynamic)', '"first"'],
    ["try([unknown.string], [])", "unknown(any)"],
    ["try(sensitive(unknown.string), 1)", "sensitive(unknown(any))"],
    ["try([1, 2]...)", "1"],
    ['can(tonumber("x"))', "false"],
    ["can(1)", "true"],
    ["can([dynamic])", "unknown(bool)"],
    ["try({}.a, [][0])", /1\. This object has no attribute "a"\.\n {2}2\. There is no element/],
    ["try(undeclared, 1)", /Undeclared/],
    ["try()", /Too few arguments/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("sensitive and nonsensitive", () => {
  test.each([
    ["sensitive(null)", "sensitive(null)"],
    ["sensitive(unknown.string)", "sensitive(unknown(string))"],
    ["nonsensitive(sensitive([sensitive(1), 2]))", "[sensitive(1), 2]"],
    ["nonsensitive(1)", "1"],
  ])("%j", (text, expected) => check(text, expected));
});

describe("ephemeralasnull", () => {
  const names = { token: withMarks(stringValue("t"), EPHEMERAL) };
  test.each([
    ["ephemeralasnull({ a = [token], b = sensitive(1) })", "{a = [null(string)], b = sensitive(1)}"],
    ["ephemeralasnull(sensitive(token))", "sensitive(null(string))"],
    ["ephemeralasnull(toset([token]))", "null(set(string))"],
    ['ephemeralasnull("${token}${unknown.string}")', "unknown(string)"],
  ])("%j", (text, expected) => check(text, expected, { names }));
});

describe("issensitive", () => {
  test.each([
    ["issensitive(sensitive(null))", "true"],
    ["issensitive([sensitive(1)])", "false"],
    ["issensitive(sensitive(dynamic))", "true"],
    ["issensitive(unknown.string)", "unknown(bool)"],
    ["issensitive([unknown.string])", "false"],
  ])("%j", (text, expected) => check(text, expected));
});
