import { randomUUID } from "node:crypto";
import { join } from "node:path";
import {
  type BackendChange,
  DEFAULT_WORKSPACE,
  NoLastingDirectory,
  type StateHolder,
  writeStateCopy,
} from "../backends/index.js";
import { type Diagnostics, warning } from "../diagnostics/index.js";
import { EMPTY_STATE, type State, statesEqual } from "../state/index.js";
import { type LockWait, readState, withStateEdit } from "./state-edit.js";

// Takes states along from one backend to another. The functions reject with a `StateError`.

export interface StateCopy {
  readonly workspace: string;
  readonly from: StateHolder;
  readonly to: StateHolder;
  /** The destination has objects or outputs of its own, which the copy replaces. */
  readonly overwrites: boolean;
}

/** The states that the new backend lacks. If that has no workspaces, the selected one becomes its only state. */
export async function findCopies(
  { from: source, to: destination }: BackendChange,
  selected: string,
  runId: string,
  warnings: Diagnostics,
): Promise<StateCopy[]> {
  const copies: StateCopy[] = [];
  const names = await source.workspaces().catch((thrown: unknown) => {
    if (thrown instanceof NoLastingDirectory) return [];
    throw thrown;
  });
  for (const workspace of names) {
    const from = source.holder(workspace);
    const state = await readState(from, runId, warnings);
    if (!hasContent(state)) continue;
    if (!destination.hasWorkspaces && workspace !== (source.hasWorkspaces ? selected : DEFAULT_WORKSPACE)) {
      const detail = `The new backend keeps only one state. That of "${workspace}" stays at ${from.location}.`;
      warnings.push(warning("A workspace is left behind", detail));
      continue;
    }
    const to = destination.holder(destination.hasWorkspaces ? workspace : DEFAULT_WORKSPACE);
    const present = await readState(to, runId, warnings);
    if (present.lineage === state.lineage && statesEqual(present, state)) continue;
    copies.push({ workspace, from, to, overwrites: hasContent(present) });
  }
  return copies;
}

/** Under both locks. A state that it replaces is saved in `directory` first. */
export function copyState(
  { from, to }: StateCopy,
  wait: LockWait,
  directory: string,
  warnings: Diagnostics,
): Promise<void> {
  return withStateEdit(from, wait, ({ state }) =>
    withStateEdit(to, wait, async (edit) => {
      const { lineage, serial } = edit.state;
      if (hasContent(edit.state)) {
        const path = join(directory, `replaced-${randomUUID()}.tfstate`);
        await writeStateCopy(path, edit.state);
        warnings.push(warning("A state was replaced", `What ${to.location} held is now in ${path}.`));
      }
      // Within a lineage the serial never falls, or a stale plan could pass for a fresh one.
      await edit.replace(
        lineage === state.lineage ? { ...state, serial: Math.max(state.serial, serial + 1) } : state,
        warnings,
      );
    }),
  );
}

/** Empties a local file that was copied, so that it is never offered again. Its backup keeps what it held. */
export function retireSource({ from }: StateCopy, wait: LockWait, warnings: Diagnostics): Promise<void> {
  return withStateEdit(from, wait, (edit) => edit.replace({ ...EMPTY_STATE, ...edit.next }, warnings));
}

function hasContent({ objects, outputs }: State): boolean {
  return objects.size > 0 || outputs.size > 0;
}
