/** All that it takes to open a local state again. Paths are absolute. */
export interface SharedFile {
  readonly path: string;
  readonly backup: Backup;
}

/**
 * Where a backend that keeps no history puts the version that a write replaces: in the one backup, in a new file named
 * for the time, nowhere, or in a file that is named relative to the root module.
 */
export type Backup = "latest" | "dated" | "none" | { readonly path: string };
