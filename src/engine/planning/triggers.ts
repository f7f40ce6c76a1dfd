import { resourceInstance, within } from "../../addresses/index.js";
import type { Trigger } from "../../config/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import { applySteps, evaluate, type Scope, type Step } from "../../hcl/index.js";
import { isReplacement, type ResourceChange } from "../../plan/index.js";
import { cached, identical } from "../../values/index.js";
import { instanceKeyOf } from "../graph/reference.js";
import type { Declared } from "../objects/subject.js";
import type { Planner } from "./planner.js";

/** Whether an entry of `replace_triggered_by` fires: its resource is to be updated or replaced, or its attribute to differ. */
export async function isTriggered(planner: Planner, instance: Declared): Promise<boolean> {
  const triggers = instance.node.resource.lifecycle.replaceTriggeredBy;
  if (triggers.length === 0) return false;
  const scope = planner.walk.scope(instance.module, instance);
  return planner.walk.evaluate(instance.address.text, (found) =>
    triggers.some((trigger) => fires(planner, instance, trigger, scope, found)),
  );
}

function fires(
  { changes, walk }: Planner,
  { module }: Declared,
  trigger: Trigger,
  scope: Scope,
  diagnostics: Diagnostics,
): boolean {
  if (walk.deferredBlocks.has(within(module.address.path, trigger.resource.text))) return false;
  const steps = trigger.steps.map(
    (step): Step =>
      step.kind === "computed"
        ? { kind: "index", key: evaluate(step.key, scope, diagnostics), range: step.key.range }
        : step,
  );
  if (walk.settings.allowDeferral && steps.some((step) => step.kind === "index" && !step.key.whollyKnown)) return false;
  const key = instanceKeyOf(steps[0]);
  const path = key === undefined ? steps : steps.slice(1);
  const address = resourceInstance(module.address, trigger.resource, key);
  const own = changes.at(address.text);
  const all = changes.found.inModule(within(module.address.path, trigger.resource.text), module.address);
  const first = key === undefined ? (own ?? all[0]) : own;
  if (!first) {
    diagnostics.push(error("Trigger names nothing", `${address.text} has no instance in this plan.`, trigger.range));
    return false;
  }
  if (path.length === 0) return key === undefined ? anyAltered(all) : alters(first);
  return (
    alters(first) && !identical(applySteps(first.before, path, diagnostics), applySteps(first.after, path, diagnostics))
  );
}

const altered = new WeakMap<readonly ResourceChange[], boolean>();

/** A block's changes are complete before anything asks, and each instance of a dependent block asks the same. */
function anyAltered(changes: readonly ResourceChange[]): boolean {
  return cached(altered, changes, () => changes.some(alters));
}

function alters({ action }: ResourceChange): boolean {
  return action === "update" || isReplacement(action);
}
