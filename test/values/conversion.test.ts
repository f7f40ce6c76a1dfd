import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  BOOL,
  ConversionError,
  canConvert,
  conformanceProblems,
  conformsTo,
  convert,
  DYNAMIC,
  DYNAMIC_UNKNOWN,
  formatPath,
  identical,
  listType,
  mapType,
  NUMBER,
  nullValue,
  refinementsOf,
  SENSITIVE,
  STRING,
  setType,
  type Type,
  tupleType,
  typesEqual,
  unify,
  unknownValue,
  unmarkedDeep,
  withMarks,
} from "../../src/values/index.js";
import { concreteTypes, constraints, SEEDED, values } from "./arbitraries.js";
import { list, map, object, secret, set, show, showType, typed, value } from "./notation.js";

const [ANY_LIST, ANY_SET, ANY_MAP] = [listType(DYNAMIC), setType(DYNAMIC), mapType(DYNAMIC)];

function outcome(plain: unknown, type: Type) {
  const result = convert(value(plain), type);
  return result instanceof ConversionError ? String(result) : `${show(result)} ${showType(result.type)}`;
}

function check(rows: [expected: string, given: unknown, wanted: Type][]) {
  test.each(rows)("%s", (expected, given, wanted) => {
    expect(outcome(given, wanted)).toBe(expected);
  });
}

describe("primitives", () => {
  check([
    ["'-1.25' string", -1.25, STRING],
    ["'true' string", true, STRING],
    ["1000 number", "1e3", NUMBER],
    ["true bool", "1", BOOL],
    ["false bool", "false", BOOL],
    ["null number", null, NUMBER],
    ["expected a number, but the string does not spell one", "5 ", NUMBER],
    ['expected a bool, but the string is not exactly "true" or "false"', "True", BOOL],
    ["expected a bool, not a number", 1, BOOL],
    ["expected a number, not a bool", nullValue(BOOL), NUMBER],
    ["expected a string, not a tuple", [], STRING],
  ]);
});

describe("to collections", () => {
  const mixed = (kind: string) => `the elements have no type in common, which those of a ${kind} need`;
  check([
    ["[] list(dynamic)", [], ANY_LIST],
    ["['1', 'a', 'true'] list(string)", [1, "a", true], ANY_LIST],
    ["[null, 1] list(number)", [null, 1], ANY_LIST],
    ["[?, 'a'] list(string)", [DYNAMIC_UNKNOWN, "a"], ANY_LIST],
    ["[[], ['a']] list(list(string))", [[], ["a"]], ANY_LIST],
    ["[['1'], ['a']] list([string])", [[1], ["a"]], ANY_LIST],
    ["[{a: '1'}, {b: 'x'}] list(map(string))", [{ a: 1 }, { b: "x" }], ANY_LIST],
    ["[{a: null}, {a: 1}] list({a: number})", [{ a: null }, { a: 1 }], ANY_LIST],
    ["[{a: '1'}, {b: 'x'}] list(map(string))", [map({ a: 1 }), { b: "x" }], ANY_LIST],
    ["[['a', 'b'], ['c', 'd']] list(set(string))", [set("b", "a"), ["d", "c"]], ANY_LIST],
    ["[['1'], ['a']] list(list(string))", [[1], ["a"]], listType(ANY_LIST)],
    ["[] list(string)", typed([], setType(STRING)), ANY_LIST],
    ["['1'] set(string)", [1, "1"], ANY_SET],
    ["['10', '9'] set(string)", set(9, 10), setType(STRING)],
    ["{a: null} map(dynamic)", { a: null }, ANY_MAP],
    ["{a: null, b: [1]} map([number])", { a: null, b: [1] }, ANY_MAP],
    ["{a: [1], b: []} map(set(number))", { a: set(1), b: [] }, ANY_MAP],
    ["{a: ['1'], b: ['x']} map(list(string))", { a: [1], b: ["x"] }, mapType(ANY_LIST)],
    [mixed("list"), [1, true], ANY_LIST],
    [mixed("list"), [[1], null], ANY_LIST],
    [mixed("set"), [[1], ["a"]], setType(ANY_LIST)],
    [mixed("map"), { a: { x: null }, b: { x: [1] } }, ANY_MAP],
    ["expected a map of any type, not a tuple", [], ANY_MAP],
    ['at ["k"][1], expected a number, not a bool', { k: [1, true] }, mapType(listType(NUMBER))],
    ["at [...], expected a bool, not a number", list(1), listType(BOOL)],
  ]);
});

describe("to objects and tuples", () => {
  const server = object({ name: STRING, port: NUMBER, tags: listType(object({ k: STRING }, "k")) }, "port", "tags");
  const serverType = "{name: string, port: number, tags: list({k: string})}";
  check([
    [`{name: '1', port: null, tags: null} ${serverType}`, { name: 1, extra: true }, server],
    [`{name: 'a', port: null, tags: [{k: null}]} ${serverType}`, { name: "a", tags: [{}] }, server],
    [`{name: 'a', port: 80, tags: null} ${serverType}`, map({ name: "a", port: "80", extra: "x" }), server],
    [`null ${serverType}`, null, server],
    [`[] list(${serverType})`, [], listType(server)],
    ["[{a: null}, {a: 1}] list({a: number})", [{}, { a: 1 }], listType(object({ a: DYNAMIC }, "a"))],
    ["['1', 2] [string, number]", [1, "2"], tupleType([STRING, NUMBER])],
    ['the attribute "name" is missing', {}, server],
    ['the attributes "a", "b" are missing', map({ c: 1 }), object({ a: NUMBER, b: NUMBER })],
    ["at .tags, expected a list of object, not a string", map({ name: "a", tags: "x" }), server],
    ["at [0].port, expected a number, but the string does not spell one", [{ name: "a", port: "x" }], listType(server)],
    ["expected a tuple of length 1", [1, 2], tupleType([NUMBER])],
    ["expected a tuple, not a list of number", list(1), tupleType([NUMBER])],
  ]);
});

describe("nulls and unknowns", () => {
  const pair = tupleType([STRING, NUMBER]);
  check([
    ["null list(string)", nullValue(pair), ANY_LIST],
    ["? map(string)", unknownValue(object({ a: STRING, b: BOOL })), ANY_MAP],
    ["? {a: number, b: dynamic}", unknownValue(object({ a: NUMBER })), object({ a: DYNAMIC, b: DYNAMIC }, "b")],
    ["? list(dynamic)", DYNAMIC_UNKNOWN, ANY_LIST],
    ["[?, ?] list(string)", unknownValue(pair, { notNull: true }), ANY_LIST],
    ["[?] list(number)", set(unknownValue(NUMBER)), ANY_LIST],
    ["? list(string)", set(unknownValue(NUMBER), 1), listType(STRING)],
    ["expected a list of any type, not a map of string", unknownValue(mapType(STRING)), ANY_LIST],
  ]);

  test.each([
    [unknownValue(STRING, { notNull: true, prefix: "1" }), STRING, { notNull: true, prefix: "1" }],
    [unknownValue(STRING, { notNull: true, prefix: "1" }), NUMBER, { notNull: true }],
    [unknownValue(pair), ANY_LIST, { minLength: 2, maxLength: 2 }],
    [unknownValue(pair), ANY_SET, { minLength: 1, maxLength: 2 }],
    [unknownValue(listType(STRING), { minLength: 3, maxLength: 5 }), ANY_SET, { minLength: 1, maxLength: 5 }],
    [unknownValue(setType(STRING), { minLength: 3 }), ANY_LIST, { minLength: 3 }],
  ])("what stays certain (%#)", (given, wanted, refinements) => {
    expect(refinementsOf(typed(given, wanted))).toEqual(refinements);
  });
});

describe("marks", () => {
  const hiddenNull = secret(nullValue(STRING));
  check([
    ["['1'*, 'a']* list(string)", secret([secret(1), "a"]), ANY_LIST],
    ["['1', 'a']* set(string)", [secret(1), "a"], ANY_SET],
    ["[null*, '1'] list(string)", [hiddenNull, 1], listType(STRING)],
    ["{a: null*} {a: string}", { a: hiddenNull }, object({ a: STRING })],
    ["{a: null, b: '1'} {a: string, b: string}", { a: hiddenNull, b: 1 }, object({ a: STRING, b: STRING })],
    ["['1', null] set(string)", [hiddenNull, 1], setType(STRING)],
  ]);

  test.each([[{ hunter2: "x" }], [{ hunter2: true }], [map({ hunter2: "x" })]])(
    "an error names no marked key (%#)",
    (inner) => {
      const error = convert(value({ open: secret(inner) }), mapType(mapType(NUMBER))) as ConversionError;
      expect(formatPath(error.path)).toBe('["open"]');
      expect(String(error)).not.toContain("hunter2");
    },
  );
});

describe("unification", () => {
  test.each([
    ["string", [NUMBER, BOOL, STRING]],
    ["number", [DYNAMIC, NUMBER]],
    ["dynamic", [DYNAMIC, listType(STRING)]],
    ["dynamic", [DYNAMIC, NUMBER, BOOL]],
    ["list(string)", [setType(STRING), listType(STRING)]],
    ["list(number)", [setType(STRING), listType(NUMBER)]],
    ["list(string)", [tupleType([STRING]), listType(NUMBER)]],
    ["list(number)", [tupleType([]), listType(NUMBER)]],
    ["set(string)", [tupleType([NUMBER]), setType(STRING)]],
    ["map(string)", [object({ a: NUMBER }), object({ b: STRING })]],
    ["{a: string, b: bool}", [object({ a: NUMBER, b: BOOL }), object({ a: STRING, b: BOOL })]],
    [undefined, [NUMBER, BOOL]],
    [undefined, [tupleType([]), object({})]],
    [undefined, [listType(STRING), mapType(STRING)]],
    [undefined, []],
  ])("gives %s (%#)", (expected, types) => {
    const common = unify(types);
    expect(common && showType(common)).toBe(expected);
  });
});

test("conformance names each departure", () => {
  const given = object({ a: listType(NUMBER), extra: BOOL, free: BOOL, t: tupleType([BOOL]) });
  const wanted = object({ a: listType(STRING), free: DYNAMIC, lost: BOOL, t: tupleType([]) });
  expect(conformanceProblems(given, wanted).map(({ path, message }) => `${formatPath(path)}: ${message}`)).toEqual([
    ': the attribute "extra" is not expected',
    ".a[...]: expected a string, not a number",
    ': the attribute "lost" is missing',
    ".t: expected a tuple of length 0, not 1",
  ]);
});

describe("laws", () => {
  /** A constraint that values of the type convert to, by way of every kind of conversion. */
  function loosened(type: Type): fc.Arbitrary<Type> {
    const collections = (kinds: string[], element: fc.Arbitrary<Type>) =>
      fc.record({ kind: fc.constantFrom(...kinds), element }) as fc.Arbitrary<Type>;
    if ("element" in type) return collections(type.kind === "map" ? ["map"] : ["list", "set"], loosened(type.element));
    if (type.kind === "tuple") return collections(["list", "set"], constraints);
    if (type.kind === "object") return collections(["map"], constraints);
    return fc.constantFrom(STRING, DYNAMIC, type);
  }

  test("a result conforms, converts to itself, and is the same with marks", () => {
    const pairs = values.chain((given) => fc.tuple(fc.constant(given), loosened(given.type)));
    fc.assert(
      fc.property(pairs, ([given, wanted]) => {
        const result = convert(given, wanted);
        fc.pre(!(result instanceof ConversionError));
        expect(canConvert(given.type, wanted)).toBe(true);
        expect(conformsTo(result.type, wanted)).toBe(true);
        expect(identical(typed(result, wanted), result)).toBe(true);
        const marked = typed(withMarks(given, SENSITIVE), wanted);
        expect([marked.marks, show(unmarkedDeep(marked))]).toEqual([SENSITIVE, show(result)]);
      }),
      SEEDED,
    );
  });

  test("every type converts to the common one", () => {
    const pairs = concreteTypes.chain((type) => fc.tuple(fc.constant(type), loosened(type)));
    fc.assert(
      fc.property(pairs, ([a, b]) => {
        const common = unify([a, b]);
        fc.pre(common !== undefined);
        return canConvert(a, common) && canConvert(b, common) && typesEqual(unify([common, common])!, common);
      }),
      SEEDED,
    );
  });
});
