import fc from "fast-check";
import { expect, test } from "vitest";
import { compareText, graphemeCount, graphemes, quoteString, safePrefix } from "../../src/values/index.js";
import { SEEDED } from "./arbitraries.js";
import { show, value } from "./notation.js";

test.each([
  ["", 0],
  ["abc", 3],
  ["a\r\nb", 3],
  ["x\u0301\u0302", 1],
  ["👨‍👩‍👧👍🏽", 2],
  ["🇩🇪🇫", 2],
  ["\u1100\u1161\u11a8", 1],
  ["क्षि", 2],
  ["क्\u200dष", 2],
  ["ก่ำ", 1],
])("%j has %i characters", (text, count) => {
  expect([graphemeCount(text), graphemes(text).join("")]).toEqual([count, text]);
});

test.each([
  ["", ""],
  ["abc", "ab"],
  ["arn:aws:", "arn:aws:"],
  ["a-\u0301", "a"],
  ["a👨‍👩‍👧", "a"],
  ["a\r", "a"],
])("of %j, %j is safe from what follows", (text, prefix) => {
  expect(safePrefix(text)).toBe(prefix);
});

test.each([
  ['a"b\\', '"a\\"b\\\\"'],
  ["\n\r\t", '"\\n\\r\\t"'],
  ["${a} %{b} $ %", '"$${a} %%{b} $ %"'],
  ["é😀\u0000\u00a0\u{e0001}", '"é😀\\u0000\\u00a0\\U000e0001"'],
])("%j is quoted as %s", (text, literal) => {
  expect(quoteString(text)).toBe(literal);
});

test("strings and keys are normalised, and keys ordered", () => {
  expect(show(value({ "e\u0301": "e\u0301", 9: 1, 10: 2 }))).toBe("{10: 2, 9: 1, \u00e9: '\u00e9'}");
});

test("text is ordered as its bytes are", () => {
  const texts = fc.string({ unit: fc.constantFrom("a", "é", "～", "\ue000", "😀", "𐀀"), maxLength: 3 });
  fc.assert(
    fc.property(
      texts,
      texts,
      (a, b) => Math.sign(compareText(a, b)) === Buffer.compare(Buffer.from(a), Buffer.from(b)),
    ),
    SEEDED,
  );
});
