import { formatPath, identical, type Path } from "../values/index.js";
import { encodeComponent } from "./format/components.js";
import type { StateChange } from "./journal.js";
import type { CheckResult, State, StoredAttributes, StoredComponent, StoredObject, StoredOutput } from "./state.js";

/** The changes that give `before` the content of `after`. */
export function diffStates(before: State, after: State): StateChange[] {
  return [...changesBetween(before, after)];
}

/** Whether the content is the same. Lineage and serial do not count. */
export function statesEqual(a: State, b: State): boolean {
  return changesBetween(a, b).next().done === true;
}

function* changesBetween(before: State, after: State): Generator<StateChange> {
  for (const [key, component] of after.components ?? []) {
    const old = before.components?.get(key);
    if (!old || !sameComponent(old, component)) yield { kind: "put-component", component };
  }
  for (const [key, object] of after.objects) {
    const old = before.objects.get(key);
    if (!old || !sameObject(old, object)) yield { kind: "put-object", object };
  }
  for (const [key, { address, deposedKey }] of before.objects) {
    if (!after.objects.has(key)) yield { kind: "delete-object", address, deposedKey };
  }
  for (const [name, output] of after.outputs) {
    const old = before.outputs.get(name);
    if (!old || !sameOutput(old, output)) yield { kind: "put-output", name, output };
  }
  for (const name of before.outputs.keys()) {
    if (!after.outputs.has(name)) yield { kind: "delete-output", name };
  }
  for (const [key, { address }] of before.components ?? []) {
    if (!after.components?.has(key)) yield { kind: "delete-component", address };
  }
  for (const [name, input] of after.inputs ?? []) {
    const old = before.inputs?.get(name);
    if (!old || !sameOutput(old, input)) yield { kind: "put-input", name, input };
  }
  for (const name of before.inputs?.keys() ?? []) {
    if (!after.inputs?.has(name)) yield { kind: "delete-input", name };
  }
  if (!sameChecks(before.checks, after.checks)) yield { kind: "put-checks", checks: after.checks };
}

export function sameComponent(a: StoredComponent, b: StoredComponent): boolean {
  return a === b || encodeComponent(a) === encodeComponent(b);
}

function sameObject(a: StoredObject, b: StoredObject): boolean {
  return (
    a === b ||
    (a.provider.text === b.provider.text &&
      a.tainted === b.tainted &&
      a.schemaVersion === b.schemaVersion &&
      a.createBeforeDestroy === b.createBeforeDestroy &&
      !a.skipDestroy === !b.skipDestroy &&
      a.identity?.json === b.identity?.json &&
      a.identity?.schemaVersion === b.identity?.schemaVersion &&
      sameAttributes(a.attributes, b.attributes) &&
      sameList(a.dependencies, b.dependencies) &&
      samePaths(a.sensitivePaths, b.sensitivePaths) &&
      Buffer.compare(a.privateData ?? NO_BYTES, b.privateData ?? NO_BYTES) === 0)
  );
}

const NO_BYTES = new Uint8Array();

function sameAttributes(a: StoredAttributes, b: StoredAttributes): boolean {
  if ("json" in a) return "json" in b && a.json === b.json;
  if ("json" in b || a.flatmap.size !== b.flatmap.size) return false;
  return [...a.flatmap].every(([key, value]) => b.flatmap.get(key) === value);
}

function sameOutput(a: StoredOutput, b: StoredOutput): boolean {
  return a.sensitive === b.sensitive && identical(a.value, b.value);
}

// Terraform writes sensitive paths and check results in another order each time, so their order means nothing.

function samePaths(a: readonly Path[], b: readonly Path[]): boolean {
  return a === b || sameList(a.map(formatPath).sort(), b.map(formatPath).sort());
}

function sameChecks(a: readonly CheckResult[], b: readonly CheckResult[]): boolean {
  return a === b || sameList(a.map(checkFingerprint).sort(), b.map(checkFingerprint).sort());
}

function checkFingerprint(check: CheckResult): string {
  const instances = check.instances.map(({ address, status, failures }) => JSON.stringify([address, status, failures]));
  return JSON.stringify([check.kind, check.address, check.status, instances.sort()]);
}

function sameList(a: readonly string[], b: readonly string[]): boolean {
  return a === b || (a.length === b.length && a.every((item, i) => item === b[i]));
}
