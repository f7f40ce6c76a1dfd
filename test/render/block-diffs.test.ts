import { describe, expect, test } from "vitest";
import { NUMBER, STRING } from "../../src/values/index.js";
import { path, shop } from "./plans.js";

const disk = { attributes: { label: { type: STRING, optional: true }, size: { type: NUMBER } } };
const each = (nestings, make) => Object.fromEntries(nestings.map((nesting) => [nesting, make(nesting)]));

describe("nested blocks", () => {
  const { diff } = shop({
    attributes: { id: { type: STRING } },
    blocks: each(["single", "list", "set", "map"], (nesting) => ({ nesting, block: disk })),
  });

  test("pair up by place in a list, by content in a set and by label in a map", () => {
    const object = (size) =>
      `{ id = "i", list = [{ size = 0 }, { size = ${size}, label = "l" }], set = [{ size = 0 }, { size = ${size} }], map = { k = { size = ${size} } } }`;
    expect(
      diff(object(1), object(2), { action: "delete-then-create", replacePaths: [path("set")] }),
    ).toMatchInlineSnapshot(`
      "
          id = "i"

        ~ list {
            ~ size  = 1 -> 2
              # (1 unchanged attribute hidden)
          }

        ~ map "k" {
            ~ size = 1 -> 2
          }

        - set { # forces replacement
            - size = 1 -> null
          }
        + set { # forces replacement
            + size = 2
          }

          # (2 unchanged blocks hidden)
      "
    `);
  });

  test("may become unknown", () => {
    expect(
      diff("{ single = { size = 1 }, list = [{ size = 1 }] }", "{ single = dynamic, list = dynamic }"),
    ).toMatchInlineSnapshot(`
      "
        ~ list (known after apply)
        - list {
            - size = 1 -> null
          }
        ~ single {
            + label = (known after apply)
            ~ size  = 1 -> (known after apply)
          } -> (known after apply)
      "
    `);
  });
});

describe("nested attributes", () => {
  const { diff } = shop({
    attributes: each(["single", "list", "set", "map"], (nesting) => ({ nested: { nesting, ...disk } })),
  });

  test("are written as values, and a set or map passes its note on to its elements", () => {
    const before = `{ single = { label = "l", size = 1 }, list = [{ size = 0 }, { size = 1 }], set = [{ size = 1 }], map = { a = { size = 0 }, long = { size = 1 } } }`;
    const after =
      "{ single = { size = 1 }, list = [{ size = 0 }, { size = 2 }], set = [{ size = 2 }], map = { a = { size = 2 } } }";
    expect(
      diff(before, after, { action: "delete-then-create", replacePaths: [path("set"), path("map")] }),
    ).toMatchInlineSnapshot(`
      "
        ~ list   = [
            ~ {
                ~ size = 1 -> 2
              },
              # (1 unchanged element hidden)
          ]
        ~ map    = {
            ~ "a" = { # forces replacement
                ~ size = 0 -> 2
              },
            - "long" = { # forces replacement
                - size = 1 -> null
              },
          }
        ~ set    = [
            - { # forces replacement
                - size = 1 -> null
              },
            + { # forces replacement
                + size = 2
              },
          ]
        ~ single = {
            - label = "l" -> null
              # (1 unchanged attribute hidden)
          }
      "
    `);
  });
});

describe("write-only attributes", () => {
  const { diff } = shop({ attributes: { size: { type: NUMBER }, token: { type: STRING, writeOnly: true } } });

  test("come and go with their object, and are otherwise unchanged", () => {
    expect(diff("null", "{}")).toBe("\n  + token = (write-only attribute)\n");
    expect(diff("{}", "null")).toBe("\n  - token = (write-only attribute) -> null\n");
    expect(diff("{ size = 1 }", "{ size = 2 }")).toBe("\n  ~ size  = 1 -> 2\n    # (1 unchanged attribute hidden)\n");
  });
});
