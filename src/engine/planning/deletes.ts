import { blockOf } from "../../addresses/index.js";
import { error } from "../../diagnostics/index.js";
import type { Scope } from "../../hcl/index.js";
import type { ActionReason, ResourceChange } from "../../plan/index.js";
import type { StoredObject } from "../../state/index.js";
import { evaluateFlag } from "../evaluation/conditions.js";
import { keyFits } from "../evaluation/expansion.js";
import type { ResourceNode } from "../graph/nodes.js";
import { proposeDelete } from "../objects/propose.js";
import { Subject } from "../objects/subject.js";
import { removalOf } from "../refactoring/removals.js";
import { Deferral, orDeferral } from "../walk/deferral.js";
import { addChange, deferUnplannedDelete, followsDeferred } from "./deferring.js";
import type { Planner } from "./planner.js";

/** Plans the end of stored objects: they are deposed, no longer declared, or being destroyed. */
export async function planRemovals(planner: Planner, objects: readonly StoredObject[]): Promise<void> {
  const { limiter } = planner.walk.run;
  await limiter.each(objects, async (object) => {
    if (!planner.selection.includes(object.address)) return;
    if (object.address.resource.mode !== "managed") return planner.prior.remove(object);
    const outcome = await orDeferral(() => limiter.run(() => planRemoval(planner, object)));
    if (outcome instanceof Deferral) deferUnplannedDelete(planner, object, outcome);
  });
}

async function planRemoval(planner: Planner, object: StoredObject): Promise<void> {
  const { walk, prior, options } = planner;
  const { address, deposedKey } = object;
  const node = walk.graph.resources.get(blockOf(address));
  const subject = await Subject.ofStored(walk, object, node);
  // As in Terraform, a destroy does not look at `removed` blocks.
  const removal =
    node || options.mode === "destroy" ? undefined : removalOf(walk.run.context.configuration, blockOf(address));
  const deletes = node?.resource.lifecycle.destroy ?? removal?.block.destroy ?? !object.skipDestroy;
  const current = await (deletes ? prior.load(subject) : prior.loadUnrefreshed(subject));
  if (!current || options.mode === "refresh-only" || planner.beforeDestroy) return;

  const isOrphan = deposedKey === undefined && options.mode === "normal";
  const { dependencies, createBeforeDestroy } = current.stored;
  // A destroy creates nothing, so there no delete is late.
  const late = options.mode === "normal" && (createBeforeDestroy || deposedKey !== undefined);
  const change: ResourceChange = {
    address,
    deposedKey,
    // For a destroy, a move is part of the refresh that has gone before.
    previousAddress: options.mode === "destroy" && options.refresh ? undefined : prior.originOf(address),
    provider: subject.providerAddress,
    action: deletes ? "delete" : "forget",
    reason: isOrphan ? orphanReason(planner, object, node) : undefined,
    // Terraform shows an orphan as it was stored, and leaves what refresh found to the drift.
    before: isOrphan ? current.remembered : current.value,
    after: subject.absent,
    beforeIdentity: current.identity,
    replacePaths: [],
    privateData: deletes ? await proposeDelete(subject, current) : undefined,
    deletion: deletes ? { dependencies, createBeforeDestroy: late } : undefined,
  };
  addChange(planner, change, followsDeferred(planner, node) ? "deferred_prereq" : undefined);
  if (!deletes || !node || deposedKey !== undefined) return;
  const module = walk.instanceAt(address.module, node.configuration);
  await refuseIfProtected(subject, walk.scope(module, { iteration: { key: address.key } }));
}

export async function refuseIfProtected(subject: Subject, scope: Scope): Promise<void> {
  const guard = subject.resource?.lifecycle.preventDestroy;
  if (!guard) return;
  const isProtected = await subject.walk.evaluate(subject.key, (diagnostics) => {
    const flag = evaluateFlag(guard, "prevent_destroy", scope, diagnostics);
    if (flag === undefined && diagnostics.length === 0) {
      diagnostics.push(
        error("prevent_destroy is not known", `It must be known before ${subject.key} can be deleted.`, guard.range),
      );
    }
    return flag;
  });
  if (!isProtected) return;
  throw subject.halt(
    "Object is protected from deletion",
    `This plan would delete ${subject.key}, whose block sets prevent_destroy. Lift that, or leave the object out with -target or -exclude.`,
  );
}

function orphanReason(
  { walk, prior }: Planner,
  { address }: StoredObject,
  node: ResourceNode | undefined,
): ActionReason {
  if (!node) return prior.originOf(address) ? "delete_because_no_move_target" : "delete_because_no_resource_config";
  if (!walk.findInstance(address.module)) return "delete_because_no_module";
  if (!keyFits(node.resource.repetition, address.key)) return "delete_because_wrong_repetition";
  if (address.key === undefined) return "delete_because_enabled_false";
  return typeof address.key === "number" ? "delete_because_count_index" : "delete_because_each_key";
}
