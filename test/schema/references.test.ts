import { describe, expect, test } from "vitest";
import { textAt } from "../../src/diagnostics/index.js";
import { parseTraversal } from "../../src/hcl/index.js";
import { blockSchema, bodyExpressions, bodyTraversals, checkSteps, rangeAtPath } from "../../src/schema/index.js";
import { DYNAMIC, listType, mapType, objectType, STRING } from "../../src/values/index.js";
import { bodyOf, optional, pathOf } from "./support.js";

const item = { attributes: { v: optional } };
const schema = blockSchema({
  attributes: {
    name: optional,
    old: { ...optional, deprecated: true },
    anything: { type: DYNAMIC, optional: true },
    tags: { type: mapType(listType(STRING)), optional: true },
    rules: { type: listType(objectType([["v", STRING]])), optional: true },
  },
  blocks: {
    one: { nesting: "single", block: item },
    list: { nesting: "list", block: { ...item, blocks: { inner: { nesting: "list", block: item } } } },
    set: { nesting: "set", block: item },
    map: { nesting: "map", block: item },
  },
});

describe("what a body refers to", () => {
  const body = bodyOf(`
    name = var.name
    rules { v = local.rule }
    dynamic "list" {
      for_each = list.outside
      content {
        v = "\${list.key}\${var.deep}"
        dynamic "inner" {
          for_each = list.value
          iterator = it
          content { v = [it.key, list.key, inner.real] }
        }
      }
    }
    dynamic "map" {
      for_each = []
      labels   = ["\${map.key}\${var.label}"]
      content { v = upper(var.unused) }
    }
  `);

  test("is every reference but those to iterators in scope", () => {
    expect(bodyTraversals(body, schema).map(({ range }) => textAt(range))).toEqual([
      "var.name",
      "local.rule",
      "list.outside",
      "var.deep",
      "inner.real",
      "var.label",
      "var.unused",
    ]);
  });

  test("its expressions include for_each, labels and content that is never made", () => {
    const texts = bodyExpressions(body, schema).map(({ range }) => textAt(range));
    expect(texts).toHaveLength(9);
    expect(texts).toEqual(expect.arrayContaining(["list.value", '"${map.key}${var.label}"', "upper(var.unused)"]));
  });

  test("is found in JSON too", () => {
    const json = bodyOf({ rules: [{ v: "${var.a}" }], list: [{ inner: { v: "${var.b}" } }] });
    expect(bodyTraversals(json, schema).map(({ steps }) => steps[0].name)).toEqual(["a", "b"]);
  });
});

describe("where a path was written", () => {
  const body = bodyOf(`
    name = "n"
    tags = { a = ["a0", "a1"], "b" = var.b }
    one {}
    list { v = "first" }
    dynamic "list" {
      for_each = var.more
      content { v = "made" }
    }
    set { v = "s" }
    map "k" { v = "k" }
    map "l" { v = "l" }
  `);

  test.each([
    [".name", '"n"'],
    ['.tags["a"][1]', '"a1"'],
    ['.tags["b"][0]', "var.b"],
    [".one.v", "one"],
    [".list[0].v", '"first"'],
    [".list[5].v", '"made"'],
    [".set[0].v", '"s"'],
    [".set.v", '"s"'],
    ['.map["l"].v', '"l"'],
    ['.map["z"].v', 'map "k"'],
  ])("%s", (path, text) => {
    expect(textAt(rangeAtPath(body, schema, pathOf(path)))).toBe(text);
  });

  test.each(["", ".old", ".nothing", ".set"])("%j is the body's own place", (path) => {
    expect(rangeAtPath(body, schema, pathOf(path))).toBe(body.range);
  });
});

describe("the steps of a reference", () => {
  function check(steps) {
    const diagnostics = [];
    checkSteps(schema, parseTraversal({ name: "reference", text: `x${steps}` }, []).steps, diagnostics);
    return diagnostics;
  }

  test.each([
    "",
    ".name",
    ".anything.a[0]",
    '.tags["a"][0]',
    ".rules[0].v",
    ".one.v",
    ".list[0].inner[1].v",
    ".set",
    ".map.k.v",
  ])("%j may succeed", (steps) => expect(check(steps)).toEqual([]));

  test.each([
    [".nmae", ".nmae", 'Did you mean "name"?'],
    ['["name"]', '["name"]', "Write .name instead."],
    [".one[0]", "[0]", "single object"],
    [".list.v", ".v", "list[0].v"],
    [".list[0].w", ".w", '"w"'],
    [".set[0]", "[0]", "for expression"],
    ['.map["k"].w', ".w", '"w"'],
    [".rules[0].w", ".w", "w"],
  ])("%s cannot", (steps, place, advice) => {
    const found = check(steps).map(({ severity, range, detail }) => [severity, textAt(range), detail]);
    expect(found).toEqual([["error", place, expect.stringContaining(advice)]]);
  });

  test("a deprecated attribute gives a warning", () => {
    expect(check(".old").map(({ severity }) => severity)).toEqual(["warning"]);
  });
});
