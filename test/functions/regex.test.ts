import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("the shape of a match", () => {
  test.each([
    ['regex("b+", "abbc")', '"bb"'],
    ['regex("(a)|(b)", "b")', '[null(string), "b"]'],
    ['regex("(?P<x>a)(?<y>b)?", "a")', '{x = "a", y = null(string)}'],
    ['regex("(?P<n>a)(?P<n>b)", "ab")', '{n = "b"}'],
    ['regex("(?P<n>a){0}b", "b")', "{n = null(string)}"],
    ['regex("[(][](]\\\\(\\\\Q(\\\\E[[:alpha:](]", "(((((")', '"((((("'],
    ['regex("(a)(?P<n>b)", "ab")', /Either all of its groups must have names, or none/],
    ['regex("z", "a")', /The pattern matches no part of the string/],
    ['regexall("(?P<k>z)", "a")', "list(object({ k = string }))[]"],
    ['regex("(a)", unknown.string)', "unknown(tuple([string]), not null)"],
    ['regexall(unknown.string, "a")', "unknown(list(any), not null)"],
    ['regex("(", unknown.string)', /mistake at "\(": missing closing \)/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("syntax", () => {
  test.each([
    ['regexall("a*", "baac")', 'list["", "aa", ""]'],
    ['regexall("", "\\U0001F680a")', 'list["", "", ""]'],
    ['regexall("\\\\p{Greek}|\\\\p{Lu}", "aβC")', 'list["β", "C"]'],
    ['regexall("[\\\\p{Alphabetic}]", "a")', /mistake at "\\\\p\{Alphabetic\}": expected a Unicode category or script/],
    ['regexall("\\\\\\\\p{Emoji}", "a")', "list(string)[]"],
    ['regexall("(?<=a)b", "ab")', /RE2 has no lookaround and no backreferences/],
    ['regexall("(a)\\\\1", "aa")', /RE2 has no lookaround and no backreferences/],
    ['regexall("a{1001}", "a")', /mistake at "\{1001\}": invalid repeat count/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("replace", () => {
  test.each([
    ['replace("baaac", "/a*/", "-")', '"-b-c-"'],
    ['replace("ab", "//", "-")', '"-a-b-"'],
    ['replace("ab", "/(a)/", "$1x|$${1}x|$01|$2|$0")', '"|ax|||ab"'],
    ['replace("ab", "/a/", "$$ |$ |$${}|$é|$")', '"$ |$ |$${}||$b"'],
    ['replace("ab", "/(?P<n>a)|(?P<n>b)/", "<$n>")', '"<a><b>"'],
    ['replace("ab", "/(a)(?P<n>b)/", "$n$1$2")', '"bab"'],
    ['replace("a", sensitive("/(secret/"), "")', /The reason is withheld/],
  ])("%j", (text, expected) => check(text, expected));
});
