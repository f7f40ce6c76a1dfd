import { describe, expect, test } from "vitest";
import {
  formatValue,
  outputsJson,
  rawValue,
  renderOutputs,
  renderState,
  schemasJson,
  stateJson,
  UnreadableObjectError,
} from "../../src/render/index.js";
import { EMPTY_STATE } from "../../src/state/index.js";
import { mapType, NUMBER, STRING } from "../../src/values/index.js";
import { evaluated } from "../support/expressions.js";
import { outputsOf, SOURCE, shop, stateOf } from "./plans.js";

const { schemas, stored } = shop({
  attributes: {
    key: { type: STRING, sensitive: true, optional: true },
    tags: { type: mapType(STRING), computed: true },
  },
  blocks: { disk: { nesting: "list", maxItems: 2, block: { attributes: { size: { type: NUMBER, required: true } } } } },
});
const PLAIN = { color: false };

describe("a state", () => {
  const state = stateOf(
    [
      stored("module.m.shop_item.c", "{}", { dependencies: ["shop_item.a"] }),
      stored("shop_item.a[10]", "{}", { deposedKey: "0000000a" }),
      stored("shop_item.a[2]", `{ key = "k", tags = { a = "1", long = sensitive("2") }, disk = [{ size = 1 }] }`, {
        tainted: true,
      }),
    ],
    { names: `tolist(["a"])`, token: `sensitive("t")` },
  );

  test("is shown in address order, with its secrets hidden", () => {
    expect(renderState(state, schemas, PLAIN)).toMatchInlineSnapshot(`
      "# shop_item.a[2]: (tainted)
      resource "shop_item" "a" {
          key  = (sensitive value)
          tags = {
              "a"    = "1"
              "long" = (sensitive value)
          }

          disk {
              size = 1
          }
      }

      # shop_item.a[10]: (deposed object 0000000a)
      resource "shop_item" "a" {
      }


      # module.m.shop_item.c:
      resource "shop_item" "c" {
      }


      Outputs:

      names = [
          "a",
      ]
      token = (sensitive value)
      "
    `);
  });

  test("has its secrets in clear in JSON, and flagged", () => {
    const { outputs, root_module } = JSON.parse(stateJson(state, schemas)).values;
    expect(outputs.token).toEqual({ sensitive: true, value: "t", type: "string" });
    expect(root_module).toMatchObject({
      resources: [
        {
          index: 2,
          tainted: true,
          values: { key: "k" },
          sensitive_values: { disk: [{}], key: true, tags: { long: true } },
        },
        { index: 10, deposed_key: "0000000a" },
      ],
      child_modules: [{ address: "module.m", resources: [{ depends_on: ["shop_item.a"] }] }],
    });
    expect(stateJson(EMPTY_STATE, schemas)).toBe(`{"format_version":"1.0"}`);
  });

  test.each([
    ["has no provider", stored("shop_item.a", "{}"), new Map()],
    ["has an unknown type", stored("shop_other.a", "{}"), schemas],
    ["does not fit its schema", stored("shop_item.a", "{}", { attributes: { json: `{"tags":"hush"}` } }), schemas],
  ])("names an object that %s, and shows none of it", (_, object, available) => {
    const show = () =>
      renderState({ ...EMPTY_STATE, objects: new Map([[object.address.text, object]]) }, available, PLAIN);
    expect(show).toThrow(UnreadableObjectError);
    expect(show).toThrow(/^shop_\w+\.a cannot be shown: (?!.*hush)/);
  });
});

describe("outputs", () => {
  test.each([
    [String.raw`"a \"$${"${b}"}\""`, String.raw`"a \"${"${b}"}\""`],
    [String.raw`"a\nEOT"`, "<<EOT_\na\nEOT\nEOT_"],
    [String.raw`["a\nb"]`, "[\n  <<-EOT\n  a\n  b\n  EOT,\n]"],
    ["{ a = toset([]), b = tomap({ k = 1 }) }", `{\n  "a" = toset([])\n  "b" = tomap({\n    "k" = 1\n  })\n}`],
    ["[dynamic, sensitive(1), null]", "[\n  (known after apply),\n  (sensitive value),\n  null,\n]"],
    [`true ? null : tolist(["a"])`, "tolist(null) /* of string */"],
    ["true ? null : { a = 1 }", "null /* object */"],
  ])("%s is written out", (expression, expected) => {
    expect(formatValue(evaluated(expression))).toBe(expected);
  });

  test("hide secrets in text but not in JSON", () => {
    const outputs = outputsOf({ b: `sensitive("<t>")`, a: "1e25" });
    expect(renderOutputs(outputs)).toBe("a = 10000000000000000000000000\nb = <sensitive>\n");
    expect(outputsJson(outputs)).toMatchInlineSnapshot(`
      "{
        "a": {
          "sensitive": false,
          "type": "number",
          "value": 10000000000000000000000000
        },
        "b": {
          "sensitive": true,
          "type": "string",
          "value": "\\u003ct\\u003e"
        }
      }"
    `);
    expect(outputsJson(new Map())).toBe("{}");
  });

  test("have a raw form only if they are primitive", () => {
    expect([`"a\\nb"`, "1.5", "true", "[]", "null"].map((text) => rawValue(evaluated(text)))).toEqual([
      "a\nb",
      "1.5",
      "true",
      undefined,
      undefined,
    ]);
  });
});

test("provider schemas leave out what is false or empty", () => {
  const plain = { description_kind: "plain" };
  const provider = JSON.parse(schemasJson(schemas)).provider_schemas[SOURCE];
  expect(Object.keys(provider)).toEqual(["provider", "resource_schemas", "data_source_schemas"]);
  expect(provider.resource_schemas.shop_item).toEqual({
    version: 3,
    block: {
      attributes: {
        key: { type: "string", optional: true, sensitive: true, ...plain },
        tags: { type: ["map", "string"], computed: true, ...plain },
      },
      block_types: {
        disk: {
          nesting_mode: "list",
          max_items: 2,
          block: { attributes: { size: { type: "number", required: true, ...plain } }, ...plain },
        },
      },
      ...plain,
    },
  });
});
