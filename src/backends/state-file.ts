import { existsSync, readdirSync } from "node:fs";
import { isStackFile } from "../config/index.js";
import { type Diagnostics, decodeText } from "../diagnostics/index.js";
import { readStateFile, type State } from "../state/index.js";
import { StateError } from "./holder.js";

/** What a stack has in place of `terraform.tfstate`. */
export const STACK_STATE_FILE = "furrow.stackstate";

export function defaultStateFile(rootDirectory: string): string {
  const isStack = existsSync(rootDirectory) && readdirSync(rootDirectory).some(isStackFile);
  return isStack ? STACK_STATE_FILE : "terraform.tfstate";
}

/** Throws a `StateError` unless the bytes are a state file, or empty. */
export function parseStateFile(name: string, bytes: Uint8Array): State {
  const diagnostics: Diagnostics = [];
  const file = decodeText(name, bytes, diagnostics);
  const state = file && readStateFile(file, diagnostics);
  if (!state) throw new StateError(diagnostics);
  return state;
}
