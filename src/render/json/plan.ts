import { type Configuration, LANGUAGE_VERSION } from "../../config/index.js";
import { isReplacement, type OutputChange, type Plan, type ResourceChange } from "../../plan/index.js";
import { type BlockSchema, sensitivePaths } from "../../schema/index.js";
import { compareText, formatPath, stringifyJson, transformValue, unmarked, type Value } from "../../values/index.js";
import { isReported } from "../counts.js";
import { groupByModule } from "../module-groups.js";
import { schemaOf } from "../objects.js";
import { checksJson } from "./checks.js";
import { configurationFields } from "./configuration.js";
import { type Fields, listField, mapField } from "./fields.js";
import { instanceFields, moduleJson } from "./resources.js";
import { stateFields } from "./state.js";
import { pathJson, plain, sensitiveParts, typeJson, unknownParts } from "./values.js";

/** What `show -json` prints for a plan: Terraform's format 1.2. Sensitive values are in clear. */
export function planJson(plan: Plan, configuration: Configuration): string {
  // A move alone is among the planned changes already, except in a plan that has none of those.
  const drift = plan.drift.filter(({ action }) => action !== "no-op" || plan.mode === "refresh-only");
  return stringifyJson({
    format_version: "1.2",
    terraform_version: LANGUAGE_VERSION,
    variables: mapField(variablesOf(plan, configuration), (value) => ({ value: plain(value) })),
    planned_values: plannedValues(plan),
    resource_drift: listField(drift.filter(isReported), resourceChangeFields),
    resource_changes: listField(plan.changes.filter(isReported), resourceChangeFields),
    deferred_changes: listField(plan.deferred, ({ reason, change }) => ({
      reason,
      resource_change: resourceChangeFields(change),
    })),
    output_changes: mapField(byName(plan.outputs), outputChangeFields),
    component_changes: listField(plan.stack?.components ?? [], (change) => ({
      address: change.address.text,
      actions: [change.action],
      deferred: change.deferred,
      complete: change.complete,
      depends_on: change.dependencies,
    })),
    prior_state: stateFields({ ...plan.priorState, checks: [] }, plan.schemas),
    configuration: configurationFields(configuration, plan.schemas),
    relevant_attributes: listField(plan.relevantAttributes, ({ resource, path }) => ({
      resource,
      attribute: pathJson(path),
    })),
    checks: checksJson(plan.checks),
    timestamp: plan.timestamp,
    applyable: plan.applyable,
    complete: plan.complete,
    errored: plan.errored,
  });
}

function variablesOf(plan: Plan, { module }: Configuration): Map<string, Value> {
  const values = new Map(plan.variables);
  for (const [name, variable] of module.variables) {
    if (!values.has(name) && variable.default) values.set(name, variable.default);
  }
  return values;
}

function byName(outputs: readonly OutputChange[]): [string, OutputChange][] {
  return outputs.map((output) => [output.name, output]);
}

function plannedValues(plan: Plan): Fields {
  const outputs = plan.outputs.filter(({ action }) => action !== "delete");
  const remaining = plan.changes
    .filter(({ action, deposedKey }) => action !== "delete" && deposedKey === undefined)
    .sort((a, b) => compareText(a.address.text, b.address.text));
  return {
    outputs: mapField(byName(outputs), ({ after, sensitive }) =>
      after.whollyKnown ? { sensitive, type: typeJson(after.type), value: plain(after) } : { sensitive },
    ),
    root_module: moduleJson(groupByModule(remaining), (change) => {
      const schema = schemaOf(change, plan.schemas);
      const { after, afterIdentity } = change;
      return {
        address: change.address.text,
        ...instanceFields(change),
        schema_version: schema.version,
        values:
          after.kind === "object" && [...after.entries.values()].some(({ kind }) => kind !== "unknown")
            ? plain(after)
            : undefined,
        sensitive_values: sensitiveParts(asPlannedValue(change, schema.block)),
        identity_schema_version: identityJson(afterIdentity) ? schema.identity?.version : undefined,
        identity: identityJson(afterIdentity),
      };
    }),
  };
}

/**
 * Terraform's `planned_values` omits the schema's sensitive flags for an object that was planned a second time, to be
 * replaced. We follow it only where there is no value to give away.
 */
function asPlannedValue({ action, reason, after }: ResourceChange, block: BlockSchema): Value {
  if (!isReplacement(action) || reason === "replace_because_tainted" || !after.deepMarks) return after;
  const flagged = new Set(sensitivePaths(block, after).map(formatPath));
  return transformValue(after, (part, path) => {
    const isEmpty = part.kind === "null" || part.kind === "unknown";
    return isEmpty && part.marks && flagged.has(formatPath(path)) ? unmarked(part) : part;
  });
}

function resourceChangeFields(change: ResourceChange): Fields {
  const { address, before, after, importing } = change;
  return {
    address: address.text,
    previous_address: change.previousAddress?.text,
    module_address: address.module.text || undefined,
    ...instanceFields(change),
    deposed: change.deposedKey,
    change: {
      actions: change.action.split("-then-"),
      before: plain(before),
      after: plain(after),
      after_unknown: after.whollyKnown ? {} : unknownParts(after),
      before_sensitive: sensitiveParts(before),
      after_sensitive: sensitiveParts(after),
      replace_paths: listField(change.replacePaths, pathJson),
      importing: importing && ("id" in importing ? { id: importing.id } : { identity: plain(importing.identity) }),
      generated_config: change.generatedConfig,
      before_identity: identityJson(change.beforeIdentity),
      after_identity: identityJson(change.afterIdentity),
    },
    action_reason: change.reason,
  };
}

function identityJson(identity: Value | undefined): unknown {
  return identity?.kind === "object" ? plain(identity) : undefined;
}

function outputChangeFields({ action, before, after, sensitive }: OutputChange): Fields {
  return {
    actions: [action],
    before: plain(before),
    after: after.kind === "unknown" ? undefined : plain(after),
    after_unknown: after.whollyKnown ? false : unknownParts(after),
    before_sensitive: sensitive,
    after_sensitive: sensitive,
  };
}
