import type { Plan } from "../../plan/index.js";
import { counted } from "./literals.js";
import type { PlanSections } from "./plan-sections.js";

/** A few words, and a sentence that explains them. */
export type Remark = readonly [lead: string, rest: string];

/** What a reader must know that the diffs do not say. None of it holds text of the user's. */
export function planRemarks(plan: Plan, { drift, deferred, changes, outputs }: PlanSections): Remark[] {
  if (plan.errored) return [["Planning failed.", "This plan is partial, and cannot be applied."]];
  const remarks: Remark[] = [];
  if (changes.length === 0 && (drift.length > 0 || outputs.length > 0 || plan.applyable)) {
    remarks.push(["Only the state changes.", "Applying this plan touches no remote object."]);
  } else if (changes.length === 0 && deferred.length === 0) {
    remarks.push(["No changes.", NOTHING_TO_DO[plan.mode]]);
  }
  if (deferred.length > 0) {
    remarks.push([`${counted(deferred.length, "change")} deferred.`, "Plan again once what they wait for is known."]);
  }
  return remarks;
}

const NOTHING_TO_DO: Readonly<Record<Plan["mode"], string>> = {
  normal: "The remote objects are as the configuration describes them.",
  destroy: "There is nothing to destroy.",
  "refresh-only": "The state agrees with the remote objects.",
};

export const TITLES: Readonly<Record<keyof PlanSections, string>> = {
  drift: "Changed outside since the last apply",
  deferred: "Deferred to a later plan",
  changes: "Planned changes",
  outputs: "Changes to Outputs",
  components: "Components",
  inputs: "Changes to Inputs",
};
