import type { StateHolder } from "../../backends/index.js";
import { type Diagnostic, error } from "../../diagnostics/index.js";
import type { SavedPlan } from "../../plan/index.js";
import type { StateEdit } from "../../runs/index.js";
import { statesEqual } from "../../state/index.js";

/** Why the plan is not for this state. */
export function mismatches(saved: SavedPlan, edit: StateEdit, holder: StateHolder, workspace: string): Diagnostic[] {
  const { state } = edit;
  const planned = saved.plan.storedState;
  const stale = (reason: string): Diagnostic[] => [error("The plan is stale", `${reason} Plan again.`)];
  const misplaced = (reason: string): Diagnostic[] => [error("The plan is for another state", reason)];
  if (saved.workspace !== workspace) {
    return misplaced(`It was made in the workspace "${saved.workspace}", and this is "${workspace}".`);
  }
  // One state that was never stored looks like any other, so only its place can tell them apart.
  if (planned.lineage === "" && saved.stateLocation !== holder.location) {
    return misplaced(`It was made for ${saved.stateLocation}, not for ${holder.location}.`);
  }
  if (planned.lineage === "" && state.lineage !== "") return stale("The state was first stored after it was made.");
  if (planned.lineage !== state.lineage) {
    return misplaced(`It was made from a state with the lineage ${planned.lineage}, which this state does not have.`);
  }
  if (planned.serial !== state.serial) {
    return stale(`It was made from serial ${planned.serial} of the state, which is now at serial ${state.serial}.`);
  }
  // A success would end their warnings, which nobody who approved this plan has seen.
  if (edit.interruptions > (saved.interruptions ?? 0))
    return stale("An apply has been interrupted, which it did not warn of.");
  return statesEqual(planned, state) ? [] : stale("The state has been edited since it was made.");
}
