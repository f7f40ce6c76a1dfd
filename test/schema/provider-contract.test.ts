import { describe, expect, test } from "vitest";
import {
  blockSchema,
  compatibilityProblems,
  planProblems,
  valueCompatibilityProblems,
} from "../../src/schema/index.js";
import {
  DYNAMIC,
  formatPath,
  listType,
  mapType,
  NUMBER,
  Num,
  STRING,
  setType,
  unknownValue,
} from "../../src/values/index.js";
import { computed, defaulted, expressionValue, objectOf, optional, pathOf } from "./support.js";

const item = { v: optional, id: computed };
const nestings = ["single", "list", "set", "map"];
const schema = blockSchema({
  attributes: {
    ...item,
    size: defaulted,
    n: { type: NUMBER, optional: true },
    password: { ...optional, writeOnly: true },
    keys: { type: mapType(STRING), optional: true, sensitive: true },
    tags: { type: mapType(STRING), optional: true },
    names: { type: listType(STRING), optional: true },
    zones: { type: setType(STRING), optional: true },
    any: { type: DYNAMIC, optional: true },
    ...Object.fromEntries(
      nestings.map((nesting) => [`n_${nesting}`, { optional: true, nested: { nesting, attributes: item } }]),
    ),
  },
  blocks: {
    ...Object.fromEntries(nestings.map((nesting) => [nesting, { nesting, block: { attributes: item } }])),
    users: { nesting: "set", block: { attributes: { ...item, key: { ...optional, sensitive: true } } } },
    mixed: { nesting: "map", block: { attributes: { v: { type: DYNAMIC, optional: true } } } },
  },
});

const refined = {
  arn: unknownValue(STRING, { notNull: true, prefix: "arn:" }),
  positive: unknownValue(NUMBER, { lower: { value: Num.fromInteger(0), inclusive: false } }),
  several: unknownValue(listType(STRING), { minLength: 2 }),
};
const object = (text) => objectOf(schema, text === "null" ? text : `{ ${text} }`, refined);
const paths = (problems) => problems.map(({ path }) => formatPath(path));

describe("a valid plan", () => {
  test.each([
    ["null", 'v = "a"', 'v = "a", id = later, size = "s"'],
    ['v = "A"', 'v = "a"', 'v = "A"'],
    ["null", "v = arn", "v = later"],
    ["null", 'password = "p"', ""],
    ["null", 'list = [{ v = "a" }], map = { k = {} }', 'list = [{ v = "a", id = later }], map = { k = { id = "1" } }'],
    ['list = [{ v = "A" }]', 'list = [{ v = "a" }]', 'list = [{ v = "A" }]'],
    ["null", 'set = [{ v = "a" }]', 'set = [{ v = "b" }, { v = "c" }]'],
    ["null", "list = anything", "list = anything"],
    ["null", 'n_set = [{ v = "a" }, { v = later }]', 'n_set = [{ v = "a" }]'],
    ["null", "n_single = anything", "n_single = { v = later, id = later }"],
    ['v = "a"', "null", "null"],
  ])("from {%s}, for {%s}, is {%s}", (prior, config, planned) => {
    expect(planProblems(schema, object(prior), object(config), object(planned), [])).toEqual([]);
  });

  test.each([
    ["null", "", "null", ""],
    ["null", "null", "", ""],
    ["null", 'v = "a"', 'v = "b"', ".v"],
    ["null", 'size = "s"', "size = later", ".size"],
    ["null", "v = later", 'v = "a"', ".v"],
    ['v = "a"', "", 'v = "a"', ".v"],
    ["null", 'v = "a"', "", ".v"],
    ["null", 'password = "p"', 'password = "q"', ".password"],
    ["null", "single = {}", "", ".single"],
    ["null", "", "single = {}", ".single"],
    ["null", "list = [{}]", "list = [{}, {}]", ".list"],
    ["null", "list = [{}]", "list = anything", ".list"],
    ["null", "list = [{}]", "list = [anything]", ".list[0]"],
    ["null", "list = [{}, {}]", 'list = [{}, { v = "a" }]', ".list[1].v"],
    ["null", "list = anything", "list = []", ".list"],
    ["null", "", "set = null", ".set"],
    ["null", "set = [{}]", "set = [anything]", ".set"],
    ["null", "map = { k = {} }", "map = { l = {} }", ".map"],
    ["null", "mixed = { k = { v = 1 } }", 'mixed = { k = { v = "1" } }', ".mixed.k.v"],
    ["null", "n_list = [{}]", "n_list = anything", ".n_list"],
    ["null", "n_list = anything", "n_list = []", ".n_list"],
    ["null", "n_map = { k = {} }", 'n_map = { k = { v = "a" } }', '.n_map["k"].v'],
    ["null", "n_set = [{}]", 'n_set = [{ id = "1" }, { id = "2" }]', ".n_set"],
  ])("from {%s}, for {%s}, is not {%s}", (prior, config, planned, path) => {
    expect(paths(planProblems(schema, object(prior), object(config), object(planned), []))).toEqual([path]);
  });

  test("a problem says what was configured and planned", () => {
    expect(planProblems(schema, object('v = "c"'), object('v = "a"'), object('v = "b"'), [])[0].message).toBe(
      'it is configured as "a" and was "c", but the plan has "b"',
    );
  });
});

describe("a later object", () => {
  test.each([
    ['v = "a", id = later, size = later', 'v = "a", id = "1"'],
    ["id = later", "id = later"],
    ["v = arn, n = positive, names = several", 'v = "arn:x", n = 1, names = ["a", "b"]'],
    ["any = anything", "any = [1]"],
    ["any = { a = anything }", "any = { a = true }"],
    ['zones = ["a", later, later]', 'zones = ["a", "b"]'],
    [
      'set = [{ v = "a", id = later }, { v = "b", id = later }]',
      'set = [{ v = "b", id = "1" }, { v = "a", id = "2" }]',
    ],
    ["set = [{ v = later }, { v = later }]", 'set = [{ v = "a" }]'],
    ["list = anything, set = anything, map = anything", "list = [{}, {}], map = { k = {} }"],
    ["single = anything", ""],
    ["list = null", "list = []"],
    ["null", "null"],
  ])("may turn {%s} into {%s}", (planned, actual) => {
    expect(compatibilityProblems(schema, object(planned), object(actual), [])).toEqual([]);
  });

  test.each([
    ["", "null", ""],
    ["null", "", ""],
    ['v = "a"', 'v = "b"', ".v"],
    ['v = "a"', "v = later", ".v"],
    ["", 'v = ""', ".v"],
    ["names = []", "", ".names"],
    ["v = arn", "", ".v"],
    ["v = arn", 'v = "urn:x"', ".v"],
    ["n = positive", "n = 0", ".n"],
    ["names = several", 'names = ["a"]', ".names"],
    ["any = later", "any = 1", ".any"],
    ['names = [later, "b"]', 'names = ["a", "c"]', ".names[1]"],
    ["names = [later]", 'names = ["a", "b"]', ".names"],
    ['tags = { k = "a" }', 'tags = { k = "a", l = "b" }', ".tags"],
    ['zones = ["a", later]', 'zones = ["b", "c"]', ".zones"],
    ['zones = ["a", "b"]', 'zones = ["a"]', ".zones"],
    ["zones = [later]", 'zones = ["a", "b"]', ".zones"],
    ['set = [{ v = "a", id = later }]', 'set = [{ v = "b", id = "1" }]', ".set"],
    ['set = [{ v = "a" }, { v = "a", id = later }]', 'set = [{ v = "a" }, { v = "b" }]', ".set"],
    ["list = [{}]", "list = []", ".list"],
    ["single = {}", "", ".single"],
    ['map = { k = { v = "a" } }', 'map = { k = { v = "b" } }', '.map["k"].v'],
    ["mixed = { k = {} }", "mixed = {}", ".mixed"],
  ])("may not turn {%s} into {%s}", (planned, actual, path) => {
    expect(paths(compatibilityProblems(schema, object(planned), object(actual), []))).toEqual([path]);
  });
});

describe("a problem never shows", () => {
  test.each([
    ["a sensitive attribute, nor its keys", 'keys = { hunter2 = "a" }', 'keys = { hunter2 = "b" }', [], ".keys"],
    ["a write-only attribute", 'password = "hunter2"', 'password = "hunter2!"', [], ".password"],
    ["a hidden attribute", 'v = "hunter2"', 'v = "x"', [".v"], ".v"],
    ["a key of a hidden map", 'tags = { hunter2 = "a" }', 'tags = { other = "a" }', [".tags"], ".tags"],
    ["a hidden part of a larger value", 'tags = { k = "hunter2" }', "", [".tags.k"], ".tags"],
    ["what is inside a hidden block", 'list = [{ v = "hunter2" }]', "list = [{}]", [".list[0]"], ".list[0]"],
    ["an element of a set with a secret", 'users = [{ key = "hunter2" }]', "users = [anything]", [], ".users"],
  ])("%s", (_, first, second, hidden, path) => {
    const [earlier, later] = [object(first), object(second)];
    for (const problems of [
      planProblems(schema, object("null"), earlier, later, hidden.map(pathOf)),
      compatibilityProblems(schema, earlier, later, hidden.map(pathOf)),
    ]) {
      expect(paths(problems)).toEqual([path]);
      expect(problems[0].message).not.toContain("hunter2");
    }
  });

  test("a marked part of a value without a schema, though it shows the rest", () => {
    const problems = valueCompatibilityProblems(expressionValue('[secret, "a"]'), expressionValue('["x", "b"]'));
    expect(problems.map(({ message }) => message)).toEqual([
      "the values disagree, and are not shown because they are sensitive",
      'it was planned as "a", but is now "b"',
    ]);
  });
});
