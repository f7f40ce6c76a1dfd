import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ProviderUnavailable, SchemaCache } from "../../src/providers/index.js";
import { EMPTY_OBJECT } from "../../src/values/index.js";
import { scratchDirectory } from "../support/scratch-directory.js";
import { FAKE_SOURCE } from "../support/test-provider.mjs";
import { configuredRun, fakeBinary, openRun } from "./harness.js";

async function launchesForSchema(options) {
  const { host, launches } = openRun(options);
  expect((await host.schema(FAKE_SOURCE)).resource("managed", "fake_object").identity.version).toBe(1);
  return launches.length;
}

test("the process that declared the schema is the run's first, and no other run's", async () => {
  const { host, launches } = openRun();
  await Promise.all([host.schema(FAKE_SOURCE), host.start(FAKE_SOURCE)]);
  expect(launches).toHaveLength(1);
  await host.start(FAKE_SOURCE);
  expect(launches).toHaveLength(2);
});

test("a schema is cached by hash, on disk, and a damaged file is replaced", async () => {
  const directory = scratchDirectory();
  const fresh = () => ({ schemas: new SchemaCache(directory) });
  expect(await launchesForSchema(fresh())).toBe(1);
  expect(await launchesForSchema(fresh())).toBe(0);

  const file = join(directory, "schemas-v1", readdirSync(join(directory, "schemas-v1"))[0]);
  writeFileSync(file, readFileSync(file, "latin1").replace("fake_shape", "fake_shapE"), "latin1");
  expect(await launchesForSchema(fresh())).toBe(1);
  expect(await launchesForSchema(fresh())).toBe(0);
  expect(await launchesForSchema({ ...fresh(), binary: { ...fakeBinary(), hash: "another" } })).toBe(1);
});

test("without a usable disk, the cache works from memory", async () => {
  const schemas = new SchemaCache(join(scratchDirectory({ file: "" }), "file"));
  expect([await launchesForSchema({ schemas }), await launchesForSchema({ schemas })]).toEqual([1, 0]);
});

test("with a cached schema, only a provider that needs the schema call gets it", async () => {
  const schemas = new SchemaCache(scratchDirectory());
  for (const protocol of [5, 6]) await launchesForSchema({ protocol, schemas });
  // Version 5 refuses to be configured without the call, and this version 6 would crash in it.
  expect((await configuredRun({ protocol: 5, schemas })).launches).toHaveLength(1);
  expect((await configuredRun({ protocol: 6, schemas, faults: { schema: "crash" } })).launches).toHaveLength(1);
});

test("an invalid resource type fails alone", async () => {
  const { provider, plan } = await configuredRun({ faults: { schema: "invalid" } });
  for (const type of ["fake_contradictory", "fake_untyped"]) {
    expect((await provider.validateResource("managed", type, EMPTY_OBJECT)).diagnostics).toMatchObject([
      { summary: "Invalid provider schema", detail: expect.stringMatching(`${type}.*name`) },
    ]);
  }
  expect((await plan("fake_object", { name: "a" })).diagnostics).toEqual([]);
});

test("a provider from before identities has none", async () => {
  const schema = await openRun({ faults: { schema: "old" } }).host.schema(FAKE_SOURCE);
  expect(schema.resource("managed", "fake_object")).toMatchObject({ version: 1, identity: undefined });
});

test.each([
  ["fail", /gave no usable schema: Failed in schema/],
  ["crash", /did not answer GetProviderSchema.*exited with code 2.*panic: crashed in schema/s],
  ["stall", /did not answer GetProviderSchema \(it took too long\)/],
])("a schema call that meets a %s makes the provider unavailable", async (fault, message) => {
  const { host } = openRun({ faults: { schema: fault }, schemaTimeoutMs: fault === "stall" ? 300 : undefined });
  await expect(host.schema(FAKE_SOURCE)).rejects.toThrow(ProviderUnavailable);
  await expect(host.start(FAKE_SOURCE)).rejects.toThrow(message);
});
