import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("letter case", () => {
  test.each([
    ['upper("aé1")', '"AÉ1"'],
    ['upper("ßᾳƛ")', '"ßᾼƛ"'],
    ['title("ab c_d e-f 1g é«h")', '"Ab C_d E-F 1g É«h"'],
    ['title("ǆa აb")', '"ǅa აb"'],
  ])("%j", (text, expected) => check(text, expected));
});

describe("sha1", () => {
  test.each([
    ['sha1("abc")', '"a9993e364706816aba3e25717850c26c9cd0d89d"'],
    ['sha1("e\\u0301") == sha1("\\u00e9")', "true"],
  ])("%j", (text, expected) => check(text, expected));
});

describe("jsonencode", () => {
  test.each([
    ['jsonencode({ b = [1.50, null], a = "<" })', '"{\\"a\\":\\"\\\\u003c\\",\\"b\\":[1.5,null]}"'],
    ["jsonencode(null)", '"null"'],
    ["jsonencode([sensitive(1)])", 'sensitive("[1]")'],
    ["jsonencode([dynamic])", 'unknown(string, not null, starts "[")'],
    ["jsonencode(unknown.map)", "unknown(string, not null)"],
    ["jsonencode(1 / 0)", /no JSON form/],
  ])("%j", (text, expected) => check(text, expected));
});
