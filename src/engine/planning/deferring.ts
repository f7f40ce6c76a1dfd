import { blockOf, hasUnknownKey } from "../../addresses/index.js";
import type { DeferralReason, ResourceChange } from "../../plan/index.js";
import { impliedType, plannedDataObject, withoutWriteOnly } from "../../schema/index.js";
import type { StoredObject } from "../../state/index.js";
import { DYNAMIC_NULL, nullValue, unmarkedDeep, type Value } from "../../values/index.js";
import { bindingOf, type ResourceNode } from "../graph/nodes.js";
import { configOf } from "../objects/configuration.js";
import { marked, sensitivePathsOf, storedValue } from "../objects/stored.js";
import type { Declared } from "../objects/subject.js";
import type { Deferral } from "../walk/deferral.js";
import type { Planner } from "./planner.js";

/** Why an instance has to wait for a later round, whatever its provider says. */
export function reasonToDefer(planner: Planner, { node, address }: Declared): DeferralReason | undefined {
  if (!planner.options.allowDeferral) return undefined;
  if (hasUnknownKey(address.text)) return "instance_count_unknown";
  return followsDeferred(planner, node) ? "deferred_prereq" : undefined;
}

/** One deferred instance holds back every instance of each block that depends on its block. */
export function followsDeferred({ walk, reach, options }: Planner, node: ResourceNode | undefined): boolean {
  if (options.deferEverything) return true;
  return (
    node !== undefined &&
    walk.deferredBlocks.size > 0 &&
    reach.addressesOf(node).some((block) => walk.deferredBlocks.has(block))
  );
}

/** Adds a change to the plan: to be carried out, or as deferred if there is a reason. */
export function addChange(
  { walk, changes }: Planner,
  change: ResourceChange,
  reason: DeferralReason | undefined,
): void {
  if (!reason) {
    changes.add(change);
    return;
  }
  walk.deferredBlocks.add(blockOf(change.address));
  changes.defer(change, reason);
}

/** Defers an instance whose provider could not plan it. What it would compute is unknown. */
export async function deferUnplanned(
  planner: Planner,
  instance: Declared,
  { reason, planned }: Deferral,
): Promise<Value> {
  const { node, address } = instance;
  const { schema, provider } = bindingOf(node);
  const config = await configOf(planner.walk, instance);
  const guess = planned?.kind === "object" ? planned : plannedDataObject(schema.block, unmarkedDeep(config));
  const after = marked(schema, withoutWriteOnly(schema.block, guess), sensitivePathsOf(config));
  const stored = address.resource.mode === "managed" ? planner.prior.draft.get(address.text) : undefined;
  const action = address.resource.mode === "data" ? "read" : stored ? "update" : "create";
  const before = (stored && storedValue(stored, schema)) ?? nullValue(impliedType(schema.block));
  addChange(planner, { address, provider: provider.node.provider, action, before, after, replacePaths: [] }, reason);
  return after;
}

export function deferUnplannedDelete(planner: Planner, object: StoredObject, { reason }: Deferral): void {
  const { address, deposedKey, provider } = object;
  const schema = planner.walk.run.schemas.get(provider.source)?.resource("managed", address.resource.type);
  const before = storedValue(object, schema) ?? DYNAMIC_NULL;
  addChange(
    planner,
    { address, deposedKey, provider, action: "delete", before, after: nullValue(before.type), replacePaths: [] },
    reason,
  );
}

/**
 * Why a delete has to wait, once the walk has found all that is deferred: its module instance may yet be declared, or
 * an object that stays for now still depends on it.
 */
export function deleteDeferrals({ walk, prior }: Planner): (change: ResourceChange) => DeferralReason | undefined {
  const staying = [...prior.draft.objects.values()].filter(
    ({ address }) => walk.deferredBlocks.has(blockOf(address)) || walk.isUndecided(address.module),
  );
  const needed = new Set(staying.flatMap(({ dependencies }) => dependencies));
  return ({ address }) => {
    if (walk.isUndecided(address.module)) return "instance_count_unknown";
    return needed.has(blockOf(address)) ? "deferred_prereq" : undefined;
  };
}
