import { describe, expect, test } from "vitest";
import {
  DYNAMIC,
  DYNAMIC_UNKNOWN,
  equals,
  identical,
  lengthBounds,
  lengthOf,
  listType,
  mapType,
  NUMBER,
  Num,
  nullValue,
  refine,
  refinementsOf,
  STRING,
  setHas,
  setType,
  tupleType,
  unknownValue,
} from "../../src/values/index.js";
import { list, map, num, secret, set, show, typed, value } from "./notation.js";

const text = unknownValue(STRING);
const bound = (number: string, inclusive: boolean) => ({ value: num(number), inclusive });
const oneToFive = unknownValue(NUMBER, { notNull: true, lower: bound("1", true), upper: bound("5", false) });

test.each([
  ["true", { a: [1, "x"] }, { a: [1, "x"] }],
  ["true", null, nullValue(STRING)],
  ["true", 0.1, Num.fromFloat(0.1)],
  ["true", "e\u0301", "\u00e9"],
  ["true", set(1, 2), set(2, 1)],
  ["true", set([1.00000000001], [1.00000000002]), set([1.00000000002], [1.00000000001])],
  ["false", 1, "1"],
  ["false", list("a"), ["a"]],
  ["false", map({ a: 1 }), { a: 1 }],
  ["false", [null], [nullValue(STRING)]],
  ["false", typed([], listType(STRING)), list()],
  ["true*", [secret(1)], [1]],
  ["?", text, text],
  ["?", text, null],
  ["?", DYNAMIC_UNKNOWN, [1]],
  ["?", [text, 1], ["a", 2]],
  ["?", [DYNAMIC_UNKNOWN], [1]],
  ["?", set(text, "a"), set("b")],
  ["?", { a: text, b: 1 }, { a: "x", b: 1 }],
  ["false", { a: text, b: 1 }, { a: "x", b: 2 }],
  ["false", [1, text], [2, "a"]],
  ["false", [DYNAMIC_UNKNOWN], [1, 2]],
  ["false", text, 1],
  ["false", refine(text, { notNull: true }), null],
  ["false", refine(text, { prefix: "id-" }), "other"],
  ["?", refine(text, { prefix: "id-" }), "id-1"],
  ["?", oneToFive, 1],
  ["false", oneToFive, 5],
  ["false", oneToFive, 0],
  ["false", unknownValue(listType(STRING), { minLength: 2 }), list("a")],
])("== gives %s (%#)", (expected, a, b) => {
  expect([show(equals(value(a), value(b))), show(equals(value(b), value(a)))]).toEqual([expected, expected]);
});

test.each([
  [true, [text], [refine(text, { notNull: true })]],
  [true, secret({ a: secret(1) }), { a: 1 }],
  [false, text, DYNAMIC_UNKNOWN],
  [false, null, nullValue(STRING)],
  [false, { a: 1 }, { b: 1 }],
])("identical gives %s (%#)", (expected, a, b) => {
  expect(identical(value(a), value(b))).toBe(expected);
});

test.each([
  ["true", set("a", "b"), "b"],
  ["true", set({ n: 0.1 }), { n: Num.fromFloat(0.1) }],
  ["true", set("a", text), "a"],
  ["false", set("a"), "b"],
  ["false", set("1"), 1],
  ["false", set(1), text],
  ["false*", set("a"), secret("b")],
  ["?", set("a", text), "b"],
  ["?", set("a"), text],
  ["?", unknownValue(setType(STRING)), "a"],
])("set membership gives %s (%#)", (expected, members, element) => {
  expect(show(setHas(members, value(element)))).toBe(expected);
});

describe("refinements", () => {
  const exactly = (length: number) => ({ notNull: true, minLength: length, maxLength: length });

  test.each([
    ["3", NUMBER, { notNull: true, lower: bound("3", true), upper: bound("3", true) }],
    ["?", NUMBER, { lower: bound("3", true), upper: bound("3", true) }],
    ["[?, ?]", listType(STRING), exactly(2)],
    ["?", listType(STRING), exactly(2 ** 40)],
    ["?", listType(STRING), { minLength: 2, maxLength: 2 }],
    ["[?]", setType(STRING), exactly(1)],
    ["?", setType(STRING), exactly(2)],
    ["{}", mapType(STRING), exactly(0)],
    ["?", mapType(STRING), exactly(1)],
  ])("collapse to %s (%#)", (expected, type, refinements) => {
    expect(show(unknownValue(type, refinements))).toBe(expected);
  });

  test("only those that suit the type are kept", () => {
    const all = { notNull: true, prefix: "a", minLength: 1 };
    expect(refinementsOf(unknownValue(STRING, all))).toEqual({ notNull: true, prefix: "a" });
    expect(refinementsOf(unknownValue(DYNAMIC, all))).toEqual({});
  });

  test("a length is known as far as it can be", () => {
    const lengths = [[text, 1], secret({ a: 1 }), set(text), set(text, "a"), unknownValue(tupleType([STRING]))];
    expect(lengths.map((each) => show(lengthOf(value(each))))).toEqual(["2", "1*", "1", "?", "1"]);
    expect(lengthBounds(set(text, "a", "b"))).toEqual({ min: 1, max: 3 });
    expect(show(equals(lengthOf(unknownValue(setType(STRING))), value(-1)))).toBe("false");
  });
});
