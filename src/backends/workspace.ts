import { join, resolve } from "node:path";
import { error } from "../diagnostics/index.js";
import type { Environment } from "../providers/index.js";
import { readIfPresent, writeDurably } from "./files/durable.js";
import { attempt, StateError } from "./holder.js";

export const DEFAULT_WORKSPACE = "default";

/** Where `init` keeps what it installs: `.terraform`, unless `TF_DATA_DIR` says otherwise. */
export function dataDirectory(rootDirectory: string, environment: Environment): string {
  return resolve(rootDirectory, environment.TF_DATA_DIR || ".terraform");
}

/** The workspace that runs use. */
export async function currentWorkspace(rootDirectory: string, environment: Environment): Promise<string> {
  return checkedWorkspaceName(await selectedWorkspace(rootDirectory, environment));
}

/** What `TF_WORKSPACE` names, or else what was last selected. That may be no valid name, and can still be left. */
export async function selectedWorkspace(rootDirectory: string, environment: Environment): Promise<string> {
  if (environment.TF_WORKSPACE) return checkedWorkspaceName(environment.TF_WORKSPACE);
  const read = (): string | undefined => readIfPresent(selectionFile(rootDirectory, environment))?.toString().trim();
  return (await attempt("Cannot read the selected workspace", read)) || DEFAULT_WORKSPACE;
}

export function selectWorkspace(rootDirectory: string, environment: Environment, name: string): Promise<void> {
  const path = selectionFile(rootDirectory, environment);
  return attempt("Cannot select the workspace", () => writeDurably(path, name, 0o644));
}

/** Throws a `StateError` unless the name can be a directory's, and a part of a URL. */
export function checkedWorkspaceName(name: string): string {
  if (/^[\w$&+.:=@~-]+$/.test(name) && name !== "." && name !== "..") return name;
  const detail = `${JSON.stringify(name)} cannot name a workspace. Use letters, digits, "-", "_" and ".".`;
  throw new StateError([error("Invalid workspace name", detail)]);
}

function selectionFile(rootDirectory: string, environment: Environment): string {
  return join(dataDirectory(rootDirectory, environment), "environment");
}
