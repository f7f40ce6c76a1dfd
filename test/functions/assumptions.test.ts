import { test } from "vitest";
import { check } from "../support/expressions.js";

test.each([
  ['assumeequal(unknown.string, "a")', '"a"'],
  ['assumeequal(sensitive("1"), 1)', "1"],
  ["assumeequal(1, 2)", /not the value that was assumed/],
  ["assumeequal([], 2)", /does not convert/],
  ["assumenotnull(sensitive(unknown.string))", "sensitive(unknown(string, not null))"],
  ["assumenotnull([1, sensitive(2)])", "[1, sensitive(2)]"],
  ["assumenotnull(null)", /must not be null/],
  ['assumestringprefix(unknown.string, "vpc-")', 'unknown(string, starts "vpc-")'],
  ['assumestringprefix("a-b-${unknown.string}", "a-")', 'unknown(string, not null, starts "a-b-")'],
  ['assumestringprefix("b-${unknown.string}", "a-")', /does not start with/],
  ['assumestringprefix("vpc-1", "vpc-")', '"vpc-1"'],
  ['assumestringprefix("vp", "vpc-")', /does not start with/],
  ["assumelistlength(unknown.list, 1, 3)", "unknown(list(string), length >= 1, length <= 3)"],
  ["assumelistlength(assumenotnull(unknown.list), 1, 1)", "list[unknown(string)]"],
  ["assumelistlengthmin([1], 1)", "list[1]"],
  ["assumelistlengthmax([1, 2], 1)", /outside the bounds/],
  ["assumesetlengthmin(assumesetlengthmax(unknown.set, 1), 2)", /outside the bounds/],
  ['assumesetlength(["a", "a"], 1, 1)', 'set["a"]'],
  ["assumemaplengthmin(unknown.map, 1)", "unknown(map(string), length >= 1)"],
  ["assumemaplengthmax({ a = 1 }, 1)", "map{a = 1}"],
  ["assumemaplength({}, -1, 1)", /must not be negative/],
])("%j", (text, expected) => check(text, expected));
