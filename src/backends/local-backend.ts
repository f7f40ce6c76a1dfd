import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { devNull } from "node:os";
import { isAbsolute, join, normalize, relative, resolve, sep } from "node:path";
import type { Boundary } from "../confinement/index.js";
import { error, type Range } from "../diagnostics/index.js";
import { compareText } from "../values/index.js";
import type { StateBackend } from "./backend.js";
import { attempt, StateError, type StateHolder } from "./holder.js";
import { LocalState } from "./local.js";
import type { Settings } from "./settings/settings.js";
import type { Backup } from "./shared-file.js";
import { defaultStateFile } from "./state-file.js";
import { DEFAULT_WORKSPACE } from "./workspace.js";

export interface RootDirectory {
  readonly rootDirectory: string;
  /** The directory will be removed, and a state in it would be lost. */
  readonly temporary: boolean;
  /** Set for a confined caller. What it refuses is an `OutOfBounds`, wherever a `StateError` can be. */
  readonly boundary?: Boundary | undefined;
}

export class NoLastingDirectory extends StateError {}

/** State files: one for the default workspace, and a directory with one for each of the others. */
export class LocalBackend implements StateBackend {
  readonly hasWorkspaces = true;
  readonly #root: RootDirectory;
  readonly #settings: Settings;
  readonly #range: Range | undefined;

  /** `range` is that of the `backend` block. */
  constructor(root: RootDirectory, settings: Settings, range: Range | undefined) {
    this.#root = root;
    this.#settings = settings;
    this.#range = range;
  }

  workspaces(): Promise<readonly string[]> {
    return attempt("Cannot list the workspaces", () => {
      const directory = this.#locate(workspaceDirectory(this.#settings));
      const entries = existsSync(directory) ? readdirSync(directory, { withFileTypes: true }) : [];
      const names = entries.flatMap((entry) => (entry.isDirectory() ? entry.name : []));
      return [...new Set([DEFAULT_WORKSPACE, ...names.sort(compareText)])];
    });
  }

  createWorkspace(name: string): Promise<void> {
    return attempt("Cannot create the workspace", () => void mkdirSync(this.#directoryOf(name), { recursive: true }));
  }

  deleteWorkspace(name: string): Promise<void> {
    return attempt("Cannot delete the workspace", () => rmSync(this.#directoryOf(name), { recursive: true }));
  }

  holder(workspace: string, backup?: Backup): StateHolder {
    return this.file(statePath(this.#settings, workspace, defaultStateFile(this.#root.rootDirectory)), backup);
  }

  async forceUnlock(): Promise<void> {
    const detail = "A local state's lock ends with its holder. End the process that has it, if one does.";
    throw new StateError([error("Cannot unlock the state", detail)]);
  }

  /** Any state file, by a path that is absolute or relative to the root module. */
  file(given: string, backup: Backup = "latest"): StateHolder {
    const { rootDirectory } = this.#root;
    const path = this.#locate(given);
    const location = path.startsWith(rootDirectory + sep) ? relative(rootDirectory, path) : normalize(given);
    if (typeof backup === "string") return new LocalState(path, location, backup);
    // A backup is renamed into place, which must not happen to a device.
    return new LocalState(path, location, backup.path === devNull ? "none" : { path: this.#locate(backup.path) });
  }

  #directoryOf(workspace: string): string {
    return this.#locate(join(workspaceDirectory(this.#settings), workspace));
  }

  #locate(given: string): string {
    const { rootDirectory, temporary, boundary } = this.#root;
    const path = resolve(rootDirectory, given);
    boundary?.requirePath(path, `The local backend's ${given}`);
    if (!temporary || (isAbsolute(given) && !boundary)) return path;
    const detail =
      `An upload's directory does not last, so a state at ${given} would be lost. ` +
      "Send the state with the request: a new one is an empty list of records.";
    throw new NoLastingDirectory([error("No place for the state", detail, this.#range)]);
  }
}

function statePath(settings: Settings, workspace: string, name = "terraform.tfstate"): string {
  if (workspace === DEFAULT_WORKSPACE) return settings.text("path") ?? name;
  return join(workspaceDirectory(settings), workspace, name);
}

function workspaceDirectory(settings: Settings): string {
  return settings.text("workspace_dir") ?? "terraform.tfstate.d";
}
