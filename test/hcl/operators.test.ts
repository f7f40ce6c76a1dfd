import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("precedence", () => {
  test.each([
    ["1 + 2 * 3 - 8 / 4", "5"],
    ["10 - 4 - 3", "3"],
    ["2 * 7 % 4", "2"],
    ["-2 * -3", "6"],
    ["false && true || true", "true"],
    ["1 < 2 == 2 <= 2", "true"],
    ["!{ on = false }.on", "true"],
    ["1 < 2 < 3", /a < b && b < c/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("operands", () => {
  test.each([
    ['"4" + "5"', "9"],
    ['"true" && !"false"', "true"],
    ['1 == "1"', "false"],
    ["tostring(null) == tonumber(null)", "true"],
    ['tolist(["a"]) != ["a"]', "true"],
    ["0.1 + 0.2 >= 0.3", "true"],
    ['"a" + 1', /left operand of "\+" must be a number/],
    ["1 * null", /right operand of "\*" must be a number, not null/],
    ["0 / 0", /Undefined arithmetic/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("unknown operands", () => {
  test.each([
    ["unknown.number * 0", "unknown(number, not null)"],
    ["-dynamic", "unknown(number, not null)"],
    ["unknown.string == 1", "false"],
    ["(unknown.bool ? 2 : 4) > 1", "true"],
    ["(unknown.bool ? 2 : 4) >= 5", "false"],
    ["(unknown.bool ? 2 : 4) >= 2", "unknown(bool, not null)"],
    ["unknown.bool + 1", /must be a number/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("marks", () => {
  test.each([
    ["1 + sensitive(2) + 3", "sensitive(6)"],
    ["!sensitive(true)", "sensitive(false)"],
    ["[sensitive(1)] != []", "sensitive(true)"],
    ["sensitive(1) < 2", "sensitive(true)"],
    ["sensitive(true) && unknown.bool", "sensitive(unknown(bool, not null))"],
  ])("%j", (text, expected) => check(text, expected));
});

describe("a left operand that decides forgives errors on the right", () => {
  test.each([
    ["[for v in [null, { n = 1 }] : v != null && v.n > 0]", "[false, true]"],
    ["[for v in [null] : v == null || v.a || v.b]", "[true]"],
    ["false && null", "false"],
    ["sensitive(true) || {}.a", "sensitive(true)"],
    ["unknown.bool && {}.a", "unknown(bool, not null)"],
    ["true && {}.a", /no attribute "a"/],
    ["{}.a || true", /no attribute "a"/],
    ["false && {}.a || {}.b", /no attribute "b"/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("but changes no result of Terraform 1.11", () => {
  test.each([
    ["false && unknown.bool", "unknown(bool, not null)"],
    ["true || sensitive(false)", "sensitive(true)"],
    ["can(false && {}.a)", "false"],
    ['try(true || {}.a, "fallback")', '"fallback"'],
  ])("%j", (text, expected) => check(text, expected));
});
