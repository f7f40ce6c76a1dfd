import {
  type ComponentAddress,
  type InstanceKey,
  type ModuleStep,
  type ResourceInstanceAddress,
  splitComponent,
  stepName,
} from "../addresses/index.js";

// A raw record's key is `POLICY:KIND:COMPONENT:SUBJECT`. Stored keys must be spelled the same for ever.
//
// POLICY tells a release that does not know the record what to do. COMPONENT is the instance of a stack's component,
// and is empty in a plain state. A key is one line of text, and its strings are quoted as in JSON.

/** Refuse the whole state; hand the record on untouched; or let it go. */
export type RecordPolicy = "need" | "keep" | "drop";

export const HEADER_KEY = "need:header::";
export const CHECKS_KEY = "drop:checks::";
export const OBJECT_PREFIX = "need:object:";
export const OUTPUT_PREFIX = "need:output::";
export const COMPONENT_PREFIX = "need:component:";
export const INPUT_PREFIX = "need:input::";

/** A policy that is itself unknown counts as the strictest. */
export function policyOf(key: string): RecordPolicy {
  if (key.startsWith("keep:")) return "keep";
  return key.startsWith("drop:") ? "drop" : "need";
}

/** Objects and outputs can be read in pages, so they are kept apart from the other records of their policy. */
export type RecordGroup = "object" | "output" | RecordPolicy;

export function recordGroupOf(key: string): RecordGroup {
  if (key.startsWith(OBJECT_PREFIX)) return "object";
  return key.startsWith(OUTPUT_PREFIX) ? "output" : policyOf(key);
}

export function objectRecordKey(address: ResourceInstanceAddress, deposedKey: string | undefined): string {
  const [component, { steps }] = splitComponent(address.module);
  const modules = steps.length === 0 ? "" : `${stepsText(steps)}.`;
  const deposed = deposedKey === undefined ? "" : `#${deposedKey}`;
  return `${OBJECT_PREFIX}${stepsText(component?.steps ?? [])}:${modules}${address.resource.text}${keyText(address.key)}${deposed}`;
}

export function componentRecordKey({ steps }: ComponentAddress): string {
  return `${COMPONENT_PREFIX}${stepsText(steps)}:`;
}

function stepsText(steps: readonly ModuleStep[]): string {
  return steps.map((step) => stepName(step) + keyText(step.key)).join(".");
}

/** Not the address's own text, whose escapes depend on the version of Unicode that Node knows. */
function keyText(key: InstanceKey): string {
  return key === undefined ? "" : `[${JSON.stringify(key)}]`;
}
