import { resolve } from "node:path";
import type { InitializeParams } from "vscode-languageserver";
import type { Client } from "../../client/index.js";
import { pathOf } from "./documents.js";

type PlanRequest = Parameters<Client["plan"]>[0];

/** For whom the daemon works. */
export interface Caller {
  /** The environment's. */
  readonly variables: Record<string, string>;
  /** The daemon's workspace that holds the state, in place of the backend. */
  readonly workspace: string | undefined;
}

export interface Settings {
  /** The editor's folders. */
  readonly folders: readonly string[];
  /** Directories that the user names as root modules. */
  readonly rootModules: readonly string[];
  readonly variables: Record<string, string>;
  readonly state: PlanRequest["state"];
}

/** Throws if the editor's options are malformed. */
export function settingsOf(params: InitializeParams, { variables, workspace }: Caller): Settings {
  const uris = params.workspaceFolders?.map(({ uri }) => uri) ?? (params.rootUri ? [params.rootUri] : []);
  const folders = uris.flatMap((uri) => pathOf(uri) ?? []);
  const rootModules: unknown = params.initializationOptions?.rootModules ?? [];
  if (!Array.isArray(rootModules) || !rootModules.every((path) => typeof path === "string"))
    throw new Error("The option rootModules must be a list of directories.");
  return {
    folders,
    rootModules: rootModules.map((path) => resolve(folders[0] ?? ".", path)),
    variables,
    state: workspace ? { ref: { case: "workspace", value: { name: workspace } } } : undefined,
  };
}
