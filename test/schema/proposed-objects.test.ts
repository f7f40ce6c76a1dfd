import { describe, expect, test } from "vitest";
import { blockSchema, normalizeLegacyObject, plannedDataObject, proposedObject } from "../../src/schema/index.js";
import { DYNAMIC, STRING, setType } from "../../src/values/index.js";
import { computed, defaulted, objectOf, optional, plain } from "./support.js";

function propose(definition, prior, config) {
  const block = blockSchema(definition);
  return plain(proposedObject(block, objectOf(block, prior), objectOf(block, config)));
}

const attributes = { id: computed, v: optional };
const asBlocks = (nesting, inner = attributes) => ({ blocks: { b: { nesting, block: { attributes: inner } } } });
const asAttribute = (nesting, flags = {}) => ({
  attributes: { b: { optional: true, ...flags, nested: { nesting, attributes } } },
});

describe("attributes", () => {
  const schema = { attributes: { ...attributes, size: defaulted } };

  test.each([
    ["null", '{ v = "a" }', { id: null, size: null, v: "a" }],
    ['{ id = "1", size = "s", v = "a" }', "{}", { id: "1", size: "s", v: null }],
    ['{ id = "1", size = "s" }', '{ size = "m" }', { id: "1", size: "m", v: null }],
    ['{ id = "1", size = "s" }', "{ size = later }", { id: "1", size: "?", v: null }],
    ["null", "null", null],
  ])("from %s with %s", (prior, config, expected) => {
    expect(propose(schema, prior, config)).toEqual(expected);
  });

  test("an optional, computed nested attribute is kept unless it must have been configured", () => {
    const schema = asAttribute("single", { computed: true });
    expect(propose(schema, '{ b = { id = "1" } }', "{}")).toEqual({ b: { id: "1", v: null } });
    expect(propose(schema, '{ b = { id = "1", v = "a" } }', "{}")).toEqual({ b: null });
  });
});

describe.each([
  ["blocks", asBlocks],
  ["nested attributes", asAttribute],
])("%s", (_, holding) => {
  test("a single one merges, or goes", () => {
    expect(propose(holding("single"), '{ b = { id = "1" } }', '{ b = { v = "a" } }').b).toEqual({ id: "1", v: "a" });
    expect(propose(holding("single"), '{ b = { id = "1" } }', "{}").b).toBeNull();
  });

  test("lists pair by index", () => {
    expect(propose(holding("list"), '{ b = [{ id = "1", v = "a" }] }', '{ b = [{ v = "z" }, { v = "a" }] }').b).toEqual(
      [
        { id: "1", v: "z" },
        { id: null, v: "a" },
      ],
    );
  });

  test("maps pair by key", () => {
    expect(
      propose(holding("map"), '{ b = { k = { id = "1" }, l = { id = "2" } } }', "{ b = { l = {}, m = {} } }").b,
    ).toEqual({
      l: { id: "2", v: null },
      m: { id: null, v: null },
    });
  });

  test("sets pair by what is configured", () => {
    const prior = '{ b = [{ id = "1", v = "a" }, { id = "2", v = "b" }] }';
    expect(propose(holding("set"), prior, '{ b = [{ v = "b" }, { v = "c" }, { v = later }] }').b).toEqual([
      { id: "2", v: "b" },
      { id: null, v: "c" },
      { id: null, v: "?" },
    ]);
  });

  test("an unknown collection stays unknown", () => {
    expect(propose(holding("list"), '{ b = [{ id = "1" }] }', "{ b = anything }").b).toBe("?");
  });
});

test("a prior element of a set is used once", () => {
  const schema = asBlocks("set", { id: computed, size: defaulted });
  expect(propose(schema, '{ b = [{ id = "1", size = "s" }] }', '{ b = [{ size = "s" }, {}] }').b).toEqual([
    { id: "1", size: "s" },
    { id: null, size: null },
  ]);
});

test("an element of a set that holds a computed set is not paired", () => {
  const schema = asBlocks("set", { ...attributes, zones: { type: setType(STRING), computed: true } });
  expect(propose(schema, '{ b = [{ id = "1", v = "a", zones = ["z"] }] }', '{ b = [{ v = "a" }] }').b).toEqual([
    { id: null, v: "a", zones: null },
  ]);
});

describe("a data source's planned object", () => {
  const planned = (definition, config) => {
    const block = blockSchema(definition);
    return plain(plannedDataObject(block, objectOf(block, config)));
  };

  test("has unknowns where the provider will fill in, but not within maps or sets", () => {
    expect(planned({ attributes }, '{ v = "a" }')).toEqual({ id: "?", v: "a" });
    expect(planned(asBlocks("list"), "{ b = [{}] }").b).toEqual([{ id: "?", v: null }]);
    expect(planned(asBlocks("set"), "{ b = [{}] }").b).toEqual([{ id: null, v: null }]);
    expect(planned(asBlocks("map"), "{ b = { k = {} } }").b).toEqual({ k: { id: null, v: null } });
  });

  test("may have blocks that hold dynamic types", () => {
    const schema = asBlocks("list", { id: computed, v: { type: DYNAMIC, optional: true } });
    expect(planned(schema, "{ b = [{ v = 1 }, { v = true }] }").b).toEqual([
      { id: "?", v: 1 },
      { id: "?", v: true },
    ]);
  });
});

describe("an object from the legacy SDK", () => {
  const inner = { attributes: { v: optional }, blocks: asBlocks("set", { v: optional }).blocks };
  const schema = blockSchema({
    blocks: Object.fromEntries(
      ["single", "group", "list", "map"].map((nesting) => [nesting, { nesting, block: inner }]),
    ),
  });
  const normalized = (text) => plain(normalizeLegacyObject(schema, objectOf(schema, text)));

  test("gets empty blocks for null ones", () => {
    expect(normalized("{ group = null, list = [{ b = null }], map = null }")).toEqual({
      single: null,
      group: { v: null, b: [] },
      list: [{ v: null, b: [] }],
      map: null,
    });
  });

  test("gets one block of unknowns for unknown ones", () => {
    const block = { v: "?", b: [{ v: "?" }] };
    expect(normalized("{ single = anything, list = anything }")).toMatchObject({ single: block, list: [block] });
  });

  test("is returned as it is if nothing is amiss", () => {
    const value = objectOf(schema, '{ list = [{ b = [{ v = "a" }] }] }');
    expect(normalizeLegacyObject(schema, value)).toBe(value);
  });
});
