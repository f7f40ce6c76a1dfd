import type { BlockSchema } from "../../schema/index.js";
import { DYNAMIC_NULL, type Value } from "../../values/index.js";
import type { ProviderDiagnostic, ValueReply } from "../provider.js";

export const NO_DIAGNOSTICS: readonly ProviderDiagnostic[] = [];

export function failure(value: Value, summary: string, detail: string): ValueReply {
  return { value, diagnostics: [{ severity: "error", summary, detail }] };
}

/** Null if `object` is null itself. */
export function attributeOf(object: Value, name: string): Value {
  return (object.kind === "object" && object.entries.get(name)) || DYNAMIC_NULL;
}

/** An error for each attribute that only the provider may set, and `config` does. */
export function readOnlyProblems(block: BlockSchema, config: Value): ProviderDiagnostic[] {
  const problems: ProviderDiagnostic[] = [];
  for (const [name, { computed, optional }] of block.attributes) {
    if (!computed || optional || attributeOf(config, name).kind === "null") continue;
    const detail = `The provider decides the value of "${name}". Remove this argument.`;
    problems.push({ severity: "error", summary: "Read-only attribute", detail, path: [{ kind: "attribute", name }] });
  }
  return problems;
}
