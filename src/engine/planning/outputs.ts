import type { Output } from "../../config/index.js";
import { error } from "../../diagnostics/index.js";
import type { OutputChange } from "../../plan/index.js";
import type { StateChange, StoredOutput } from "../../state/index.js";
import { DYNAMIC_NULL, isStorable, unknownAsNull, unmarkedDeep, type Value } from "../../values/index.js";
import { surelyEqual } from "../objects/propose.js";
import type { Run } from "../walk/run.js";

export function outputChange(
  { name, sensitive }: Pick<Output, "name" | "sensitive">,
  stored: StoredOutput | undefined,
  value: Value,
): OutputChange {
  const [before, after] = [stored?.value ?? DYNAMIC_NULL, unmarkedDeep(value)];
  const unchanged =
    (before.kind === "null" && after.kind === "null") ||
    (stored?.sensitive === sensitive && surelyEqual(before, after));
  const action = unchanged ? "no-op" : stored ? "update" : "create";
  // Equal values can differ in type, as nulls do, and a plan shows the old one.
  return {
    name,
    action,
    before,
    after: unchanged ? before : after,
    sensitive: sensitive || (stored?.sensitive ?? false),
  };
}

export function outputDeletion(name: string, { value, sensitive }: StoredOutput): OutputChange {
  return { name, action: "delete", before: value, after: DYNAMIC_NULL, sensitive };
}

/** Stores a wholly known output. A null one is not kept. */
export function outputUpdate({ name, sensitive }: Output, value: Value): StateChange {
  return value.kind === "null"
    ? { kind: "delete-output", name }
    : { kind: "put-output", name, output: { value: unmarkedDeep(value), sensitive } };
}

/** Halts for a root output that no state could hold. */
export function requireStorable({ reporter }: Run, { name, expression }: Output, value: Value): void {
  if (isStorable(unknownAsNull(value))) return;
  const detail = "A state has no place for an infinite number.";
  throw reporter.halt(error(`Output "${name}" cannot be stored`, detail, expression.range));
}
