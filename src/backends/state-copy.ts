import { LANGUAGE_VERSION } from "../config/index.js";
import { type State, writeStateFile } from "../state/index.js";
import { writeDurably } from "./files/durable.js";
import { attempt } from "./holder.js";

/** Saves a state where no backend keeps it, in a file that only its owner can read. */
export function writeStateCopy(path: string, state: State): Promise<void> {
  return attempt("Cannot save a copy of the state", () => writeDurably(path, writeStateFile(state, LANGUAGE_VERSION)));
}
