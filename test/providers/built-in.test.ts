import { describe, expect, test } from "vitest";
import { BUILT_IN_PROVIDER } from "../../src/addresses/index.js";
import { evaluateConstant, parseExpression } from "../../src/hcl/index.js";
import { createProviderHost } from "../../src/providers/index.js";
import {
  DYNAMIC,
  formatPath,
  identical,
  nullValue,
  STRING,
  stringValue,
  unknownValue,
} from "../../src/values/index.js";
import { evaluated, show } from "../support/expressions.js";
import { objectFor, plain, shorthands } from "./harness.js";

const hcl = (text) => evaluateConstant(parseExpression({ name: "test", text }, []), []);

// It needs no locator, processes or cache.
const host = createProviderHost({});
const schema = await host.schema(BUILT_IN_PROVIDER);
const provider = await host.start(BUILT_IN_PROVIDER);
const { plan, change } = shorthands(provider, schema);

describe("terraform_data", () => {
  const TYPE = "terraform_data";
  const kinds = ({ value }) => ["id", "output"].map((name) => value.entries.get(name).kind);

  test("gets an id and its output when it is applied", async () => {
    const planned = await plan(TYPE, { input: hcl('"x"') });
    expect(planned.value.entries.get("id")).toMatchObject({ kind: "unknown", refinements: { notNull: true } });
    expect(planned.value.entries.get("output")).toMatchObject({ kind: "unknown", type: STRING });
    expect(kinds(await plan(TYPE, {}))).toEqual(["unknown", "null"]);
    const created = await change(TYPE, { input: hcl("{ a = [1] }") });
    expect(plain(created.value)).toMatchObject({ id: expect.stringMatching(/^[\da-f-]{36}$/), output: { a: [1] } });
    expect((await change(TYPE, null, created)).value.kind).toBe("null");
  });

  test.each([
    ["nothing", { input: hcl("1") }, ["string", "number"], []],
    ["the input", { input: hcl("2") }, ["string", "unknown"], []],
    ["the input's type", { input: hcl('"1"') }, ["string", "unknown"], []],
    ["the input, to null", {}, ["string", "unknown"], []],
    ["the triggers", { triggers_replace: hcl("1") }, ["unknown", "null"], [".triggers_replace"]],
    [
      "the triggers, to unknown",
      { input: hcl("1"), triggers_replace: unknownValue(DYNAMIC) },
      ["unknown", "unknown"],
      [".triggers_replace"],
    ],
    ["the type of null triggers", { triggers_replace: nullValue(STRING) }, ["unknown", "null"], [".triggers_replace"]],
  ])("plans a change of %s", async (_, fields, expected, replaced) => {
    const planned = await plan(TYPE, fields, await change(TYPE, { input: hcl("1") }));
    expect([kinds(planned), planned.requiresReplace.map(formatPath)]).toEqual([expected, replaced]);
  });

  test("refuses values for what it computes", async () => {
    const config = objectFor(schema.resource("managed", TYPE).block, { id: "x", output: hcl("1"), input: hcl("1") });
    const { diagnostics } = await provider.validateResource("managed", TYPE, config);
    expect(diagnostics.map(({ path }) => formatPath(path))).toEqual([".id", ".output"]);
  });

  const empty = { id: "x", input: null, output: null, triggers_replace: null };
  test.each([
    [{ json: '{"id":"x","retired":true}' }, empty],
    [{ json: '{"id":"x","input":{"value":{"a":1},"type":["map","number"]}}' }, { ...empty, input: { a: 1 } }],
    [{ flatmap: new Map(Object.entries({ id: "x", input: "i", "retired.#": "0" })) }, { ...empty, input: "i" }],
    [{ flatmap: new Map(Object.entries({ id: "x", "input.#": "0" })) }, null],
    [{ json: '{"input":"untyped"}' }, null],
  ])("upgrades %o", async (stored, expected) => {
    const { value, diagnostics } = await provider.upgradeState(TYPE, 0, stored);
    expect([plain(value), diagnostics.length]).toEqual([expected, expected ? 0 : 1]);
  });

  test("is imported by id", async () => {
    expect((await provider.import(TYPE, { id: "x" })).objects.map(({ value }) => plain(value))).toEqual([empty]);
  });

  test("takes over a null_resource with no replacement, and nothing else", async () => {
    const move = (sourceProvider, sourceType, json) =>
      provider.move({ sourceProvider, sourceType, attributes: { json }, targetType: TYPE });
    for (const [triggers, fields] of [
      ['{"a":"b"}', { triggers_replace: hcl('{ a = "b" }') }],
      ["null", {}],
    ]) {
      const moved = await move(
        "registry.opentofu.org/hashicorp/null",
        "null_resource",
        `{"id":"7","triggers":${triggers}}`,
      );
      expect(plain(moved.value).id).toBe("7");
      expect(identical((await plan(TYPE, fields, moved)).value, moved.value)).toBe(true);
    }
    const refused = await move("example.com/other/null", "null_resource", "{}");
    expect(refused.diagnostics).toMatchObject([{ summary: "Unsupported move" }]);
  });
});

describe("terraform_remote_state", () => {
  const TYPE = "terraform_remote_state";
  const config = objectFor(schema.resource("data", TYPE).block, {
    backend: "local",
    config: hcl('{ path = "other.tfstate" }'),
    defaults: hcl('{ a = "default", b = "default" }'),
  });

  test("lays the outputs that its reader gives over the defaults", async () => {
    const readRemoteState = async ({ backend, config, workspace }) =>
      new Map([["a", stringValue(`${backend} ${config.get("path").value} ${workspace}`)]]);
    const reading = await createProviderHost({ readRemoteState }).start(BUILT_IN_PROVIDER);
    const { value } = await reading.readData(TYPE, config, undefined);
    expect(plain(value)).toMatchObject({
      workspace: null,
      outputs: { a: "local other.tfstate default", b: "default" },
    });
  });

  test("is an error without a reader", async () => {
    expect((await provider.readData(TYPE, config, undefined)).diagnostics[0].detail).toContain("not supported");
  });
});

describe("functions", () => {
  // The expected texts are what Terraform 1.11.4 gives.
  test.each([
    ["encode_expr", "[-0.5, 1e21, true, null, [], {}]", "[-0.5, 1000000000000000000000, true, null, [], {}]"],
    [
      "encode_expr",
      String.raw`"\n\"$${"$"}{x} %%{y} $ \u0001\u00a0😀\U000e0001"`,
      String.raw`"\n\"$${"$"}{x} %%{y} $ \u0001\u00a0😀\U000e0001"`,
    ],
    [
      "encode_expr",
      '{ "" = 1, "1a" = 2, a-b = 3, "世界" = 4 }',
      '{\n  ""   = 1\n  "1a" = 2\n  a-b  = 3\n  世界   = 4\n}',
    ],
    [
      "encode_expr",
      "[{ a = 1, bbb = { c = [1, { d = 2 }] }, cc = 2, dddd = [{}], g = [{ x = 1 }, { yy = 2 }] }, 2]",
      "[{\n  a = 1\n  bbb = {\n    c = [1, {\n      d = 2\n    }]\n  }\n  cc   = 2\n  dddd = [{}]\n  g = [{\n    x = 1\n    }, {\n    yy = 2\n  }]\n}, 2]",
    ],
    ["encode_tfvars", "{}", ""],
    [
      "encode_tfvars",
      '{ a = null, bb = [{ a = 1 }], ccc = 2, d = "x" }',
      'a = null\nbb = [{\n  a = 1\n}]\nccc = 2\nd   = "x"\n',
    ],
    ["decode_tfvars", String.raw`"a = [for x in [1] : x + 1]\nb = null"`, { a: [2], b: null }],
    ["decode_tfvars", '""', {}],
  ])("%s(%s)", async (name, argument, expected) => {
    const { value } = await provider.callFunction(name, [hcl(argument)]);
    expect(value.kind === "string" ? value.value : plain(value)).toEqual(expected);
  });

  test.each([
    ["encode_expr", "[unknown.string]", 'unknown(string, not null, starts "[")'],
    ["encode_expr", "unknown.string", "unknown(string, not null)"],
    ["encode_tfvars", "{ a = dynamic }", "unknown(string, not null)"],
  ])("%s(%s) tells what it can already", async (name, argument, expected) => {
    expect(show((await provider.callFunction(name, [evaluated(argument)])).value)).toBe(expected);
  });

  test.each([
    ["encode_tfvars", "[1]"],
    ["encode_tfvars", '{ "top secret" = 1 }'],
    ["decode_tfvars", '"secret {}"'],
    ["decode_tfvars", '"a = var.secret"'],
    ["decode_tfvars", '"a = secret(1)"'],
    ["decode_tfvars", '"a = "'],
  ])("%s(%s) fails without quoting its argument", async (name, argument) => {
    const reply = await provider.callFunction(name, [hcl(argument)]);
    expect(reply).toEqual({ error: expect.not.stringContaining("secret"), argument: 0 });
  });
});
