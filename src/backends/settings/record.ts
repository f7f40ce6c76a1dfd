import { rmSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { LANGUAGE_VERSION } from "../../config/index.js";
import { error } from "../../diagnostics/index.js";
import type { Environment } from "../../providers/index.js";
import {
  decodeJson,
  encodeJson,
  equalityKey,
  impliedJsonType,
  nullValue,
  objectValue,
  parseJson,
  stringValue,
  tupleValue,
  type Value,
} from "../../values/index.js";
import { readIfPresent, writeDurably } from "../files/durable.js";
import { attempt, StateError } from "../holder.js";
import { dataDirectory } from "../workspace.js";
import { configOf } from "./decode.js";
import { type BackendConfig, SCHEMAS, supportedType } from "./schemas.js";

/** What `init` has noted in `.terraform/terraform.tfstate`, in Terraform's format. */
export interface BackendRecord {
  /** The block's settings, completed by `-backend-config`. */
  readonly config: BackendConfig;
  /** Of the block alone. */
  readonly hash: unknown;
  /** Another release wrote it, whose backends may have other settings, and so other hashes. */
  readonly isForeign: boolean;
}

interface StoredRecord {
  readonly terraform_version?: unknown;
  readonly backend?: { readonly type?: unknown; readonly config?: object | null; readonly hash?: unknown } | null;
}

export function recordPath(site: { readonly rootDirectory: string; readonly environment: Environment }): string {
  return join(dataDirectory(site.rootDirectory, site.environment), "terraform.tfstate");
}

/** Undefined if there is none, or it names no backend. */
export async function readRecord(path: string): Promise<BackendRecord | undefined> {
  const text = (await attempt("Cannot read the backend's settings", () => readIfPresent(path)))?.toString().trim();
  let record: StoredRecord | null;
  try {
    record = text ? JSON.parse(text) : null;
  } catch {
    const detail = `${path} is not JSON, so it is unclear where the state is. Run "furrow init -reconfigure".`;
    throw new StateError([error("Damaged backend record", detail)]);
  }
  const { type, config, hash } = record?.backend ?? {};
  if (!type) return undefined;
  const given = Object.entries(config ?? {}).flatMap(([name, member]) => {
    const json = parseJson(JSON.stringify(member, (_, part) => part ?? undefined) ?? "null");
    return json === null ? [] : [[name, decodeJson(json, impliedJsonType(json))] as const];
  });
  return {
    config: configOf(supportedType(String(type), `This directory, by ${path},`), given),
    hash,
    isForeign: record?.terraform_version !== LANGUAGE_VERSION,
  };
}

/** With no block, there is no record. The file may hold credentials, so only its owner can read it. */
export function writeRecord(path: string, written: BackendConfig | undefined, config: BackendConfig): Promise<void> {
  return attempt("Cannot record the backend", () => {
    if (!written) return rmSync(path, { force: true });
    const settings = JSON.parse(encodeJson(wholeOf(config), SCHEMAS[config.type]));
    const backend = { type: config.type, config: settings, hash: hashOf(written) };
    writeDurably(path, `${JSON.stringify({ version: 3, terraform_version: LANGUAGE_VERSION, backend }, null, 2)}\n`);
  });
}

/** Whether the record still stands for the block, or for the lack of one. */
export function describes({ config, hash, isForeign }: BackendRecord, written: BackendConfig | undefined): boolean {
  if (!written) return config.type === "local" && config.values.size === 0;
  if (config.type !== written.type) return false;
  if (hash === hashOf(written)) return true;
  return differences(config, written).every((name) => isForeign && !written.values.has(name));
}

export function explainChange(recorded: BackendConfig, wanted: BackendConfig): string {
  const names = differences(recorded, wanted).map((name) => `"${name}"`);
  const change =
    recorded.type === wanted.type
      ? `with other settings (${names.join(", ")})`
      : `for the "${recorded.type}" backend, not for "${wanted.type}"`;
  return (
    `This directory was initialised ${change}. Run "furrow init -migrate-state" to take the state along, ` +
    'or "furrow init -reconfigure" to leave it where it is.'
  );
}

/** The names of the settings that differ. */
export function differences({ values: a }: BackendConfig, { values: b }: BackendConfig): string[] {
  const keyOf = (value: Value | undefined): string | undefined => value && equalityKey(value);
  return [...new Set([...a.keys(), ...b.keys()])].filter((name) => keyOf(a.get(name)) !== keyOf(b.get(name)));
}

/** Terraform asks for a new `init` unless it arrives at the same number. */
function hashOf(written: BackendConfig): number {
  return crc32(equalityKey(tupleValue([stringValue(written.type), wholeOf(written)])));
}

function wholeOf({ type, values }: BackendConfig): Value {
  const { attributes } = SCHEMAS[type];
  return objectValue(new Map(Array.from(attributes, ([name, own]) => [name, values.get(name) ?? nullValue(own)])));
}
