import type { StateHolder } from "./holder.js";
import type { Backup } from "./shared-file.js";

/** A place that keeps one state for each workspace. Its methods reject with a `StateError`. */
export interface StateBackend {
  /** False if it keeps only the default one. */
  readonly hasWorkspaces: boolean;
  /** The default workspace, which always exists, and then the others in order. */
  workspaces(): Promise<readonly string[]>;
  /** The name is valid, and not yet in use. */
  createWorkspace(name: string): Promise<void>;
  /** Removes its state and all that is kept beside it. The caller holds that state's lock. */
  deleteWorkspace(name: string): Promise<void>;
  /** The workspace need not exist: storing its state creates it. */
  holder(workspace: string, backup?: Backup): StateHolder;
  /** Removes the lock with this ID, whoever has it. */
  forceUnlock(workspace: string, id: string): Promise<void>;
}
