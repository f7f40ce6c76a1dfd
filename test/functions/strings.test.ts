import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("case and order", () => {
  test.each([
    ['lower("ΟΔΟΣ İẞǅ")', '"οδοσ ißǆ"'],
    ['lower("\\uA7CB")', '"Ɤ"'],
    ['strrev("ax\\u0301\\U0001F1E9\\U0001F1EA\\r\\n")', '"\\r\\n🇩🇪x́a"'],
  ])("%j", (text, expected) => check(text, expected));
});

describe("tests", () => {
  test.each([
    ['startswith("abc", "")', "true"],
    ['startswith("ab", "abc")', "false"],
    ['startswith("ab-${unknown.string}", "ab")', "true"],
    ['startswith("ab-${unknown.string}", "x")', "false"],
    ['startswith("ab-${unknown.string}", "xy-z")', "unknown(bool, not null)"],
    ['startswith("ab-${unknown.string}", "éé")', "unknown(bool, not null)"],
    ['startswith(unknown.string, "")', "true"],
    ['endswith("x\\u0301", "\\u0301")', "true"],
    ['strcontains("e\\u0301", "e")', "false"],
    ['strcontains("a-${unknown.string}", "a")', "unknown(bool)"],
  ])("%j", (text, expected) => check(text, expected));
});

describe("substr", () => {
  test.each([
    ['substr("abcde", 1, 2)', '"bc"'],
    ['substr("abcde", -2, -1)', '"de"'],
    ['substr("abcde", 1, 0)', '""'],
    ['substr("abcde", -2, 0)', '"de"'],
    ['substr("abc", -9, 2)', '"ab"'],
    ['substr("abc", 9, 1)', '""'],
    ['substr("x\\u0301\\U0001F680z", 1, 1)', '"🚀"'],
    ['substr("abc", 0.5, 1)', /It must be a whole number that fits 64 bits/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("trimming", () => {
  test.each([
    ['chomp("a\\n\\r\\n\\r")', '"a"'],
    ['trimspace("\\u0085\\u00a0a\\ufeff\\u3000")', '"a\\ufeff"'],
    ['trim("\\U0001F680\\U0001F681a\\U0001F680", "\\U0001F680")', '"🚁a"'],
    ['trim("abba", "ab")', '""'],
    ['trim("a", "")', '"a"'],
    ['trimprefix("aab", "a")', '"ab"'],
    ['trimsuffix("ab", "")', '"ab"'],
    ['trimsuffix("abb", "b")', '"ab"'],
  ])("%j", (text, expected) => check(text, expected));
});

describe("joining, splitting and replacing", () => {
  test.each([
    ['join("-", ["a", 1], toset([true]))', '"a-1-true"'],
    ['join(",", [])', '""'],
    ['join(",")', /It needs at least one list to join/],
    ['join(",", ["a", null])', /Expected a string, but found null/],
    ['join(",", [sensitive("a"), unknown.string])', "sensitive(unknown(string, not null))"],
    ['split(",", "")', 'list[""]'],
    ['split("", "")', "list(string)[]"],
    ['split("", "x\\u0301\\U0001F680")', 'list["x", "́", "🚀"]'],
    ['indent(2, "a\\n\\nb\\n")', '"a\\n  \\n  b\\n  "'],
    ['indent(-1, "a")', /It must not be negative/],
    ['replace("a\\U0001F680", "", "-")', '"-a-🚀-"'],
    ['replace("", "", "-")', '"-"'],
    ['replace("a/b", "/", "$0")', '"a$0b"'],
    ['replace("aaa", "aa", "b")', '"ba"'],
    ['replace("e-", "-", "\\u0301")', '"é"'],
  ])("%j", (text, expected) => check(text, expected));
});
