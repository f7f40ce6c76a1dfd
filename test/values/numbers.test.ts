import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Num } from "../../src/values/index.js";
import { numerals, SEEDED } from "./arbitraries.js";
import { num } from "./notation.js";

const OPERATIONS = { "+": "add", "-": "subtract", "*": "multiply", "/": "divide", "%": "modulo" } as const;

function calculate(expression: string) {
  const [left, operator, right] = expression.split(" ");
  return num(left)[OPERATIONS[operator]](num(right))?.toString();
}

describe("reading and printing", () => {
  test.each([
    ["010", "10"],
    ["+5", "5"],
    ["-0.50", "-0.5"],
    ["25.", "25"],
    [".5", "0.5"],
    ["1E-3", "0.001"],
    ["1e21", "1000000000000000000000"],
    ["1.5p-1", "0.75"],
    ["-0", "-0"],
    ["-0.0", "-0"],
    ["9007199254740993", "9007199254740993"],
    ["123456789012345678901234567890.5", "123456789012345678901234567890.5"],
    ["inf", "+Inf"],
    ["-Inf", "-Inf"],
    ["1e1000000000", "+Inf"],
    ["1e-1000000000", "0"],
    ["1.5e600000000", "1.5e+600000000"],
    ["-1e-600000000", "-1e-600000000"],
  ])("%s prints as %s", (text, printed) => {
    expect(num(text).toString()).toBe(printed);
  });

  test.each(["", " 1", "1 ", "1\n", ".", "-", "e3", "1e", "0x10", "1_000", "NaN", "Infinity", "1e3000000000"])(
    "%j is not a number",
    (text) => {
      expect(Num.parse(text)).toBeUndefined();
    },
  );

  test.each([
    ["1234567890", "1234567890"],
    ["12345678905", "1.23456789e+10"],
    ["12345678915", "1.234567892e+10"],
    ["0.0001", "0.0001"],
    ["-0.00001", "-1e-05"],
  ])("%s to ten digits is %s", (text, printed) => {
    expect(num(text).toSignificant(10)).toBe(printed);
  });

  test("printed text reads back as the same number", () => {
    fc.assert(
      fc.property(numerals, (text) => num(num(text).toString()).compare(num(text)) === 0),
      SEEDED,
    );
  });

  test("reading finds the double that JavaScript finds", () => {
    fc.assert(
      fc.property(numerals, (text) => num(text).toNumber() === Number(text)),
      SEEDED,
    );
  });
});

describe("arithmetic", () => {
  test.each([
    ["0.1 + 0.2", "0.3"],
    ["9007199254740991 + 2", "9007199254740993"],
    ["4294967296 * 4294967297", "18446744078004518912"],
    ["7 / 2", "3.5"],
    ["1 / 0", "+Inf"],
    ["1 / -0", "-Inf"],
    ["0.5 / inf", "0"],
    ["0 * -1", "-0"],
    ["0 * -0.5", "-0"],
    ["-0 - 0", "-0"],
    ["0.5 - 0.5", "0"],
    ["-5 % 3", "-2"],
    ["-4 % 2", "0"],
    ["-0 % 2", "-0"],
    ["5.5 % 2", "1.5"],
    ["5 % 0", "5"],
    ["1e600000000 + 1", "1e+600000000"],
    ["1e600000000 * 1e600000000", "+Inf"],
    ["1e-600000000 % 3", "1e-600000000"],
    ["0 / 0", undefined],
    ["inf - inf", undefined],
    ["inf * 0", undefined],
    ["inf / inf", undefined],
    ["inf % 5", undefined],
    ["5 % inf", undefined],
  ])("%s is %s", (expression, result) => {
    expect(calculate(expression)).toBe(result);
  });

  test("a quotient has the greater precision of its operands", () => {
    expect(calculate("1 / 3")).toHaveLength(157);
    expect(Num.fromInteger(1).divide(Num.fromInteger(3))?.toString()).toBe("0.33333333333333333334");
    expect(Num.fromFloat(1).divide(Num.fromFloat(3))?.toString()).toBe("0.3333333333333333");
    expect(Num.fromFloat(2 ** 70).toString()).toBe("1180591620717411300000");
  });

  test.each([
    ["2.5", "2 3 2"],
    ["-2.5", "-3 -2 -2"],
    ["-0.5", "-1 0 0"],
    ["1e-600000000", "0 1 0"],
    ["-inf", "-Inf -Inf -Inf"],
  ])("the floor, ceiling and whole part of %s are %s", (text, results) => {
    expect(`${num(text).floor()} ${num(text).ceil()} ${num(text).truncate()}`).toBe(results);
  });

  test("at 53 bits, sums, quotients and order are those of doubles", () => {
    const doubles = fc.double({ min: -1e100, max: 1e100, noNaN: true }).filter((x) => Math.abs(x) > 1e-100);
    fc.assert(
      fc.property(doubles, doubles, (a, b) => {
        const [x, y] = [Num.fromFloat(a), Num.fromFloat(b)];
        expect([x.add(y)?.toNumber(), x.divide(y)?.toNumber(), x.compare(y)]).toEqual([a + b, a / b, Math.sign(a - b)]);
      }),
      SEEDED,
    );
  });

  test("integers are exact on both sides of the fast path", () => {
    const integers = fc.oneof(fc.maxSafeInteger().map(BigInt), fc.bigInt({ min: -(2n ** 200n), max: 2n ** 200n }));
    fc.assert(
      fc.property(integers, integers, (a, b) => {
        const [x, y] = [num(String(a)), num(String(b))];
        const results = [x.add(y), x.subtract(y), x.multiply(y), x.modulo(y)].map((result) => result?.toBigInt());
        expect(results).toEqual([a + b, a - b, a * b, b === 0n ? a : a % b]);
      }),
      SEEDED,
    );
  });
});

describe("comparing and leaving", () => {
  test("fractions are equal if they print alike, and integers only if they are the same", () => {
    expect(Num.fromFloat(0.1).equals(num("0.1"))).toBe(true);
    expect(Num.fromFloat(0.1).compare(num("0.1"))).toBe(1);
    expect(Num.fromFloat(1e23).equals(num("1e23"))).toBe(false);
    expect(num("0").equals(num("-0"))).toBe(true);
  });

  test("order holds across magnitudes", () => {
    const ascending = ["-inf", "-1e600000000", "-2", "-1.5", "0", "1e-600000000", "1", "1e30", "inf"];
    const sorted = ascending.toReversed().sort((a, b) => num(a).compare(num(b)));
    expect(sorted).toEqual(ascending);
  });

  test("every double survives", () => {
    fc.assert(
      fc.property(fc.double({ noNaN: true }), (x) => Object.is(Num.fromFloat(x).toNumber(), x)),
      SEEDED,
    );
  });

  test("only safe integers come out as such", () => {
    const results = ["3.0", "-0", "9007199254740991", "9007199254740992", "0.5", "inf"].map((text) =>
      num(text).toSafeInteger(),
    );
    expect(results).toEqual([3, 0, 9007199254740991, undefined, undefined, undefined]);
  });

  test("a number too large to spell out is refused as a bigint", () => {
    expect(() => num("1e300000000").toBigInt()).toThrow(RangeError);
  });
});
