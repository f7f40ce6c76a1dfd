import type { StateHolder } from "./holder.js";

/** A place that keeps one state for each workspace. Its methods reject with a `StateError`. */
export interface StateBackend {
  /** The default workspace, which always exists, and then the others in order. */
  workspaces(): Promise<readonly string[]>;
  /** The name is valid, and not yet in use. */
  createWorkspace(name: string): Promise<void>;
  /** Removes its state and all that is kept beside it. The caller holds that state's lock. */
  deleteWorkspace(name: string): Promise<void>;
  /** The workspace need not exist: storing its state creates it. */
  holder(workspace: string, backup?: Backup): StateHolder;
}

/**
 * Where a backend that keeps no history puts the version that a write replaces: in the one backup, in a new file named
 * for the time, nowhere, or in a file that is named relative to the root module.
 */
export type Backup = "latest" | "dated" | "none" | { readonly path: string };
