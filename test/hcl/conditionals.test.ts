import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("both results shape the type", () => {
  test.each([
    ['true ? 1 : "a"', '"1"'],
    ['"false" ? 1 : false ? 2 : 3', "3"],
    ["true ? null : 1", "null(number)"],
    ["true ? [1] : []", "list[1]"],
    ["false ? { a = 1 } : {}", "map(number){}"],
    ["true ? 1 : dynamic", "1"],
    ["true ? 1 : false", /none for a number and a bool/],
    ["true ? { a = [1] } : { a = [true] }", /At \.a\[0\], they hold a number and a bool/],
    ["null ? 1 : 2", /condition must be a bool, not null/],
    ["1 ? 1 : 2", /condition must be a bool/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("only the chosen result can fail", () => {
  test.each([
    ['true ? "a" : [][0]', '"a"'],
    ['true ? 1 : "x${[][0]}"', '"1"'],
    ["false ? missing() : 2", "2"],
    ["unknown.bool ? [][0] : {}.a", "unknown(any)"],
    ["false ? 1 : [][0]", /Invalid index/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("an unknown condition keeps what both results share", () => {
  test.each([
    ['unknown.bool ? "a" : "b"', "unknown(string, not null)"],
    ['unknown.bool ? "a" : null', "unknown(string)"],
    ["unknown.bool ? null : tostring(null)", "null(string)"],
    ["unknown.bool ? 7 : 2", "unknown(number, not null, >= 2, <= 7)"],
    ["unknown.bool ? 3 : 3", "3"],
    ["unknown.bool ? tolist([1]) : tolist([1, 2])", "unknown(list(number), not null, length >= 1, length <= 2)"],
    ["unknown.bool ? tolist([1]) : tolist([2])", "list[unknown(number)]"],
    ['unknown.list ? "a" : "b"', "unknown(string, not null)"],
  ])("%j", (text, expected) => check(text, expected));
});

describe("marks", () => {
  test.each([
    ["sensitive(true) ? 1 : 2", "sensitive(1)"],
    ["true ? 1 : sensitive(2)", "sensitive(1)"],
    ["true ? [1] : [sensitive(2)]", "[1]"],
    ["sensitive(unknown.bool) ? true : false", "sensitive(unknown(bool, not null))"],
  ])("%j", (text, expected) => check(text, expected));
});
