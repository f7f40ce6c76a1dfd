import { parseResourceInstance } from "../../addresses/index.js";
import type { CheckResult, InstanceCheckResult } from "../../state/index.js";
import { compareText, type RawJson } from "../../values/index.js";
import { type Fields, listField } from "./fields.js";

export function checksJson(checks: readonly CheckResult[]): RawJson | undefined {
  const byAddress = (a: { address: string }, b: { address: string }): number => compareText(a.address, b.address);
  const sorted = checks.toSorted((a, b) => compareText(kindOf(a), kindOf(b)) || byAddress(a, b));
  return listField(sorted, (check) => ({
    address: blockAddress(check),
    status: check.status,
    instances: listField(check.instances.toSorted(byAddress), instanceFields),
  }));
}

function kindOf({ kind }: CheckResult): string {
  return kind === "output" ? "output_value" : kind;
}

// The address of an output, variable or check has the form of a resource's, with its kind in place of a type.

function blockAddress(check: CheckResult): Fields {
  const parsed = parseResourceInstance(check.address);
  const resource = check.kind === "resource" ? parsed?.resource : undefined;
  return {
    kind: kindOf(check),
    mode: resource?.mode,
    module: parsed?.module.text || undefined,
    name: parsed?.resource.name,
    to_display: check.address,
    type: resource?.type,
  };
}

function instanceFields({ address, status, failures }: InstanceCheckResult): Fields {
  const parsed = parseResourceInstance(address);
  return {
    address: { instance_key: parsed?.key, module: parsed?.module.text || undefined, to_display: address },
    status,
    problems: listField(failures, (message) => ({ message })),
  };
}
