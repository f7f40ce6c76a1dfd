import fc from "fast-check";
import { expect, test } from "vitest";
import { identical, Num, STRING, setValue, unknownValue } from "../../src/values/index.js";
import { knownValues, SEEDED } from "./arbitraries.js";
import { secret, set, show, value } from "./notation.js";

const text = unknownValue(STRING);

test.each([
  ["['', '10', '9', 'B', 'a']", ["a", "9", "B", "10", "a", ""]],
  ["['～', '😀']", ["😀", "～"]],
  ["[-5, 2.5, 9, 10]", [10, 9, -5, 2.5, 9]],
  ["[-0, 0]", [0, -0, 0]],
  ["[0.1]", [0.1, Num.fromFloat(0.1)]],
  ["[false, true]", [true, false, true]],
  ["['a', ?, ?, null]", [null, text, "a", null, text]],
  ["[[?], [?]]", [[text], [text]]],
  ["[['a', 'z'], ['a'], ['b'], []]", [["b"], ["a", "z"], [], ["a"], []]],
  ["[{n: -1}, {n: 100}, {n: 10}, {n: 9}]", [{ n: 10 }, { n: 9 }, { n: 100 }, { n: -1 }]],
  ["[[123456], [10000000000], [0.00001], [2]]", [[1e10], [2], [0.00001], [123456]]],
  ["[['a b'], ['a!'], ['a'], ['a#']]", [["a b"], ["a"], ["a!"], ["a#"]]],
  ["[['A'], ['\"'], ['\n'], ['a'], ['é']]", [["\n"], ["A"], ["a"], ["é"], ['"']]],
  ["[[false], [true], [null]]", [[true], [false], [null]]],
  ["[{a: 2}, {b: 1}, {}]", [{ b: 1 }, { a: 2 }, {}]],
  ["[[123456789012], [123456789011]]", [[123456789012], [123456789011], [123456789012]]],
  ["[['a']]*", [[secret("a")], ["a"]]],
])("a set is arranged as %j", (expected, elements) => {
  expect(show(set(...elements))).toBe(expected);
});

test("neither the order of the elements nor repeats matter", () => {
  fc.assert(
    fc.property(knownValues, (given) => {
      fc.pre(given.kind === "list" || given.kind === "set");
      const { type, elements } = given;
      return identical(
        setValue(type.element, elements),
        setValue(type.element, [...elements.toReversed(), ...elements]),
      );
    }),
    { ...SEEDED, numRuns: 100 },
  );
});

test("many elements that tie in set order stay distinct", () => {
  const elements = Array.from({ length: 20_000 }, (_, index) => value({ account: 1e15 + (index >> 1) }));
  expect(setValue(elements[0].type, elements).elements).toHaveLength(10_000);
});
