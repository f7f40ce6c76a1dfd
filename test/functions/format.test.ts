import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("whole numbers", () => {
  test.each([
    ['format("%05d|%-5d|%+d|% d", -42, 42, 42, 42)', '"-0042|42   |+42| 42"'],
    ['format("%#b %#o %#x %#X", 5, 8, 255, -255)', '"0b101 010 0xff -0XFF"'],
    ['format("%#08x", 255)', '"0x0000ff"'],
    ['format("%08.3d", 5)', '"     005"'],
    ['format("%-05d|", 5)', '"5    |"'],
    ['format("%5.0d|", 0)', '"|"'],
    ['format("%x", 1e30)', '"c9f2c9cd04674edea40000000"'],
    ['format("%d", "12")', '"12"'],
    ['format("%d", 1.5)', /It does not suit %d: expected a whole number/],
    ['format("%d", true)', /It does not suit %d: expected a number, not a bool/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("fractions", () => {
  test.each([
    ['format("%f", 1 / 3)', '"0.333333"'],
    ['format("%.0f %.0f %.f %.2f", 0.5, 1.5, 2.5, 0.125)', '"0 2 2 0.12"'],
    ['format("%.1f %.1f %.1f", 0.96, 0.004, -0.04)', '"1.0 0.0 -0.0"'],
    ['format("%.20f %.20f", 0.1, pow(0.1, 1))', '"0.10000000000000000000 0.10000000000000000555"'],
    ['format("%+08.2f|%-08.2f|%-8.2f|", 1, 1, 1)', '"+0001.00|00001.00|1.00    |"'],
    ['format("%f %e %g", -0, 0, 0)', '"-0.000000 0.000000e+00 0"'],
    ['format("%e %.0E", 12345.678, 0.00095)', '"1.234568e+04 1E-03"'],
    ['format("%g %g %G", 100000, 1234567, 0.00001)', '"100000 1.234567e+06 1E-05"'],
    ['format("%.3g %.0g %.10g", 1234, 25, 0.5)', '"1.23e+03 2e+01 0.5"'],
    ['format("%06f|% f|%f", 1 / 0, 1 / 0, -1 / 0)', '"  +Inf| Inf|-Inf"'],
  ])("%j", (text, expected) => check(text, expected));
});

describe("text and other values", () => {
  test.each([
    ['format("%4s|%-4s|%04s|%-04s", "x\\u0301", "a", "a", "a")', '"   x́|a   |000a|a000"'],
    ['format("%.1s|%.0s", "\\U0001F680a", "ab")', '"🚀|ab"'],
    ['format("%7.2q", "<\\nx")', '"\\"\\\\u003c\\\\n\\""'],
    ['format("%s %s", 1e21, true)', '"1000000000000000000000 true"'],
    ['format("%6t", "1")', '"true"'],
    ['format("%v %v %#v %05v", 999999, 1000000, 1000000, -1)', '"999999 1e+06 1000000 000-1"'],
    ['format("%v %#v %v", "a", "a", { b = [null, "<"] })', '"a \\"a\\" {\\"b\\":[null,\\"\\\\u003c\\"]}"'],
    ['format("%6v", tostring(null))', '"  null"'],
    ['format("%s", tostring(null))', /It does not suit %s: only %v can show null/],
    ['format("%s", [])', /It does not suit %s: expected a string, not a tuple/],
    ['format("%v", [1 / 0])', /It does not suit %v: JSON cannot hold an infinity/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("placeholders", () => {
  test.each([
    ['format("%[2]s %s %[1]s %%", "a", "b", "c")', '"b c a %"'],
    ['format("%[2]s", "a", "b")', '"b"'],
    ['format("%3[1]d", 1)', '"  1"'],
    ['format("%[1]3d", 1)', /"%\[1\]3" is not a placeholder/],
    ['format("%[0]d", 1)', /"%\[" is not a placeholder/],
    ['format("50%")', /"%" is not a placeholder/],
    ['format("%c", 65)', /"%c" is not a placeholder/],
    ['format("%s %s", "a")', /It takes 2 values/],
    ['format("%s", "a", "b")', /The format has no placeholder for it/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("unknown and sensitive values", () => {
  test.each([
    ['format("id-%s", unknown.string)', 'unknown(string, not null, starts "id-")'],
    ['format("id%s", unknown.string)', 'unknown(string, not null, starts "i")'],
    ['format("%z", [unknown.string])', "unknown(string, not null)"],
    ['format("%v", dynamic)', "unknown(any)"],
    ['format("%v", [sensitive(1)])', 'sensitive("[1]")'],
    ['format("%d", sensitive("secret"))', /The reason is withheld/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("formatlist", () => {
  test.each([
    ['formatlist("%s%d", toset(["b", "a"]), 1)', 'list["a1", "b1"]'],
    ['formatlist("x")', 'list["x"]'],
    ['formatlist("%z", [])', "list(string)[]"],
    ['formatlist("%v", { a = 1 })', 'list["{\\"a\\":1}"]'],
    ['formatlist("%s", ["a", unknown.string])', 'list["a", unknown(string, not null)]'],
    ['formatlist("%s", unknown.string)', "list[unknown(string, not null)]"],
    ['formatlist("%s", toset(["a", unknown.string]))', "unknown(list(string), not null)"],
    ['formatlist("%s%s", unknown.tuple, ["a"])', /Its length is 1, but that of an earlier list is 2/],
    ['formatlist("%s%s", ["a"], ["b", "c"])', /Its length is 2, but that of an earlier list is 1/],
  ])("%j", (text, expected) => check(text, expected));
});

test("formatlist keeps its lists in step after an unknown element, which Terraform does not", () =>
  check('formatlist("%s%s", [unknown.string, "a"], [1, 2])', 'list[unknown(string, not null), "a2"]'));
