import { type Diagnostic, error } from "../../diagnostics/index.js";
import { statesEqual } from "../diff.js";
import { EMPTY_STATE, kindOfState, type State } from "../state.js";

/** Why `incoming` is not a later version of `current`, if something could be lost by taking it for one. */
export function overwriteConflict(current: State, incoming: State): Diagnostic | undefined {
  const conflict = (summary: string, detail: string): Diagnostic =>
    error(summary, `${detail} If it is meant to replace that state, force it.`);
  // States from before lineages cannot be compared.
  if ((!kindOfState(current) && current.outputs.size === 0) || !current.lineage || !incoming.lineage) return;
  if (incoming.lineage !== current.lineage) {
    const [given, stored] = [incoming, current].map(({ lineage }) => JSON.stringify(lineage));
    return conflict("The states are unrelated", `The given state has the lineage ${given}, the stored one ${stored}.`);
  }
  if (incoming.serial < current.serial) {
    const detail = `The given state has serial ${incoming.serial}, and the stored one is at ${current.serial}.`;
    return conflict("The stored state is newer", detail);
  }
  if (incoming.serial > current.serial || statesEqual(current, incoming)) return;
  return conflict("The states have diverged", `The given state and the stored one differ at serial ${current.serial}.`);
}

/** The state that stands in place of `current` afterwards. As in Terraform, other content raises the given serial. */
export function overwritten(current: State, incoming: State, freshLineage: string): State {
  const rises = current !== EMPTY_STATE && !statesEqual(current, incoming);
  return {
    ...incoming,
    lineage: incoming.lineage || current.lineage || freshLineage,
    serial: incoming.serial + Number(rises),
    keptRecords: current.keptRecords,
  };
}
