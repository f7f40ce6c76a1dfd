import { StateError, type StateHolder } from "../../backends/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import { Detail } from "../../gen/furrow/v1/run_pb.js";
import { EditStateResponseSchema } from "../../gen/furrow/v1/state_pb.js";
import { type StateEdit, withStateEdit } from "../../runs/index.js";
import {
  changeToRecord,
  diffStates,
  discardedRecordKeys,
  EMPTY_STATE,
  headerRecord,
  type RecordPatch,
  type State,
  type StateChange,
  StateDraft,
  statesEqual,
  stateToRecords,
} from "../../state/index.js";
import type { ClientState, StateRole, StateSource } from "../jobs.js";
import { describeStateChange } from "../wire/applied-change.js";
import { listPieces, recordSize } from "./pieces.js";
import { holderWithoutLoading } from "./states.js";
import type { Task } from "./task.js";

/** Does the work with the state locked, and with all that a failed run left in its journal. */
export async function withEditedState<T>(
  task: Task,
  source: StateSource,
  role: StateRole,
  timeoutMs: number,
  work: (edit: StateEdit) => Promise<T>,
): Promise<T> {
  const holder: StateHolder = await holderWithoutLoading(task, source, async (state) => {
    if (source.kind === "client") await deliver(task, source, role, await holder.read(), state);
  });
  return withStateEdit(holder, { runId: task.job.id, timeoutMs, signal: task.link.signal }, work);
}

/** The next version of the state, or the state itself if the changes come to nothing. */
export function changedState({ state, next }: StateEdit, changes: readonly StateChange[]): State {
  const draft = new StateDraft(state);
  for (const change of changes) draft.apply(change);
  const result = draft.snapshot();
  return statesEqual(state, result) ? state : { ...result, ...next };
}

/** Stores the result of an edit, if it is one. */
export function storeState(edit: StateEdit, result: State, warnings: Diagnostics): Promise<void> {
  return result === edit.state ? edit.settle(warnings) : edit.replace(result, warnings);
}

/** Sends a client the patches from the state that it has to the edited one. */
async function deliver(task: Task, source: ClientState, role: StateRole, stored: State, state: State): Promise<void> {
  const destination = role === "destination";
  const changes = diffStates(source.clientHasRecords ? stored : EMPTY_STATE, state);
  const items = changes.map((change) => ({ change, record: changeToRecord(change) }));
  for (const piece of listPieces(items, ({ record }) => recordSize(record))) {
    const raw = piece.map(({ record }) => record);
    const descriptions = piece.flatMap(
      ({ change, record }) =>
        describeStateChange(change, record.key, () => undefined, { detail: Detail.ACTIONS }) ?? [],
    );
    task.send(EditStateResponseSchema, { patch: { destination, change: { raw, descriptions } } });
  }
  const raw = [...otherRecords(source, state), headerRecord(state)];
  task.send(EditStateResponseSchema, { patch: { destination, change: { raw }, last: true } });

  if (await task.link.call("deliver", source.retained ? stateToRecords(state) : undefined, role)) return;
  throw new StateError([
    error("The state did not reach its holder", "The client stopped reading this edit's patches."),
  ]);
}

/** The records that a later release wrote: those to let go of, or those that the client does not have yet. */
function otherRecords({ clientHasRecords, content }: ClientState, state: State): RecordPatch[] {
  if (!clientHasRecords) return Array.from(state.keptRecords ?? [], ([key, value]) => ({ key, value }));
  const keys = "records" in content ? content.records.map(({ key }) => key) : [];
  return discardedRecordKeys(keys).map((key) => ({ key, value: undefined }));
}
