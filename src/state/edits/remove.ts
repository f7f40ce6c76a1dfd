import type { Target } from "../../addresses/index.js";
import { type Diagnostics, warning } from "../../diagnostics/index.js";
import { objectsIn } from "../select.js";
import type { State } from "../state.js";
import type { Edit } from "./edit.js";

/** Forgets every object in the targets, deposed ones too. What depends on them keeps its stored dependencies. */
export function removeObjects(state: State, targets: readonly Target[], diagnostics: Diagnostics): Edit {
  const selected = objectsIn(state, targets);
  for (const [i, { text }] of targets.entries()) {
    if (selected[i]?.length === 0) diagnostics.push(warning("Not in the state", `The state has nothing at ${text}.`));
  }
  const objects = [...new Set(selected.flat())];
  return {
    changes: objects.map(({ address, deposedKey }) => ({ kind: "delete-object", address, deposedKey })),
    subjects: Array.from(new Set(objects.map(({ address }) => address.text)), (address) => ({ address })),
  };
}
