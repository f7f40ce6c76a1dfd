import { describe, expect, test } from "vitest";
import { impliedType } from "../../src/schema/index.js";
import {
  DYNAMIC_NULL,
  formatPath,
  identical,
  Num,
  nullValue,
  numberValue,
  SENSITIVE,
  STRING,
  stringValue,
  tupleValue,
  unknownValue,
  withMarks,
} from "../../src/values/index.js";
import { FAKE_SOURCE } from "../support/test-provider.mjs";
import { configuredRun, objectFor, plain, textOf } from "./harness.js";

describe.each([5, 6])("protocol %i", (protocol) => {
  test("carries an object, its private data and its identity through its life", async () => {
    const { provider, schema, cloud, plan, apply, change } = await configuredRun({ protocol });
    const fields = { name: "a", value: "one", password: "hunter2" };
    const config = objectFor(schema.resource("managed", "fake_object").block, fields);
    expect(await provider.validateResource("managed", "fake_object", config)).toEqual({ diagnostics: [] });

    const planned = await plan("fake_object", fields);
    expect(planned.value.entries.get("id").kind).toBe("unknown");
    const created = await apply("fake_object", fields, planned);
    expect(created).toMatchObject({ diagnostics: [], outcomeUnknown: false, legacyTypeSystem: false });
    expect(plain(created.value)).toMatchObject({ id: "a-1", value: "one", password: null, revision: 1 });
    expect(plain(created.identity)).toEqual({ id: "a-1" });
    expect(cloud.objects()).toMatchObject([{ id: "a-1", password: "hunter2" }]);

    cloud.put({ ...cloud.objects()[0], value: "drifted" });
    const refreshed = await provider.read("fake_object", created, objectFor(schema.meta, { note: "hello" }));
    expect(plain(refreshed.value).value).toBe("drifted");
    expect(await cloud.waitFor({ operation: "read" })).toMatchObject({ private: "applied", note: "hello" });
    expect(await cloud.waitFor({ operation: "create" })).toMatchObject({ private: "planned" });
    expect(await cloud.waitFor({ operation: "configure" })).toMatchObject({ terraformVersion: "1.11.4" });

    const replacement = await plan("fake_object", { name: "a", key: "k" }, refreshed);
    expect(replacement.requiresReplace.map(formatPath)).toEqual([".key"]);

    const plansSoFar = cloud.log().filter(({ operation }) => operation === "plan").length;
    expect(await change("fake_object", null, refreshed)).toMatchObject({ value: { kind: "null" }, diagnostics: [] });
    expect(cloud.log().filter(({ operation }) => operation === "plan").length > plansSoFar).toBe(protocol === 6);
    expect(await cloud.waitFor({ operation: "delete" })).toMatchObject({ private: "applied" });
    expect((await provider.read("fake_object", refreshed, undefined)).value.kind).toBe("null");
  });

  test("decodes every kind of schema, and values of it", async () => {
    const { schema, change, plan } = await configuredRun({ protocol });
    expect([...schema.resourceTypes("managed")]).toEqual(["fake_legacy", "fake_object", "fake_shape"]);
    expect(schema.resource("managed", "constructor")).toBeUndefined();
    const object = schema.resource("managed", "fake_object");
    expect(object).toMatchObject({ version: 1, identity: { version: 1 } });
    expect(Object.fromEntries(object.block.attributes)).toMatchObject({
      name: { required: true, writeOnly: false },
      password: { writeOnly: true },
      secret: { sensitive: true, description: { text: "Never *shown*.", markdown: true } },
      retired: { deprecated: true },
    });

    const { block } = schema.resource("managed", "fake_shape");
    expect([...block.blocks].every(([name, { nesting }]) => name === nesting)).toBe(true);
    expect(block.blocks.size).toBe(5);
    const nested = [...block.attributes.values()].flatMap((attribute) => attribute.nested?.nesting ?? []);
    expect(nested).toEqual(protocol === 6 ? ["list", "map", "set", "single"] : []);

    const anything = tupleValue([numberValue(Num.parse("0.1")), numberValue(Num.parse("9007199254740993"))]);
    const fields = {
      name: "s",
      anything,
      set: [{ label: "x" }],
      map: { k: {} },
      ...(protocol === 6 && { nested_list: [{}] }),
    };
    const { value } = await change("fake_shape", fields);
    expect(identical(value.entries.get("anything"), anything)).toBe(true);
    const serial = "computed";
    expect(plain(value)).toMatchObject({
      single: null,
      list: [],
      group: { serial },
      set: [{ label: "x", serial }],
      map: { k: { serial } },
    });
    expect((await plan("fake_legacy", { name: "l" })).legacyTypeSystem).toBe(true);
  });

  test("upgrades, imports and moves", async () => {
    const { provider, schema } = await configuredRun({ protocol });
    const upgraded = async (...args) => plain((await provider.upgradeState("fake_object", ...args)).value);
    expect(await upgraded(0, { json: '{"id":"x","title":"old"}' })).toMatchObject({ id: "x", name: "old" });
    expect(await upgraded(0, { flatmap: new Map([["title", "flat"]]) })).toMatchObject({ name: "flat" });
    expect(await upgraded(1, { json: '{"name":"n","lost":1}' })).toMatchObject({ name: "n" });
    const shape = await provider.upgradeState("fake_shape", 0, {
      json: '{"list":[{"label":"l","lost":1}],"map":{"k":{"lost":1}}}',
    });
    expect(plain(shape.value)).toMatchObject({ list: [{ label: "l" }], map: { k: { label: null } } });
    const identity = await provider.upgradeIdentity("fake_object", { schemaVersion: 0, json: '{"key":"x"}' });
    expect(plain(identity.value)).toEqual({ id: "x" });

    for (const target of [
      { id: "x" },
      { identity: objectFor(schema.resource("managed", "fake_object").identity.block, { id: "x" }) },
    ]) {
      const [found] = (await provider.import("fake_object", target)).objects;
      expect([found.type, plain(found.value).id, textOf(found.privateData)]).toEqual(["fake_object", "x", "imported"]);
    }

    const moved = await provider.move({
      sourceProvider: FAKE_SOURCE,
      sourceType: "fake_legacy",
      sourceVersion: 0,
      attributes: { json: '{"id":"l-1","name":"l"}' },
      privateData: Buffer.from("kept"),
      identity: undefined,
      targetType: "fake_object",
    });
    expect([plain(moved.value).name, plain(moved.identity), textOf(moved.privateData)]).toEqual([
      "l",
      { id: "l-1" },
      "kept",
    ]);
  });

  test("reads data, leases ephemeral resources and calls functions", async () => {
    const { provider, schema, cloud } = await configuredRun({ protocol });
    cloud.put({ id: "d-1", name: "d", value: "found" });
    const query = objectFor(schema.resource("data", "fake_object").block, { name: "d" });
    expect(await provider.validateResource("data", "fake_object", query)).toEqual({ diagnostics: [] });
    expect(plain((await provider.readData("fake_object", query, undefined)).value).value).toBe("found");

    const config = objectFor(schema.resource("ephemeral", "fake_token").block, { name: "t", renew_ms: 3_600_000 });
    const opened = await provider.openEphemeral("fake_token", config);
    expect(plain(opened.value).token).toBe("token-for-t");
    expect(opened.renewAt.getTime()).toBeGreaterThan(Date.now());
    const renewed = await provider.renewEphemeral("fake_token", opened.privateData);
    await provider.closeEphemeral("fake_token", renewed.privateData);
    expect(await cloud.waitFor({ operation: "close" })).toMatchObject({ lease: 2 });

    expect(plain((await provider.callFunction("join", ["-", "a", "b"].map(stringValue))).value)).toBe("a-b");
    expect((await provider.callFunction("echo", [unknownValue(STRING, { prefix: "p" })])).value.kind).toBe("unknown");
    expect((await provider.callFunction("echo", [DYNAMIC_NULL])).value.kind).toBe("null");
    expect(await provider.callFunction("fail", [stringValue("no")])).toEqual({ error: "no", argument: 0 });
    expect((await provider.callFunction("absent", [])).error).toMatch(/no such function/);
  });
});

test("passes on a provider's diagnostics, beside whatever it made", async () => {
  const { cloud, plan, change } = await configuredRun();
  cloud.setFaults({ "plan:a": "fail", "plan:b": "warn", "create:c": "fail-after" });
  expect((await plan("fake_object", { name: "a" })).diagnostics).toMatchObject([
    { severity: "error", summary: "Failed in plan", path: [{ kind: "attribute", name: "name" }] },
  ]);
  expect((await plan("fake_object", { name: "b" })).diagnostics).toMatchObject([
    { severity: "warning", path: undefined },
  ]);
  const partial = await change("fake_object", { name: "c" });
  expect(partial).toMatchObject({ diagnostics: [{ severity: "error" }], outcomeUnknown: false });
  expect(plain(partial.value).id).toBe("c-1");
});

test("tells an unusable reply from a request that was never sent", async () => {
  const { cloud, provider, schema, change } = await configuredRun();
  cloud.setFaults({ create: "garbage" });
  expect(await change("fake_object", { name: "a" })).toMatchObject({
    value: nullValue(impliedType(schema.resource("managed", "fake_object").block)),
    outcomeUnknown: true,
    diagnostics: [{ summary: "Invalid reply from a provider" }],
  });

  const marked = await change("fake_object", { name: withMarks(stringValue("top-secret"), SENSITIVE) });
  expect(marked).toMatchObject({ outcomeUnknown: false, diagnostics: [{ summary: "Invalid request to a provider" }] });
  expect(JSON.stringify(marked.diagnostics)).not.toContain("top-secret");
  expect((await provider.import("fake_nothing", { id: "x" })).diagnostics).toMatchObject([
    { summary: "Unknown resource type" },
  ]);
});

test("accepts a deferral only where it was allowed", async () => {
  const allowed = await configuredRun({ allowDeferral: true, config: { label: unknownValue(STRING) } });
  expect(await allowed.plan("fake_object", { name: "a" })).toMatchObject({
    deferred: "provider_config_unknown",
    diagnostics: [],
  });

  const forbidden = await configuredRun({ faults: { plan: "defer" } });
  expect(await forbidden.plan("fake_object", { name: "a" })).toMatchObject({
    deferred: undefined,
    diagnostics: [{ summary: "Unexpected deferral" }],
  });
});

test("stop ends running calls, whose replies still arrive", async () => {
  const { cloud, provider, change } = await configuredRun({ faults: { create: "stall-after" } });
  const creating = change("fake_object", { name: "a" });
  await cloud.waitFor({ operation: "create" });
  await provider.stop();
  expect(plain((await creating).value).id).toBe("a-1");
});

test("a process takes one configuration", async () => {
  const { provider, schema } = await configuredRun();
  const { diagnostics } = await provider.configure(objectFor(schema.config, {}), { allowDeferral: false });
  expect(diagnostics).toMatchObject([{ summary: "Provider configured twice" }]);
});
