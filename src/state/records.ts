import { objectKey } from "../addresses/index.js";
import { type Diagnostic, type Diagnostics, error } from "../diagnostics/index.js";
import { encodeChecks, readChecks } from "./format/checks.js";
import { encodeComponent, readComponent } from "./format/components.js";
import { Damage, JsonReader } from "./format/json-reader.js";
import { encodeResource, ResourceDecoder } from "./format/objects.js";
import { encodeOutput, readOutput } from "./format/outputs.js";
import type { StateChange } from "./journal.js";
import {
  CHECKS_KEY,
  COMPONENT_PREFIX,
  componentRecordKey,
  HEADER_KEY,
  INPUT_PREFIX,
  OBJECT_PREFIX,
  OUTPUT_PREFIX,
  objectRecordKey,
  policyOf,
} from "./record-keys.js";
import {
  type CheckResult,
  EMPTY_STATE,
  type State,
  type StoredComponent,
  type StoredObject,
  type StoredOutput,
} from "./state.js";

/**
 * Raw records are the state as clients, the journal and the store hold it. Each value is JSON in UTF-8, shaped like
 * the matching part of state format 4. Readers skip fields that they do not know, so this rises only for a change
 * that they must not skip.
 */
const RECORD_FORMAT_VERSION = 1;

export interface StateRecord {
  readonly key: string;
  readonly value: Uint8Array;
}

/** Sets a record, or deletes it if there is no value. */
export interface RecordPatch {
  readonly key: string;
  readonly value: Uint8Array | undefined;
}

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { fatal: true });

/** Every state that has any record has this one. */
export function headerRecord({ lineage, serial }: Pick<State, "lineage" | "serial">): StateRecord {
  return record(HEADER_KEY, JSON.stringify({ version: RECORD_FORMAT_VERSION, lineage, serial }));
}

export function changeToRecord(change: StateChange): RecordPatch {
  switch (change.kind) {
    case "put-object":
      return objectRecord(change.object);
    case "delete-object":
      return { key: objectRecordKey(change.address, change.deposedKey), value: undefined };
    case "put-output":
      return record(OUTPUT_PREFIX + change.name, encodeOutput(change.output));
    case "delete-output":
      return { key: OUTPUT_PREFIX + change.name, value: undefined };
    case "put-component":
      return componentRecord(change.component);
    case "delete-component":
      return { key: componentRecordKey(change.address), value: undefined };
    case "put-input":
      return record(INPUT_PREFIX + change.name, encodeOutput(change.input));
    case "delete-input":
      return { key: INPUT_PREFIX + change.name, value: undefined };
    case "put-checks":
      return change.checks.length > 0
        ? record(CHECKS_KEY, encodeChecks(change.checks))
        : { key: CHECKS_KEY, value: undefined };
  }
}

/** The header comes first. */
export function stateToRecords(state: State): StateRecord[] {
  const records = [headerRecord(state)];
  for (const object of state.objects.values()) records.push(objectRecord(object));
  for (const [name, output] of state.outputs) records.push(record(OUTPUT_PREFIX + name, encodeOutput(output)));
  for (const component of state.components?.values() ?? []) records.push(componentRecord(component));
  for (const [name, input] of state.inputs ?? []) records.push(record(INPUT_PREFIX + name, encodeOutput(input)));
  if (state.checks.length > 0) records.push(record(CHECKS_KEY, encodeChecks(state.checks)));
  for (const [key, value] of state.keptRecords ?? []) records.push({ key, value });
  return records;
}

/** Folds records and patches, in order, into a state. None at all is the empty state. */
export function stateFromRecords(patches: Iterable<RecordPatch>, diagnostics: Diagnostics): State | undefined {
  const records = new Map<string, Uint8Array>();
  for (const { key, value } of patches) {
    if (value) records.set(key, value);
    else records.delete(key);
  }
  if (records.size === 0) return EMPTY_STATE;
  try {
    return decodeState(records);
  } catch (thrown) {
    if (!(thrown instanceof Refusal)) throw thrown;
    diagnostics.push(thrown.diagnostic);
    return undefined;
  }
}

/** The keys that `stateFromRecords` lets go. Their holder should delete them when the state next changes. */
export function discardedRecordKeys(keys: Iterable<string>): string[] {
  return [...keys].filter((key) => key !== CHECKS_KEY && policyOf(key) === "drop");
}

function objectRecord(object: StoredObject): StateRecord {
  return record(objectRecordKey(object.address, object.deposedKey), encodeResource([object]));
}

function componentRecord(component: StoredComponent): StateRecord {
  return record(componentRecordKey(component.address), encodeComponent(component));
}

function record(key: string, json: string): StateRecord {
  return { key, value: encoder.encode(json) };
}

class Refusal extends Error {
  readonly diagnostic: Diagnostic;

  constructor(summary: string, detail: string) {
    super(summary);
    this.diagnostic = error(summary, detail);
  }
}

function decodeState(records: ReadonlyMap<string, Uint8Array>): State {
  const header = records.get(HEADER_KEY);
  if (!header) {
    throw new Refusal("Incomplete raw state", `The record "${HEADER_KEY}" is missing. Send all of a state's records.`);
  }
  const { lineage, serial } = decode(HEADER_KEY, header, readHeader);
  const objects = new Map<string, StoredObject>();
  const outputs = new Map<string, StoredOutput>();
  const components = new Map<string, StoredComponent>();
  const inputs = new Map<string, StoredOutput>();
  const kept = new Map<string, Uint8Array>();
  const resources = new ResourceDecoder();
  let checks: CheckResult[] = [];

  for (const [key, value] of records) {
    if (key.startsWith(OBJECT_PREFIX)) {
      const object = decode(key, value, (json) => readObject(json, key, resources));
      objects.set(objectKey(object.address, object.deposedKey), object);
    } else if (key.startsWith(OUTPUT_PREFIX)) {
      outputs.set(key.slice(OUTPUT_PREFIX.length), decode(key, value, readOutput));
    } else if (key.startsWith(COMPONENT_PREFIX)) {
      const component = decode(key, value, (json) => readComponentAt(json, key));
      components.set(component.address.text, component);
    } else if (key.startsWith(INPUT_PREFIX)) {
      inputs.set(key.slice(INPUT_PREFIX.length), decode(key, value, readOutput));
    } else if (key === CHECKS_KEY) {
      checks = decode(key, value, readChecks);
    } else if (policyOf(key) === "keep") {
      kept.set(key, value);
    } else if (policyOf(key) === "need" && key !== HEADER_KEY) {
      throw new Refusal(
        "Unknown kind of raw state record",
        `This release does not know the record ${JSON.stringify(key)}, and the state cannot be used without it. ` +
          "Use the release of Furrow that wrote it, or a later one.",
      );
    }
  }
  return {
    lineage,
    serial,
    objects,
    outputs,
    checks,
    components: ifAny(components),
    inputs: ifAny(inputs),
    keptRecords: ifAny(kept),
  };
}

function ifAny<T>(map: Map<string, T>): Map<string, T> | undefined {
  return map.size > 0 ? map : undefined;
}

function readHeader(json: JsonReader): Pick<State, "lineage" | "serial"> {
  const header = { version: 0, lineage: "", serial: 0 };
  json.fields((field) => {
    if (field === "version") header.version = supported(json.wholeNumber());
    else if (field === "lineage") header.lineage = json.string();
    else if (field === "serial") header.serial = json.wholeNumber();
  });
  if (header.version === 0) throw new Damage("it has no format version", 0);
  return header;
}

function supported(version: number): number {
  if (version <= RECORD_FORMAT_VERSION) return version;
  throw new Refusal(
    "Raw state from a later release",
    `This state is in record format ${version}, and this release reads formats up to ${RECORD_FORMAT_VERSION}. ` +
      "Upgrade Furrow to use it.",
  );
}

function readObject(json: JsonReader, key: string, resources: ResourceDecoder): StoredObject {
  const objects: StoredObject[] = [];
  resources.read(json, (object) => objects.push(object));
  const [object, extra] = objects;
  if (!object || extra || objectRecordKey(object.address, object.deposedKey) !== key) {
    throw new Damage("it does not hold the object that its key names", 0);
  }
  return object;
}

function readComponentAt(json: JsonReader, key: string): StoredComponent {
  const component = readComponent(json);
  if (componentRecordKey(component.address) === key) return component;
  throw new Damage("it does not hold the component that its key names", 0);
}

function decode<T>(key: string, value: Uint8Array, read: (json: JsonReader) => T): T {
  try {
    const json = new JsonReader(textOf(value));
    const result = read(json);
    json.end();
    return result;
  } catch (thrown) {
    if (!(thrown instanceof Damage)) throw thrown;
    throw new Refusal(
      "Damaged raw state",
      `The record ${JSON.stringify(key)} cannot be read: ${thrown.message}. Hand records back exactly as they came.`,
    );
  }
}

function textOf(value: Uint8Array): string {
  try {
    return decoder.decode(value);
  } catch {
    throw new Damage("it is not UTF-8", 0);
  }
}
