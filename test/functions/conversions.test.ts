import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("conversions", () => {
  test.each([
    ["tostring(1.50)", '"1.5"'],
    ['tonumber("1e2")', "100"],
    ['tobool("true")', "true"],
    ["tostring(null)", "null(string)"],
    ['tolist([1, "a"])', 'list["1", "a"]'],
    ['toset(["b", "a", "b"])', 'set["a", "b"]'],
    ['tomap({ a = 1, b = sensitive("x") })', 'map{a = "1", b = sensitive("x")}'],
    ["toset([sensitive(1)])", "sensitive(set[1])"],
    ["tonumber(sensitive(unknown.string))", "sensitive(unknown(number))"],
    ['tonumber("x")', /does not convert/],
    ["tonumber(unknown.bool)", /cannot become a number/],
    ["tolist([1, []])", /no type in common/],
  ])("%j", (text, expected) => check(text, expected));
});
