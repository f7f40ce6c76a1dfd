import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  BOOL,
  DYNAMIC,
  listType,
  listValue,
  mapType,
  NUMBER,
  objectType,
  objectValue,
  STRING,
  setType,
  stringValue,
} from "../../src/values/index.js";
import { path, shop } from "./plans.js";

const { diff } = shop({
  attributes: {
    name: { type: STRING },
    text: { type: STRING },
    size: { type: NUMBER },
    open: { type: BOOL },
    list: { type: listType(STRING) },
    set: { type: setType(STRING) },
    map: { type: mapType(STRING) },
    rows: {
      type: listType(
        objectType([
          ["port", NUMBER],
          ["note", STRING],
        ]),
      ),
    },
    any: { type: DYNAMIC },
  },
});
const replacing = (...paths) => ({ action: "delete-then-create", replacePaths: paths });

describe("attributes", () => {
  test("changed ones are aligned, the name stays visible, and the rest are counted", () => {
    expect(
      diff(
        `{ name = "n", text = "t", size = 1, open = true, map = {} }`,
        `{ name = "n", size = 1e30, open = true, map = {}, set = [] }`,
      ),
    ).toMatchInlineSnapshot(`
      "
          name = "n"
        + set  = []
        ~ size = 1 -> 1000000000000000000000000000000
        - text = "t" -> null
          # (2 unchanged attributes hidden)
      "
    `);
  });

  test("an unknown value shows what it replaces", () => {
    expect(
      diff(
        `{ size = 1, list = ["a"] }`,
        "{ size = unknown.number, list = unknown.list, text = unknown.string }",
        replacing(path("list")),
      ),
    ).toMatchInlineSnapshot(`
      "
        ~ list = [
            - "a",
          ] -> (known after apply) # forces replacement
        ~ size = 1 -> (known after apply)
        + text = (known after apply)
      "
    `);
  });

  test("the note that forces a replacement stands at the path that the provider gave", () => {
    const before = `{ size = 1, set = ["a"], rows = [{ port = 1, note = "x" }] }`;
    const after = `{ size = 2, set = ["b"], rows = [{ port = 2, note = "x" }] }`;
    expect(diff(before, after, replacing(path("set"), path("rows", 0, "port")))).toMatchInlineSnapshot(`
      "
        ~ rows = [
            ~ {
                ~ port = 1 -> 2 # forces replacement
                  # (1 unchanged attribute hidden)
              },
          ]
        ~ set  = [ # forces replacement
            - "a",
            + "b",
          ]
        ~ size = 1 -> 2
      "
    `);
  });

  test("a value with no fixed type may change its kind", () => {
    expect(
      diff(`{ any = { a = 1, b = [true], "c d" = null } }`, `{ any = { a = "1", b = { x = 1 }, "c d" = 2 } }`),
    ).toMatchInlineSnapshot(`
      "
        ~ any = {
            ~ a     = 1 -> "1"
            ~ b     = [
                - true,
              ] -> {
                + x = 1
              }
            ~ "c d" = null -> 2
          }
      "
    `);
  });
});

describe("collections", () => {
  test("a list keeps one neighbour on each side of a change", () => {
    expect(
      diff(
        `{ list = ["a", "b", "c", "d", "e", "f", "g"] }`,
        `{ list = ["a", "b", "x", "c", "d", "e", "f", "g", "h"] }`,
      ),
    ).toMatchInlineSnapshot(`
      "
        ~ list = [
              # (1 unchanged element hidden)
              "b",
            + "x",
              "c",
              # (3 unchanged elements hidden)
              "g",
            + "h",
          ]
      "
    `);
  });

  test("lists of one length are compared by place, unless they are reordered", () => {
    expect(diff(`{ list = ["a", "b"] }`, `{ list = ["a", "c"] }`)).toContain(`~ "b" -> "c",`);
    expect(diff(`{ list = ["a", "b"] }`, `{ list = ["b", "a"] }`)).toMatchInlineSnapshot(`
      "
        ~ list = [
            - "a",
              "b",
            + "a",
          ]
      "
    `);
  });

  test("sets and maps count what stays", () => {
    expect(
      diff(
        `{ set = ["a", "b", "c"], map = { a = "1", gone = "2", k = "3" } }`,
        `{ set = ["b", "c", unknown.string], map = { a = "1", k = "4" } }`,
      ),
    ).toMatchInlineSnapshot(`
      "
        ~ map = {
            - "gone" = "2" -> null
            ~ "k"    = "3" -> "4"
              # (1 unchanged element hidden)
          }
        ~ set = [
            - "a",
            + (known after apply),
              # (2 unchanged elements hidden)
          ]
      "
    `);
  });

  /** Reads both lists back from the diff. Unchanged elements are all shown when importing. */
  function sidesOf(before, after) {
    const side = (items) => objectValue([["list", listValue(STRING, items.map(stringValue))]]);
    const rows = [
      ...diff(side(before), side(after), { importing: { id: "i" } }).matchAll(/([-+~ ]) "(\w+)"(?: -> "(\w+)")?,/g),
    ];
    return {
      before: rows.filter(([, symbol]) => symbol !== "+").map(([, , item]) => item),
      after: rows.filter(([, symbol]) => symbol !== "-").map(([, , item, next]) => next ?? item),
      kept: rows.filter(([, symbol]) => symbol === " ").length,
    };
  }

  test("a list's diff holds both lists, whole and in order", () => {
    const list = fc.array(fc.constantFrom("a", "b", "c", "d"), { maxLength: 9 });
    fc.assert(
      fc.property(list, list, (before, after) => {
        expect(sidesOf(before, after)).toMatchObject({ before, after });
      }),
      { seed: 7, numRuns: 300 },
    );
  });

  test("lists too long to compare exactly still keep what they share", () => {
    const before = Array.from({ length: 30_000 }, (_, i) => `k${i}`);
    const after = ["first", ...before.filter((_, i) => i % 100 !== 99)];
    expect(sidesOf(before, after)).toEqual({ before, after, kept: 29_700 });
  });
});

describe("strings", () => {
  test("several lines are compared line by line", () => {
    expect(
      diff(
        String.raw`{ text = "one\ntwo\nfour\n" }`,
        String.raw`{ text = "one\ntwo\nthree\nfour\n" }`,
        replacing(path("text")),
      ),
    ).toMatchInlineSnapshot(`
      "
        ~ text = <<-EOT # forces replacement
              one
              two
            + three
              four
          EOT
      "
    `);
  });

  test("a JSON document is compared by structure, with its numbers as written", () => {
    expect(
      diff(
        String.raw`{ text = "{\"z\":1.0,\"k\":0,\"a\":[1]}" }`,
        String.raw`{ text = "{\"z\":1e999999,\"k\":0,\"a\":[1,2]}" }`,
      ),
    ).toMatchInlineSnapshot(`
      "
        ~ text = jsonencode(
            ~ {
                ~ a = [
                      1,
                    + 2,
                  ]
                ~ z = 1.0 -> 1e999999
                  # (1 unchanged attribute hidden)
              }
          )
      "
    `);
  });

  test("a document that only changes its layout says so", () => {
    expect(diff(`{ text = "[1]" }`, `{ text = "[ 1 ]" }`, replacing(path("text")))).toMatchInlineSnapshot(`
      "
        ~ text = jsonencode( # whitespace changes force replacement
              [
                  1,
              ]
          )
      "
    `);
  });

  test("text that only starts like a document is a plain string", () => {
    expect(diff(`{ text = "{} a" }`, `{ text = "{} b" }`)).toBe(`\n  ~ text = "{} a" -> "{} b"\n`);
    expect(diff(`{ text = "a" }`, `{ text = "${"[".repeat(50_000)}" }`)).toContain(`"a" -> "[[[`);
  });

  test("control characters cannot reach the terminal", () => {
    const text = diff(
      "null",
      String.raw`{ name = "\u001b[2J", text = "a\u001b[2J\rb\n\u202ec", map = { "\u009b" = "x" } }`,
    );
    expect(text).toMatchInlineSnapshot(`
      "
        + map  = {
            + "\\u009b" = "x"
          }
        + name = "\\x1b[2J"
        + text = <<-EOT
              a\\u001b[2J\\u000db
              \\u202ec
          EOT
      "
    `);
  });
});

describe("empty strings", () => {
  const text = { a: { type: STRING }, b: { type: STRING }, c: { type: STRING } };
  const [before, after] = [`{ a = "", b = "x" }`, `{ a = "x", b = "", c = "" }`];

  test("count as null in a schema that the legacy SDK could have made", () => {
    expect(shop({ attributes: text }).diff(before, after)).toMatchInlineSnapshot(`
      "
        + a = "x"
        - b = "x" -> null
          # (1 unchanged attribute hidden)
      "
    `);
  });

  test("are values in any other", () => {
    expect(shop({ attributes: { ...text, any: { type: DYNAMIC } } }).diff(before, after)).toMatchInlineSnapshot(`
      "
        ~ a = "" -> "x"
        ~ b = "x" -> ""
        + c = ""
      "
    `);
  });

  test.each([
    ["map(list(string))", mapType(listType(STRING)), `- b = "x" -> null`],
    ["list(list(list(string)))", listType(listType(listType(STRING))), `~ b = "x" -> ""`],
  ])("beside an attribute of type %s", (_, type, line) => {
    expect(shop({ attributes: { ...text, other: { type } } }).diff(before, after)).toContain(line);
  });
});
