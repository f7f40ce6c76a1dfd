import { join, resolve } from "node:path";
import { error } from "../diagnostics/index.js";
import type { Environment } from "../providers/index.js";
import { readIfPresent } from "./files/durable.js";
import { attempt, StateError } from "./holder.js";

export const DEFAULT_WORKSPACE = "default";

/** Where `init` keeps what it installs: `.terraform`, unless `TF_DATA_DIR` says otherwise. */
export function dataDirectory(rootDirectory: string, environment: Environment): string {
  return resolve(rootDirectory, environment.TF_DATA_DIR || ".terraform");
}

/** The workspace that `TF_WORKSPACE` names, or that `terraform workspace select` chose. */
export async function currentWorkspace(rootDirectory: string, environment: Environment): Promise<string> {
  const selection = join(dataDirectory(rootDirectory, environment), "environment");
  const name =
    environment.TF_WORKSPACE ||
    (await attempt("Cannot read the selected workspace", () => readIfPresent(selection)?.toString().trim())) ||
    DEFAULT_WORKSPACE;
  // It becomes a directory's name.
  if (/^[\w$&+.:=@~-]+$/.test(name) && name !== "." && name !== "..") return name;
  const detail = `${JSON.stringify(name)} cannot name a workspace. Use letters, digits, "-", "_" and ".".`;
  throw new StateError([error("Invalid workspace name", detail)]);
}
