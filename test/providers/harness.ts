import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { createProviderHost, PluginLauncher, SchemaCache } from "../../src/providers/index.js";
import { emptyValue, impliedType, proposedObject } from "../../src/schema/index.js";
import { decodeJson, encodeJson, nullValue, objectValue, parseJson, unknownAsNull } from "../../src/values/index.js";
import { FakeCloud } from "../support/fake-cloud.mjs";
import { scratchDirectory } from "../support/scratch-directory.js";
import { FAKE_SOURCE, testProvider } from "../support/test-provider.mjs";

const { executable } = await testProvider();

export function fakeBinary(protocol = 6) {
  return { source: FAKE_SOURCE, version: `${protocol}.0.0`, executable: executable(protocol), hash: `h${protocol}` };
}

/** One run's providers, wired as the daemon wires them. `launches` counts the processes that it asked for. */
export function openRun(options = {}) {
  const { protocol = 6, binary = fakeBinary(protocol), faults = {}, environment = {}, onLog, limits } = options;
  const directory = scratchDirectory();
  const launcher = new PluginLauncher(limits);
  const session = launcher.session({
    directory,
    environment: { FAKE_FAULTS: JSON.stringify(faults), ...environment },
    onLog,
  });
  const launches = [];
  const host = createProviderHost({
    locate: async () => binary,
    processes: {
      launch: async (wanted) => {
        launches.push(wanted);
        return structuredClone(await session.launch(structuredClone(wanted)));
      },
      release: (id) => session.release(id),
      explain: (id) => session.explain(id),
    },
    schemas: options.schemas ?? new SchemaCache(join(directory, "cache")),
    schemaTimeoutMs: options.schemaTimeoutMs,
  });
  onTestFinished(async () => {
    await host.close();
    await launcher.close();
  });
  return { host, session, launches, cloud: new FakeCloud(join(directory, "cloud")) };
}

/** A run with the test provider configured, and shorthands for calling it. */
export async function configuredRun(options = {}) {
  const run = openRun(options);
  const schema = await run.host.schema(FAKE_SOURCE);
  const provider = await run.host.start(FAKE_SOURCE);
  const config = objectFor(schema.config, { directory: run.cloud.directory, ...options.config });
  const { diagnostics } = await provider.configure(config, { allowDeferral: options.allowDeferral ?? false });
  if (diagnostics.length > 0) throw new Error(JSON.stringify(diagnostics));
  const { pid } = await run.cloud.waitFor({ operation: "configure" });
  return { ...run, ...shorthands(provider, schema), provider, schema, pid };
}

export function shorthands(provider, schema) {
  const blockOf = (type) => schema.resource("managed", type).block;
  const absent = (type) => nullValue(impliedType(blockOf(type)));
  const configOf = (type, fields) => (fields ? objectFor(blockOf(type), fields) : absent(type));
  const plan = (type, fields, prior = { value: absent(type) }) => {
    const config = configOf(type, fields);
    const proposed = fields ? proposedObject(blockOf(type), prior.value, config) : config;
    return provider.plan({ type, prior, proposed, config, meta: undefined });
  };
  const apply = (type, fields, planned, prior = { value: absent(type) }) =>
    provider.apply({ type, prior: prior.value, planned, config: configOf(type, fields), meta: undefined });
  /** Plans and applies. Null fields delete. */
  const change = async (type, fields, prior = undefined) => apply(type, fields, await plan(type, fields, prior), prior);
  return { plan, apply, change };
}

/** Fields are plain JSON or values. */
export function objectFor(block, fields) {
  const given = Object.entries(fields).map(([name, field]) => [
    name,
    field?.kind ? field : decodeJson(parseJson(JSON.stringify(field)), impliedType(block).attributes.get(name)),
  ]);
  return objectValue(new Map([...emptyValue(block).entries, ...given]));
}

/** Unknowns become null. */
export function plain(value) {
  const known = unknownAsNull(value);
  return known.kind === "null" ? null : JSON.parse(encodeJson(known, known.type));
}

export const textOf = (bytes) => bytes && Buffer.from(bytes).toString();

/** A process that has ended but has not been reaped does not count. */
export function isRunning(pid) {
  try {
    process.kill(pid, 0);
    return !existsSync("/proc/self") || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}
