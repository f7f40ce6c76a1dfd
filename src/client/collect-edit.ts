import type { Diagnostic } from "../gen/furrow/v1/common_pb.js";
import type { EditedAddress, EditSummary } from "../gen/furrow/v1/edit_pb.js";
import type { AppliedChange, EditStateResponse } from "../gen/furrow/v1/state_pb.js";
import type { HeldState } from "./held-state.js";

export interface CollectEditOptions {
  /** The state that the request gave. It gets the whole edit or none of it. */
  readonly state?: HeldState | undefined;
  /** The same, for the request's destination. */
  readonly destination?: HeldState | undefined;
}

export interface CollectedEdit {
  readonly diagnostics: readonly Diagnostic[];
  readonly edited: readonly EditedAddress[];
  /** Undefined if the edit failed. */
  readonly summary: EditSummary | undefined;
}

/** Reads what `editState` returns to its end. */
export async function collectEdit(
  stream: AsyncIterable<EditStateResponse>,
  options: CollectEditOptions = {},
): Promise<CollectedEdit> {
  const responses: EditStateResponse[] = [];
  const pending: AppliedChange[] = [];
  for await (const response of stream) {
    responses.push(response);
    const { patch } = response;
    if (patch?.change) pending.push(patch.change);
    if (!patch?.last) continue;
    const state = patch.destination ? options.destination : options.state;
    for (const change of pending.splice(0)) state?.fold(change);
  }
  return {
    diagnostics: responses.flatMap(({ diagnostics }) => diagnostics),
    edited: responses.flatMap(({ edited }) => edited),
    summary: responses.at(-1)?.summary,
  };
}
