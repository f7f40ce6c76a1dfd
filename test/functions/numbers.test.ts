import { describe, test } from "vitest";
import { check } from "../support/expressions.js";

describe("rounding and extremes", () => {
  test.each([
    ["tostring(abs(-0))", '"0"'],
    ["tostring(ceil(-0.5))", '"0"'],
    ["floor(-0.5)", "-1"],
    ["ceil(9007199254740992.5)", "9007199254740993"],
    ["tostring(floor(1 / 0))", '"+Inf"'],
    ['max(1, "12", 3)', "12"],
    ["min([2, -0.5]...)", "-0.5"],
    ["tostring(max(-0, 0))", '"-0"'],
    ["max()", /It needs at least one number/],
    ["min(unknown.number, 0)", "unknown(number, not null)"],
    ["signum(-7)", "-1"],
    ["signum(0.5)", /It must be a whole number that fits 64 bits/],
    ["abs(null)", /The argument "number" of abs must be a number, not null/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("log and pow, to the last digit", () => {
  test.each([
    ["log(1000, 10)", "2.9999999999999996"],
    ["log(8, 2)", "3"],
    ["log(3, 7)", "0.5645750340535796"],
    ["log(pow(2, 0.5), 2)", "0.5000000000000001"],
    ["log(pow(0.5, 0.5), 3)", "-0.3154648767857287"],
    ["log(pow(32, 0.5), 7)", "0.8905179677700554"],
    ["tostring(log(0, 10))", '"-Inf"'],
    ["log(-1, 10)", /The result is not a real number/],
    ["log(1, 1)", /The result is not a real number/],
    ["pow(1.1, 30)", "17.449402268886445"],
    ["pow(10, -5)", "0.00001"],
    ["pow(27, 1 / 3)", "2.9999999999999996"],
    ["pow(7.3, 2.7)", "214.27510783001816"],
    ["pow(123.4, -1.5)", "0.0007295032993860508"],
    ["pow(-2, 3)", "-8"],
    ["pow(-8, 1 / 3)", /The result is not a real number/],
    ["pow(-1, 1 / 0)", "1"],
    ["pow(2, 64)", "18446744073709550000"],
    ['pow(2, 2) / length("abc")', "1.3333333333333333334"],
    ["tostring(pow(10, 400))", '"+Inf"'],
    ["pow(1e309, 0)", /It is beyond the range of 64-bit floating point/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("sum", () => {
  test.each([
    ['sum([0.1, "0.2"])', "0.3"],
    ["sum(toset([1, 1, 2]))", "3"],
    ["sum([1, unknown.number])", "unknown(number, not null)"],
    ["sum([sensitive(1), 2])", "sensitive(3)"],
    ["sum([])", /It is empty/],
    ["sum([1, null])", /Expected a number, but found null/],
    ["sum([true])", /At \[0\], expected a number, not a bool/],
    ["sum({ a = 1 })", /Expected a list, set or tuple, but found an object/],
    ["sum([1 / 0, -1 / 0])", /Opposite infinities have no sum/],
  ])("%j", (text, expected) => check(text, expected));
});

describe("parseint", () => {
  test.each([
    ['parseint("-fF", 16)', "-255"],
    ['parseint("+1", 2)', "1"],
    ['parseint("zZ", 36)', "1295"],
    ['parseint("zZ", 62)', "2231"],
    ['parseint(format("1%0130d", 1), 2)', "1361129467683753853853498429727072845825"],
    ['parseint("A", 11)', "10"],
    ['parseint("B", 37)', /"B" is not a whole number in base 37/],
    ['parseint("0xff", 16)', /"0xff" is not a whole number in base 16/],
    ['parseint("1_0", 10)', /"1_0" is not a whole number in base 10/],
    ['parseint("", 10)', /"" is not a whole number in base 10/],
    ["parseint(10, 10)", /Expected a string, but found a number/],
    ['parseint("1", 63)', /It must be from 2 to 62/],
    ["parseint(unknown.string, 10)", "unknown(number, not null)"],
  ])("%j", (text, expected) => check(text, expected));
});
