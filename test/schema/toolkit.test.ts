import { describe, expect, test } from "vitest";
import {
  attributeAt,
  blockSchema,
  coerceValue,
  containsSensitive,
  containsWriteOnly,
  decodeBody,
  filledWriteOnlyPaths,
  impliedType,
  schemaProblems,
  schemaSubset,
  sensitivePaths,
  staticSchema,
  withNothingRequired,
  withoutWriteOnly,
  writeOnlyPaths,
} from "../../src/schema/index.js";
import { ConversionError, DYNAMIC, formatPath, mapType, NUMBER, STRING, typesEqual } from "../../src/values/index.js";
import { bodyOf, computed, expressionValue, objectOf, optional, pathOf, plain, required, scopeOf } from "./support.js";

describe("coercion", () => {
  const item = { attributes: { n: { type: NUMBER, required: true }, id: computed } };
  const schema = blockSchema({
    attributes: { name: required },
    blocks: {
      group: { nesting: "group", block: { attributes: { v: optional } } },
      list: { nesting: "list", block: item, minItems: 2 },
      map: { nesting: "map", block: item },
    },
  });

  test("converts, fills in what is left out, and keeps marks", () => {
    const value = coerceValue(schema, expressionValue('{ name = secret, list = [{ n = "1" }], map = anything }'));
    expect(plain(value)).toEqual({
      name: { sensitive: "hunter2" },
      group: { v: null },
      list: [{ id: null, n: 1 }],
      map: "?",
    });
    expect(typesEqual(value.type, impliedType(schema))).toBe(true);
  });

  test.each([
    ["[]", "this must be an object"],
    ["{}", 'the attribute "name" is missing'],
    ['{ name = "a", nmae = 1 }', 'there is no attribute or block called "nmae"'],
    ['{ name = "a", list = {} }', "at .list, this must be a list of objects"],
    ['{ name = "a", map = [] }', "at .map, this must be a map of objects"],
    ['{ name = "a", list = [{ n = 1 }, { n = [] }] }', "at .list[1].n, "],
    ['{ name = "a", map = { (secret) = {} } }', "at .map, this value, which is not shown, does not fit the schema"],
  ])("refuses %s", (text, message) => {
    const failure = coerceValue(schema, expressionValue(text));
    expect(failure).toBeInstanceOf(ConversionError);
    expect(failure.toString()).toContain(message);
  });
});

describe("sensitive and write-only attributes", () => {
  const secret = { ...optional, sensitive: true };
  const attributes = { s: secret, w: { ...optional, writeOnly: true }, v: optional };
  const schema = blockSchema({
    attributes: { ...attributes, n: { optional: true, nested: { nesting: "map", attributes } } },
    blocks: {
      list: { nesting: "list", block: { attributes } },
      one: { nesting: "single", block: { attributes } },
      set: { nesting: "set", block: { attributes: { s: secret } } },
      mixed: { nesting: "map", block: { attributes: { s: { ...secret, type: DYNAMIC } } } },
      open: { nesting: "list", block: { attributes: { v: optional } } },
    },
  });
  const value = objectOf(
    schema,
    `{ w = token, n = { k = { w = "x", v = "kept" } }, list = [{}, { w = later }],
       set = [{ s = "hunter2" }], mixed = { k = { s = 1 } }, open = [{}] }`,
  );

  test("a schema knows whether it has any", () => {
    const open = schema.blocks.get("open").block;
    expect([schema, open].map(containsSensitive)).toEqual([true, false]);
    expect([schema, open].map(containsWriteOnly)).toEqual([true, false]);
  });

  test("paths lead to each, but stop at a set", () => {
    const expected = [".list[0].s", ".list[1].s", ".mixed.k.s", '.n["k"].s', ".s", ".set"];
    expect(sensitivePaths(schema, value).map(formatPath)).toEqual(expected);
    expect(writeOnlyPaths(schema, value).map(formatPath)).toEqual([".list[0].w", ".list[1].w", '.n["k"].w', ".w"]);
    expect(filledWriteOnlyPaths(schema, value).map(formatPath)).toEqual([".list[1].w", '.n["k"].w', ".w"]);
  });

  test("nothing lies inside a null or an unknown", () => {
    expect(sensitivePaths(schema, objectOf(schema, "null"))).toEqual([]);
    expect(sensitivePaths(schema, objectOf(schema, "{ list = anything, n = { k = null } }")).map(formatPath)).toEqual([
      ".s",
    ]);
  });

  test("write-only values can be removed, and the rest stays", () => {
    const stripped = withoutWriteOnly(schema, value);
    expect(filledWriteOnlyPaths(schema, stripped)).toEqual([]);
    expect(plain(stripped)).toMatchObject({ w: { ephemeral: null }, n: { k: { v: "kept" } }, set: [{ s: "hunter2" }] });
    expect(withoutWriteOnly(schema, stripped)).toBe(stripped);
  });
});

test.each([
  [".tags", "tags"],
  ['.tags["k"]', undefined],
  [".n", "n"],
  ['.n["k"]', undefined],
  ['.n["k"].v', "n.v"],
  [".list", undefined],
  [".list[0].v", "list.v"],
  [".map.v", undefined],
  [".map.v.v", "map.v"],
  [".nothing.v", undefined],
])("the attribute at %s is %s", (path, expected) => {
  const named = (text, rest = optional) => ({ ...rest, description: { text } });
  const schema = blockSchema({
    attributes: {
      tags: named("tags", { type: mapType(STRING) }),
      n: named("n", { nested: { nesting: "map", attributes: { v: named("n.v") } } }),
    },
    blocks: {
      list: { nesting: "list", block: { attributes: { v: named("list.v") } } },
      map: { nesting: "map", block: { attributes: { v: named("map.v") } } },
    },
  });
  expect(attributeAt(schema, pathOf(path))?.description.text).toBe(expected);
});

test("with nothing required, a partial body decodes to the same type", () => {
  const block = { attributes: { name: required } };
  const schema = blockSchema({ ...block, blocks: { b: { nesting: "list", block, minItems: 2 } } });
  const [strict, relaxed] = [[], []];
  decodeBody(bodyOf("b {}"), schema, scopeOf(), strict);
  const value = decodeBody(bodyOf("b {}"), withNothingRequired(schema), scopeOf(), relaxed);
  expect([strict.length, relaxed.length]).toEqual([3, 0]);
  expect(typesEqual(value.type, impliedType(schema))).toBe(true);
});

describe("a schema's own problems", () => {
  const nested = (nesting, rest, block = {}) => ({ blocks: { b: { nesting, block, ...rest } } });
  const inSet = (v) => ({ attributes: { n: { optional: true, nested: { nesting: "set", attributes: { v } } } } });

  test.each([
    [{ attributes: { Mixed: required, b: { ...optional, computed: true } } }, []],
    [nested("list", { minItems: 2 }), []],
    [nested("single", { minItems: 1, maxItems: 1 }), []],
    [{ attributes: { a: { type: STRING } } }, ["a is neither required, optional nor computed"]],
    [{ attributes: { a: { ...required, optional: true } } }, ["a is both required and optional"]],
    [nested("list", {}, { attributes: { a: { ...required, computed: true } } }), ["b.a is both required and computed"]],
    [{ ...nested("list"), attributes: { b: optional } }, ["b is both an attribute and a block"]],
    [{ blocks: { Upper: { nesting: "list", block: {} } } }, [expect.stringContaining("Upper has a name")]],
    [nested("single", { maxItems: 1 }), [expect.stringContaining("b is single")]],
    [nested("map", { minItems: 1 }), ["b is a map, which takes no limits"]],
    [nested("set", { minItems: 2, maxItems: 1 }), [expect.stringContaining("above its maximum")]],
    [nested("list", { minItems: -1 }), [expect.stringContaining("negative")]],
    [inSet({ type: DYNAMIC, optional: true }), ["n is a set that holds a dynamic type"]],
    [inSet({ ...optional, writeOnly: true }), ["n is a set that holds a write-only attribute"]],
  ])("case %#", (definition, problems) => {
    expect(schemaProblems(blockSchema(definition))).toEqual(problems);
  });
});

test("a subset has the provider's own schemas and the resource types that it is asked for", () => {
  const block = blockSchema({ attributes: { v: optional } });
  const resource = { version: 0, block };
  const whole = staticSchema({
    config: block,
    meta: block,
    managed: { a: resource, b: resource },
    data: { a: resource },
  });
  const subset = schemaSubset(whole, [
    { mode: "managed", type: "b" },
    { mode: "data", type: "gone" },
  ]);
  expect([[...subset.resourceTypes("managed")], [...subset.resourceTypes("data")]]).toEqual([["b"], []]);
  expect([subset.config, subset.meta, subset.resource("managed", "b")]).toEqual([block, block, resource]);
});
