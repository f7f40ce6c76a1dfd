import { describe, expect, test } from "vitest";
import { planJson } from "../../src/render/index.js";
import { DYNAMIC, listType, NUMBER, objectType, STRING } from "../../src/values/index.js";
import { configurationOf } from "../support/configuration.js";
import { evaluated } from "../support/expressions.js";
import { path, SOURCE, shop } from "./plans.js";

const { change, plan } = shop({
  attributes: {
    any: { type: DYNAMIC },
    key: { type: STRING, sensitive: true },
    rule: {
      type: listType(
        objectType([
          ["port", NUMBER],
          ["note", STRING],
        ]),
      ),
    },
  },
  blocks: { disk: { nesting: "list", block: { attributes: { size: { type: NUMBER } } } } },
});
const jsonOf = (fields, files = "") => JSON.parse(planJson(plan(fields), configurationOf(files)));

test("an empty plan has only the fields that are always there", () => {
  expect(jsonOf({})).toEqual({
    format_version: "1.2",
    terraform_version: "1.11.4",
    planned_values: { root_module: {} },
    configuration: { root_module: {} },
    timestamp: "2030-01-02T03:04:05Z",
    applyable: false,
    complete: true,
    errored: false,
  });
});

test("a change has its values in clear, and masks for what is unknown and sensitive", () => {
  const after = `{ any = { a = [1, dynamic], b = unknown.map, c = sensitive("s") }, key = "k" }`;
  const fields = {
    address: `module.m[0].shop_item.a["x"]`,
    from: "shop_item.old",
    action: "create-then-delete",
    reason: "replace_because_cannot_update",
    replacePaths: [path("any", "a", 1)],
  };
  expect(jsonOf({ changes: [change("{}", after, fields)] }).resource_changes).toEqual([
    {
      address: `module.m[0].shop_item.a["x"]`,
      previous_address: "shop_item.old",
      module_address: "module.m[0]",
      mode: "managed",
      type: "shop_item",
      name: "a",
      index: "x",
      provider_name: SOURCE,
      change: {
        actions: ["create", "delete"],
        before: { any: null, disk: [], key: null, rule: null },
        after: { any: { a: [1, null], c: "s" }, disk: [], key: "k", rule: null },
        after_unknown: { any: { a: [false, true], b: true }, disk: [] },
        before_sensitive: { disk: [], key: true },
        after_sensitive: { any: { a: [false, false], b: {}, c: true }, disk: [], key: true },
        replace_paths: [["any", "a", 1]],
      },
      action_reason: "replace_because_cannot_update",
    },
  ]);
});

test("numbers keep every digit, and any key is kept", () => {
  const changes = [change("null", `{ any = { "__proto__" = 123456789012345678901234567890.5 } }`)];
  expect(planJson(plan({ changes }), configurationOf(""))).toContain(`{"__proto__":123456789012345678901234567890.5}`);
});

test("planned values hold what remains, under every module that leads to it", () => {
  const changes = ["module.a.module.b.shop_item.n[2]", "module.a.module.b.shop_item.n[10]"].map((address) =>
    change("null", "{}", { address }),
  );
  changes.push(change("{}", "null", { address: "module.gone.shop_item.n" }));
  const leaf = { address: "module.a.module.b", resources: [{ index: 10, schema_version: 3 }, { index: 2 }] };
  expect(jsonOf({ changes }).planned_values.root_module).toMatchObject({
    child_modules: [{ address: "module.a", child_modules: [leaf] }],
  });
});

test("a replacement's planned values flag a secret, though not an empty place for one", () => {
  const flags = (after) =>
    jsonOf({ changes: [change("{}", after, { action: "delete-then-create" })] }).planned_values.root_module.resources[0]
      .sensitive_values;
  expect(flags(`{ key = "k" }`)).toEqual({ disk: [], key: true });
  expect(flags("{ key = unknown.string }")).toEqual({ disk: [] });
});

test("an unknown output has no value, and a move alone is drift only in a refresh-only plan", () => {
  const outputs = [
    { name: "o", action: "create", before: evaluated("null"), after: evaluated("dynamic"), sensitive: true },
  ];
  const drift = [change("{}", "{}", { action: "no-op", from: "shop_item.old" })];
  const json = jsonOf({ outputs, drift });
  expect(json.planned_values.outputs).toEqual({ o: { sensitive: true } });
  expect(json.output_changes.o).toEqual({
    actions: ["create"],
    before: null,
    after_unknown: true,
    before_sensitive: true,
    after_sensitive: true,
  });
  expect(json.resource_drift).toBeUndefined();
  expect(jsonOf({ drift, mode: "refresh-only" }).resource_drift).toHaveLength(1);
});

test("checks name their objects and instances", () => {
  const instances = [{ address: `module.m["k"].data.shop_item.a[0]`, status: "fail", failures: ["Too big."] }];
  const checks = [
    { kind: "resource", address: "module.m.data.shop_item.a", status: "fail", instances },
    { kind: "output", address: "output.o", status: "unknown", instances: [] },
  ];
  expect(jsonOf({ checks }).checks).toEqual([
    { address: { kind: "output_value", name: "o", to_display: "output.o" }, status: "unknown" },
    {
      address: {
        kind: "resource",
        mode: "data",
        module: "module.m",
        type: "shop_item",
        name: "a",
        to_display: checks[0].address,
      },
      status: "fail",
      instances: [
        {
          address: { instance_key: 0, module: `module.m["k"]`, to_display: instances[0].address },
          status: "fail",
          problems: [{ message: "Too big." }],
        },
      ],
    },
  ]);
});

describe("the configuration", () => {
  const requiring = (more = "") =>
    `terraform {\n required_providers {\n shop = { source = "${SOURCE}"${more} }\n }\n}\n`;

  test.each([
    ["1 + 1", { constant_value: 2 }],
    [`upper("a")`, {}],
    [`var.a.b["c d"][0]`, { references: [`var.a.b["c d"][0]`, `var.a.b["c d"]`, "var.a.b", "var.a"] }],
    ["data.t.n[0].id", { references: ["data.t.n[0].id", "data.t.n[0]", "data.t.n"] }],
    ["resource.t.n[*].id", { references: ["t.n"] }],
    ["[module.m[0].o, module.m[0]]", { references: ["module.m[0].o", "module.m[0]", "module.m[0]", "module.m"] }],
  ])("describes the expression %s", (expression, expected) => {
    expect(jsonOf({}, `output "o" { value = ${expression} }`).configuration.root_module.outputs.o).toEqual({
      expression: expected,
    });
  });

  test("follows the schema, and reports blocks that stand for an attribute as its value", () => {
    const main = `${requiring()}
      resource "shop_item" "a" {
        count = 2
        disk { size = count.index }
        dynamic "disk" {
          for_each = [1]
          content { size = 1 }
        }
      }`;
    const [resource] = jsonOf({}, main).configuration.root_module.resources;
    expect(resource.expressions).toEqual({ disk: [{ size: { references: ["count.index"] } }] });
    expect(resource).toMatchObject({ count_expression: { constant_value: 2 }, schema_version: 3 });

    const legacy = `${requiring()}\nresource "shop_item" "a" {\n rule { port = "80" }\n}`;
    const [{ expressions }] = jsonOf({}, legacy).configuration.root_module.resources;
    expect(expressions).toEqual({ rule: { constant_value: [{ note: null, port: 80 }] } });
  });

  test("leads each resource to the provider configuration that it gets", () => {
    const { configuration } = jsonOf(
      {},
      {
        "main.tf": `${requiring(`, version = "< 2, >= 1"`)}
        provider "shop" { alias = "eu" }
        module "inherits" { source = "./m" }
        module "passed" {
          source    = "./m"
          providers = { shop = shop.eu }
        }`,
        "m/main.tf": `${requiring()}\nresource "shop_item" "a" {}\nresource "terraform_data" "b" {}`,
      },
    );
    const keys = (name) =>
      configuration.root_module.module_calls[name].module.resources.map((resource) => resource.provider_config_key);
    expect(keys("inherits")).toEqual(["shop", "module.inherits:terraform"]);
    expect(keys("passed")).toEqual(["shop.eu", "module.passed:terraform"]);
    expect(configuration.provider_config["shop.eu"]).toEqual({
      name: "shop",
      full_name: SOURCE,
      alias: "eu",
      version_constraint: ">= 1.0.0, < 2.0.0",
    });
  });

  test("gives variables their defaults where they were not set", () => {
    const main = `variable "set" { default = 1 }\nvariable "unset" { default = 2 }\nvariable "given_later" { ephemeral = true }`;
    expect(jsonOf({ variables: new Map([["set", evaluated(`"3"`)]]) }, main).variables).toEqual({
      set: { value: "3" },
      unset: { value: 2 },
    });
  });
});
