import type { Diagnostics } from "../../diagnostics/index.js";
import {
  changeToRecord,
  diffStates,
  EMPTY_STATE,
  headerRecord,
  type RecordPatch,
  type State,
  StateDraft,
  stateFromRecords,
} from "../../state/index.js";
import type { Plan } from "../plan.js";
import { PlanFormatError } from "../saved-plan.js";

type States = Pick<Plan, "storedState" | "priorState">;

/** Refreshing changes little, so the prior state is stored as its header and the records in which it differs. */
export function priorStatePatches({ storedState, priorState }: States): RecordPatch[] {
  const patches: RecordPatch[] = [headerRecord(priorState)];
  return patches.concat(diffStates(storedState, priorState).map(changeToRecord));
}

/** The two states share the objects in which they agree, and each of those is decoded once. */
export function decodeStates(records: readonly RecordPatch[], patches: readonly RecordPatch[]): States {
  const storedState = readState(records);
  const deletedKeys = new Set(patches.filter(({ value }) => !value).map(({ key }) => key));
  const deleted = readState([headerRecord(storedState), ...records.filter(({ key }) => deletedKeys.has(key))]);
  const put = readState(patches);

  const draft = new StateDraft({ ...storedState, lineage: put.lineage, serial: put.serial });
  for (const change of diffStates(deleted, EMPTY_STATE)) draft.apply(change);
  for (const change of diffStates(EMPTY_STATE, put)) draft.apply(change);
  return { storedState, priorState: draft.snapshot() };
}

function readState(records: readonly RecordPatch[]): State {
  const diagnostics: Diagnostics = [];
  const state = stateFromRecords(records, diagnostics);
  if (state) return state;
  throw new PlanFormatError(
    `The state in the plan cannot be read. ${diagnostics.map(({ detail }) => detail).join(" ")}`,
  );
}
