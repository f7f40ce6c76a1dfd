// Addresses and changes, as Terraform's machine-readable UI spells them.

import { Action, type ObjectAddress, type ResourceChange } from "../../../client/index.js";

const ACTIONS = new Map([
  [Action.CREATE, "create"],
  [Action.READ, "read"],
  [Action.UPDATE, "update"],
  [Action.DELETE, "delete"],
  [Action.FORGET, "remove"],
  [Action.DELETE_THEN_CREATE, "replace"],
  [Action.CREATE_THEN_DELETE, "replace"],
  [Action.CREATE_THEN_FORGET, "replace"],
]);

/** The other reasons are spelled as in the JSON plan. */
const REASONS = new Map([
  ["replace_because_tainted", "tainted"],
  ["replace_because_cannot_update", "cannot_update"],
  ["replace_by_request", "requested"],
  ["replace_by_triggers", "replace_triggered_by"],
]);

export function actionName(action: Action): string {
  return ACTIONS.get(action) ?? "noop";
}

export function changeAction({ action, previousAddress, importing }: ResourceChange): string {
  return ACTIONS.get(action) ?? (previousAddress ? "move" : importing ? "import" : "noop");
}

export function changeJson(change: ResourceChange): object {
  const { importing, reason } = change;
  return {
    resource: addressJson(change.address),
    previous_resource: addressJson(change.previousAddress),
    action: changeAction(change),
    reason: REASONS.get(reason) ?? (reason || undefined),
    importing: importing && { id: importing.by.case === "id" ? importing.by.value : undefined },
    generated_config: change.generatedConfig || undefined,
  };
}

export function addressJson(address: ObjectAddress | undefined): object | undefined {
  if (!address) return undefined;
  const { text, module, type } = address;
  return {
    addr: text,
    module,
    resource: module ? text.slice(module.length + 1) : text,
    implied_provider: type.split("_", 1)[0],
    resource_type: type,
    resource_name: address.name,
    resource_key: address.instance.value ?? null,
  };
}
