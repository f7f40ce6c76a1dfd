import { type Diagnostics, decodeText } from "../diagnostics/index.js";
import { readStateFile, type State } from "../state/index.js";
import { StateError } from "./holder.js";

/** Throws a `StateError` unless the bytes are a state file, or empty. */
export function parseStateFile(name: string, bytes: Uint8Array): State {
  const diagnostics: Diagnostics = [];
  const file = decodeText(name, bytes, diagnostics);
  const state = file && readStateFile(file, diagnostics);
  if (!state) throw new StateError(diagnostics);
  return state;
}
