import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  BOOL,
  CodecError,
  DYNAMIC,
  DYNAMIC_UNKNOWN,
  decodeMsgpack,
  encodeMsgpack,
  formatPath,
  identical,
  listType,
  mapType,
  NUMBER,
  nullValue,
  refinementsOf,
  STRING,
  type Type,
  tupleType,
  unknownValue,
  type Value,
} from "../../src/values/index.js";
import { concreteTypes, SEEDED, values } from "./arbitraries.js";
import { list, map, num, object, secret, show, showType, value } from "./notation.js";

const hex = (text: string) => Buffer.from(text).toString("hex");
const bytes = (digits: string) => Buffer.from(digits.replaceAll(" ", ""), "hex");
const roundTrip = (given: Value, type = given.type) => decodeMsgpack(encodeMsgpack(given, type), type);

function failure(action: () => unknown) {
  try {
    action();
  } catch (thrown) {
    if (thrown instanceof CodecError) return `${formatPath(thrown.path)}: ${thrown.message}`;
    throw thrown;
  }
  return "no failure";
}

describe("the wire format", () => {
  test.each([
    ["c0", nullValue(STRING), STRING],
    ["c0", null, DYNAMIC],
    ["d4 00 00", DYNAMIC_UNKNOWN, DYNAMIC],
    ["ff", -1, NUMBER],
    ["ce ffffffff", 2 ** 32 - 1, NUMBER],
    ["d3 0000010000000000", 2 ** 40, NUMBER],
    ["d3 8000000000000000", num("-9223372036854775808"), NUMBER],
    [`b3 ${hex("9223372036854775808")}`, num("9223372036854775808"), NUMBER],
    ["cb 3fe0000000000000", 0.5, NUMBER],
    ["cb 7ff0000000000000", num("inf"), NUMBER],
    [`a3 ${hex("0.1")}`, 0.1, NUMBER],
    ["82 a161 c3 a162 c0", { b: nullValue(BOOL), a: true }, object({ a: BOOL, b: BOOL })],
    [`92 c408 ${hex('"string"')} a178`, "x", DYNAMIC],
    [`92 c408 ${hex('"string"')} c0`, nullValue(STRING), DYNAMIC],
    ["c7 03 0c 81 01c2", unknownValue(BOOL, { notNull: true }), BOOL],
    ["c7 07 0c 82 01c2 02a2612d", unknownValue(STRING, { notNull: true, prefix: "a-" }), STRING],
    ["c7 05 0c 81 03 9201c3", unknownValue(NUMBER, { lower: { value: num("1"), inclusive: true } }), NUMBER],
    ["c7 05 0c 82 0501 0602", unknownValue(listType(BOOL), { minLength: 1, maxLength: 2 }), listType(BOOL)],
  ])("%s", (wire, plain, type) => {
    expect(Buffer.from(encodeMsgpack(value(plain), type))).toEqual(bytes(wire));
    expect(decodeMsgpack(bytes(wire), type)).toEqual(value(plain));
  });

  test.each([
    ["18446744073709551615", "cf ffffffffffffffff", NUMBER],
    ["0.1", "cb 3fb999999999999a", NUMBER],
    ["null", "c7 03 0c 81 01c3", STRING],
    ["?", "c7 03 0c 81 6301", STRING],
    ["{\u00e9: '\u00e9'}", `81 a3${hex("e\u0301")} a3${hex("e\u0301")}`, object({ "\u00e9": STRING })],
  ])("a provider can also send %s", (expected, wire, type) => {
    expect(show(decodeMsgpack(bytes(wire), type))).toBe(expected);
  });

  test("a value of another type is converted first", () => {
    expect(show(roundTrip(value({ a: [1] }), mapType(listType(STRING))))).toBe("{a: ['1']}");
  });

  test("elements with no type of their own take that of the others", () => {
    const result = roundTrip(list({ a: 1 }, nullValue(object({ a: NUMBER }))), listType(object({ a: DYNAMIC })));
    expect(`${show(result)} ${showType(result.type)}`).toBe("[{a: 1}, null] list({a: number})");
  });

  test("refinements that are too long are cut down", () => {
    const prefix = "é".repeat(1000);
    expect(refinementsOf(roundTrip(unknownValue(STRING, { prefix })))).toEqual({ prefix: prefix.slice(0, 126) });
    const huge = unknownValue(NUMBER, { notNull: true, upper: { value: num("1e2000"), inclusive: true } });
    expect(refinementsOf(roundTrip(huge))).toEqual({ notNull: true });
  });

  test.each([1, 20, 100, 5000])("a byte-order mark that starts %i characters is kept", (length) => {
    const given = value("\ufeff".padEnd(length, "x"));
    expect(roundTrip(given)).toEqual(given);
  });

  test("every value comes back, under its own type or a dynamic one", () => {
    fc.assert(
      fc.property(values, (given) => identical(roundTrip(given), given) && identical(roundTrip(given, DYNAMIC), given)),
      SEEDED,
    );
  });
});

describe("refusals", () => {
  test.each([
    [": the data is not valid MessagePack", "", STRING],
    [": the data is not valid MessagePack", "a5 61", STRING],
    [": the data is not valid MessagePack", "c3 c3", BOOL],
    [": the data is not valid MessagePack", "dd ffffffff", listType(BOOL)],
    [": expected a number", "cb 7ff8000000000000", NUMBER],
    [": expected a string", "d6 ff 00000001", STRING],
    [".a[0]: expected a bool", "81 a161 91 01", object({ a: listType(BOOL) })],
    [': the attribute "a" is missing', "80", object({ a: BOOL })],
    [': the attribute "a" is not expected', "81 a161 c3", object({})],
    [": expected every key to be a string", "81 01 c3", mapType(BOOL)],
    [": expected a tuple of length 0", "91 c3", tupleType([])],
    [": expected a value paired with its type", "c3", DYNAMIC],
    [": expected a value paired with its type", "92 c401 7b c3", DYNAMIC],
    [": the description of a type is malformed", "92 c401 31 c3", DYNAMIC],
    [": the refinements of an unknown value are malformed", "c7 05 0c 82 0502 0601", listType(BOOL)],
    [
      ": the elements of a collection differ in type",
      `92 92c406${hex('"bool"')}c3 92c408${hex('"string"')}a0`,
      listType(DYNAMIC),
    ],
  ])("%s (%s)", (message, wire, type) => {
    expect(failure(() => decodeMsgpack(bytes(wire), type))).toBe(message);
  });

  test("a marked or unsuitable value is not encoded", () => {
    expect(failure(() => encodeMsgpack(value({ a: [secret(1)] }), DYNAMIC))).toMatch(/^\.a\[0\]: a sensitive/);
    expect(failure(() => encodeMsgpack(map({ k: true }), mapType(NUMBER)))).toBe(
      '["k"]: expected a number, not a bool',
    );
  });

  test("nothing is written that is too deep to read", () => {
    const nested = (depth: number): Value =>
      Array.from({ length: depth }).reduce<Value>((inner) => value([inner]), value(1));
    expect(identical(roundTrip(nested(500), DYNAMIC), nested(500))).toBe(true);
    for (const deep of [nested(501), nullValue(nested(501).type)]) {
      expect(failure(() => encodeMsgpack(deep, DYNAMIC))).toContain("deeper than 500");
    }
    expect(() => decodeMsgpack(bytes(`${"91".repeat(100_000)}c0`), listType(BOOL))).toThrow(CodecError);
  });

  test("damaged bytes give a value or a codec error, nothing else", () => {
    fc.assert(
      fc.property(values, concreteTypes, fc.nat(), fc.nat(255), (given, other, at, byte) => {
        const wire = encodeMsgpack(given, DYNAMIC);
        wire[at % wire.length] = byte;
        for (const type of [DYNAMIC, other] satisfies Type[]) {
          expect(() => failure(() => decodeMsgpack(wire, type))).not.toThrow();
        }
      }),
      SEEDED,
    );
  });
});
