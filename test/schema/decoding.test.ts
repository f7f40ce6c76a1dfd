import { describe, expect, test } from "vitest";
import { textAt } from "../../src/diagnostics/index.js";
import { blockSchema, decodeBody, emptyValue, impliedType } from "../../src/schema/index.js";
import {
  conformsTo,
  DYNAMIC,
  listType,
  mapType,
  NUMBER,
  numberValue,
  objectType,
  STRING,
  setType,
  typeToJson,
} from "../../src/values/index.js";
import { bodyOf, computed, optional, plain, required, scopeOf } from "./support.js";

/** The value as plain data, and each mistake as its summary and the text that it points at. */
function decode(definition, source) {
  const block = blockSchema(definition);
  const diagnostics = [];
  const value = decodeBody(bodyOf(source), block, scopeOf(), diagnostics);
  expect(conformsTo(value.type, impliedType(block))).toBe(true);
  expect(JSON.stringify(diagnostics.map(({ detail, values }) => [detail, values]))).not.toContain("hunter2");
  const mistakes = diagnostics.map(({ summary, range }) => `${summary} @ ${textAt(range)}`);
  return { value, data: plain(value), mistakes, diagnostics };
}

function decoded(definition, source) {
  const { data, mistakes } = decode(definition, source);
  expect(mistakes).toEqual([]);
  return data;
}

const item = { attributes: { v: optional } };
const holding = (nesting, rest = {}) => ({ blocks: { b: { nesting, block: item, ...rest } } });
const dynamic = (forEach, content = "v = b.value", rest = "") =>
  `dynamic "b" {\nfor_each = ${forEach}\n${rest}\ncontent {\n${content}\n}\n}\n`;

describe("implied types and empty values", () => {
  const anything = { attributes: { v: { type: DYNAMIC, optional: true } } };
  test.each([
    ["single", item, '["object",{"v":"string"}]', null],
    ["group", item, '["object",{"v":"string"}]', { v: null }],
    ["list", item, '["list",["object",{"v":"string"}]]', []],
    ["set", item, '["set",["object",{"v":"string"}]]', []],
    ["map", item, '["map",["object",{"v":"string"}]]', {}],
    ["single", anything, '["object",{"v":"dynamic"}]', null],
    ["list", anything, '"dynamic"', []],
    ["map", anything, '"dynamic"', {}],
  ])("%s blocks (%#)", (nesting, block, type, empty) => {
    const schema = blockSchema(holding(nesting, { block }));
    expect(typeToJson(impliedType(schema).attributes.get("b"))).toBe(type);
    expect(plain(emptyValue(schema))).toEqual({ b: empty });
    expect(decoded(schema, "")).toEqual({ b: empty });
  });

  test("blocks that hold dynamic types keep their own types", () => {
    const list = decode(holding("list", { block: anything }), 'b { v = 1 }\nb { v = ["x"] }');
    expect([list.value.entries.get("b").kind, list.data]).toEqual(["tuple", { b: [{ v: 1 }, { v: ["x"] }] }]);
    const map = decode(holding("map", { block: anything }), 'b "k" { v = 1 }\nb "l" { v = true }');
    expect([map.value.entries.get("b").kind, map.data]).toEqual(["object", { b: { k: { v: 1 }, l: { v: true } } }]);
  });
});

describe("arguments", () => {
  const schema = { attributes: { name: required, id: computed, ports: { type: listType(NUMBER), optional: true } } };

  test("are converted, and keep their marks", () => {
    expect(decoded(schema, 'name = 1\nports = ["80"]')).toEqual({ id: null, name: "1", ports: [80] });
    expect(decoded(schema, "name = secret").name).toEqual({ sensitive: "hunter2" });
    expect(decoded(schema, "name = token").name).toEqual({ ephemeral: "t0ken" });
    expect(decoded(schema, "name = later\nports = anything")).toEqual({ id: null, name: "?", ports: "?" });
  });

  test("a null is the provider's to judge", () => {
    expect(decoded(schema, "name = null\nid = null")).toEqual({ id: null, name: null, ports: null });
  });

  test("every mistake is reported in one pass", () => {
    const { diagnostics, mistakes, data } = decode(schema, 'nmae = "a"\nid = "b"\nports = [1, secret]');
    expect(diagnostics).toHaveLength(4);
    expect(mistakes).toContain("Read-only attribute @ id");
    expect(mistakes).toContain("Wrong type of argument @ [1, secret]");
    expect(diagnostics.map(({ detail }) => detail).join("\n")).toMatch(/Did you mean "name"\?[\s\S]*ports\[1\]/);
    expect(data.ports).toEqual({ sensitive: "?" });
  });

  test("a nested attribute may leave out what is not required", () => {
    const nested = { nesting: "map", attributes: { a: required, b: optional, c: computed } };
    const withNested = { attributes: { n: { nested, optional: true } } };
    expect(decoded(withNested, 'n = { k = { a = "x" } }')).toEqual({ n: { k: { a: "x", b: null, c: null } } });
    expect(decode(withNested, 'n = { k = { b = "x" } }').mistakes).toHaveLength(1);
  });

  test("each instance of one body gets its own values and its own diagnostics", () => {
    const block = blockSchema({
      ...holding("list"),
      attributes: { name: required, n: { type: NUMBER, optional: true } },
    });
    const body = bodyOf('name = index\nn = "x"\nb { v = "fixed" }\nb { v = index }');
    for (const index of [0, 1]) {
      const diagnostics = [];
      const value = decodeBody(body, block, scopeOf({ index: numberValue(index) }), diagnostics);
      expect(plain(value)).toEqual({ name: `${index}`, n: "?", b: [{ v: "fixed" }, { v: `${index}` }] });
      expect(diagnostics).toHaveLength(1);
    }
  });
});

describe("blocks", () => {
  const two = 'b { v = "y" }\nb { v = "x" }\n';

  test("a list keeps its order, and a set sorts and merges", () => {
    expect(decoded(holding("list"), two + two).b).toHaveLength(4);
    expect(decoded(holding("list"), two)).toEqual({ b: [{ v: "y" }, { v: "x" }] });
    expect(decoded(holding("set"), two + two)).toEqual({ b: [{ v: "x" }, { v: "y" }] });
  });

  test("JSON gives the same as the native syntax", () => {
    expect(decoded(holding("list"), { b: [{ v: "y" }, { v: "${later}" }] })).toEqual({ b: [{ v: "y" }, { v: "?" }] });
    expect(decoded(holding("map"), { b: { k: { v: "x" } } })).toEqual({ b: { k: { v: "x" } } });
    const made = { dynamic: { b: { for_each: "${[1]}", iterator: "it", content: { v: "${it.value}" } } } };
    expect(decoded(holding("list"), made)).toEqual({ b: [{ v: "1" }] });
  });

  test.each([
    [holding("single"), two, /^Too many blocks @ b/],
    [holding("group"), two, /^Too many blocks/],
    [holding("single", { minItems: 1, maxItems: 1 }), "", /^Missing block/],
    [holding("list", { minItems: 3 }), two, /^Missing block/],
    [holding("list", { maxItems: 1 }), two, /^Too many blocks/],
    [holding("set", { maxItems: 1 }), "b {}\nb {}", /^Too many blocks/],
    [holding("list", { minItems: 1 }), dynamic("[]"), /^Missing block/],
    [holding("list", { maxItems: 1 }), dynamic("[1, 2]"), /^Too many blocks @ content/],
    [holding("map"), 'b "k" {}\nb "k" {}', /^Duplicate block @ b "k"/],
    [holding("map"), `b "k" {}\nb "k" {}\n${dynamic("laterList", "", 'labels = ["l"]')}`, /^Duplicate block/],
  ])("numbers of blocks are checked (%#)", (schema, source, mistake) => {
    expect(decode(schema, source).mistakes).toEqual([expect.stringMatching(mistake)]);
  });
});

describe("dynamic blocks", () => {
  test.each([
    ['["x", "y"]', ["0=x", "1=y"]],
    ['{ l = "y", k = "x" }', ["k=x", "l=y"]],
    ["[]", []],
  ])("repeat over %s, among the blocks that are written out", (collection, made) => {
    const source = `b { v = "first" }\n${dynamic(collection, 'v = "${b.key}=${b.value}"')}b { v = "last" }`;
    expect(decoded(holding("list"), source).b.map(({ v }) => v)).toEqual(["first", ...made, "last"]);
  });

  test("nest, and see the iterators around them", () => {
    const schema = holding("list", { block: holding("list") });
    const source = dynamic(
      "[[1, 2], [3]]",
      dynamic("outer.value", 'v = "${outer.key}:${b.value}"'),
      "iterator = outer",
    );
    expect(decoded(schema, source)).toEqual({ b: [{ b: [{ v: "0:1" }, { v: "0:2" }] }, { b: [{ v: "1:3" }] }] });
  });

  test("label the blocks of a map", () => {
    expect(decoded(holding("map"), dynamic('["x"]', undefined, "labels = [b.key]"))).toEqual({ b: { 0: { v: "x" } } });
  });

  test("an unknown for_each leaves a collection unknown, whatever its limits", () => {
    expect(decoded(holding("list", { minItems: 3 }), `b {}\n${dynamic("laterList")}`)).toEqual({ b: "?" });
    expect(decoded(holding("set", { maxItems: 1 }), `b {}\n${dynamic("anything")}`)).toEqual({ b: "?" });
    expect(decoded(holding("map"), dynamic("anything", undefined, 'labels = ["k"]'))).toEqual({ b: "?" });
  });

  test("an unknown for_each gives a single block whose arguments are unknown", () => {
    const block = { attributes: { v: optional, w: optional }, ...holding("list") };
    const source = dynamic("laterList", 'v = "fixed"\nb {}');
    expect(decoded(holding("single", { block }), source)).toEqual({ b: { v: "?", w: null, b: "?" } });
  });

  test("content is checked if a block is, or may be, made from it", () => {
    expect(decode(holding("list"), dynamic("[]", "wrong = 1")).mistakes).toEqual([]);
    expect(decode(holding("list"), dynamic("[1]", "wrong = 1")).mistakes).toHaveLength(1);
    expect(decode(holding("list"), dynamic("laterList", "wrong = 1")).mistakes).toHaveLength(1);
    expect(decode(holding("list"), dynamic("laterList") + dynamic("laterList", "wrong = 1")).mistakes).toEqual([]);
  });

  test("a marked for_each marks the arguments, and whatever comes of the iterator", () => {
    const schema = holding("list", { block: { attributes: { v: optional }, ...holding("list") } });
    expect(decoded(schema, dynamic("secrets", 'v = "fixed"\nb { v = b.value }\nb { v = "fixed" }'))).toEqual({
      b: [{ v: { sensitive: "fixed" }, b: [{ v: { sensitive: "hunter2" } }, { v: "fixed" }] }],
    });
    expect(decoded(holding("set"), dynamic("secrets"))).toEqual({ b: { sensitive: [{ v: "hunter2" }] } });
    expect(decoded(holding("map"), dynamic("secrets", "", "labels = [b.value]"))).toEqual({
      b: { sensitive: { hunter2: { v: null } } },
    });
  });

  test("it marks whole blocks too, where the schema is not the legacy SDK's", () => {
    const schema = { ...holding("list"), attributes: { o: { type: objectType([]), optional: true } } };
    expect(decoded(schema, dynamic("secrets")).b).toEqual([{ sensitive: { v: { sensitive: "hunter2" } } }]);
  });

  test.each([
    ["list", dynamic("null"), "Invalid for_each in a dynamic block @ null"],
    ["list", dynamic("secret"), "Invalid for_each in a dynamic block @ secret"],
    ["list", dynamic("later"), "Invalid for_each in a dynamic block @ later"],
    ["list", dynamic("nothing"), "Undeclared @ nothing"],
    ["list", dynamic("[]", "", "iterator = a.b"), "Invalid iterator @ a.b"],
    ["list", dynamic("[]", "", "content {}"), "Second content block @ content"],
    ["list", 'dynamic "b" { for_each = [] }', 'Dynamic block without content @ dynamic "b"'],
    ["list", dynamic("[]").replace('"b"', '"c"'), 'Unexpected dynamic block @ "c"'],
    ["map", dynamic("[]", "", "labels = []"), "Invalid labels @ []"],
    ["map", dynamic("[1]", "", "labels = [later]"), "Invalid label in a dynamic block @ later"],
    ["map", dynamic("[1]", "", "labels = [null]"), "Invalid label in a dynamic block @ null"],
    ["map", dynamic("[1]", "", "labels = [secret]"), "Invalid label in a dynamic block @ secret"],
    ["map", dynamic("[1]", "", "labels = [[1]]"), "Invalid label in a dynamic block @ [1]"],
  ])("a %s: %j", (nesting, source, mistake) => {
    expect(decode(holding(nesting), source).mistakes).toEqual([mistake]);
  });

  test("a failed for_each is not also reported as a missing block", () => {
    expect(decode(holding("list", { minItems: 1 }), dynamic("null")).mistakes).toHaveLength(1);
  });
});

describe("attributes written as blocks", () => {
  const inner = objectType([["v", STRING]]);
  const element = objectType([
    ["v", STRING],
    ["inner", listType(inner)],
  ]);
  const schema = { attributes: { b: { type: setType(element), optional: true } } };

  test("may leave attributes out, and nest", () => {
    expect(decoded(schema, 'b {\ninner { v = "x" }\n}')).toEqual({ b: [{ v: null, inner: [{ v: "x" }] }] });
  });

  test("no blocks is null, and only an assignment says empty", () => {
    expect(decoded(schema, "")).toEqual({ b: null });
    expect(decoded(schema, dynamic("[]"))).toEqual({ b: null });
    expect(decoded(schema, "b = []")).toEqual({ b: [] });
  });

  test("an unknown for_each gives one element", () => {
    expect(decoded(schema, dynamic("laterList"))).toEqual({ b: [{ v: "?", inner: null }] });
  });

  test("JSON assigns them, so it must give every attribute", () => {
    expect(decoded(schema, { b: [{ v: "x", inner: null }] })).toEqual({ b: [{ v: "x", inner: null }] });
    expect(decode(schema, { b: [{ v: "x" }] }).mistakes).toHaveLength(1);
  });

  test("cannot also be assigned", () => {
    expect(decode(schema, "b = []\nb {}").mistakes).toHaveLength(1);
  });

  test("are refused where anything in the schema is beyond the legacy SDK", () => {
    const block = { attributes: { m: { type: mapType(inner), optional: true } } };
    expect(decode({ ...schema, blocks: { other: { nesting: "list", block } } }, "b {}").mistakes).toHaveLength(1);
  });
});

test("dynamic blocks that multiply are refused, once", () => {
  const thousand = `[${Array(1000).fill(0)}]`;
  const diagnostics = [];
  const body = bodyOf(dynamic(thousand, dynamic(thousand, dynamic(thousand, ""))));
  const schema = holding("list", { block: holding("list", { block: holding("list") }) });
  decodeBody(body, blockSchema(schema), scopeOf(), diagnostics);
  expect(diagnostics).toMatchObject([{ summary: "Too many loop rounds" }]);
});
