import type { ProviderSource } from "../addresses/index.js";
import type { Diagnostic } from "../diagnostics/index.js";
import type { Environment, ProviderBinary } from "../providers/index.js";

/** Files' hashes, in memory and on disk. A thread keeps one for its whole life. */
export declare class FileHashes {
  constructor(cacheDirectory: string);
}

/** A root module's directory and the providers that it needs. */
export interface Project {
  /** An absolute path. It holds `.terraform.lock.hcl` and, unless `TF_DATA_DIR` says otherwise, `.terraform`. */
  readonly directory: string;
  readonly environment: Environment;
  /** Version constraints, as written. A provider that only the state names has none. The built-in one is ignored. */
  readonly requirements: ReadonlyMap<ProviderSource, readonly string[]>;
  readonly hashes: FileHashes;
}

export interface InstallOptions {
  /** Choose the newest allowed versions, whatever the lock file says. */
  readonly upgrade?: boolean | undefined;
  /** `-lockfile=readonly`: a selection that the lock file lacks is an error. */
  readonly readonlyLockFile?: boolean | undefined;
  /** `-plugin-dir`: search these mirrors and no others. */
  readonly pluginDirectories?: readonly string[] | undefined;
  readonly emit?: ((event: InstallEvent) => void) | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** Each provider is `finding`, then either `reused`, or `installing` and `installed`, unless it fails. */
export type InstallEvent =
  | { readonly kind: "finding"; readonly source: ProviderSource; readonly constraints: string }
  | { readonly kind: "reused" | "installing" | "installed"; readonly source: ProviderSource; readonly version: string };

export interface InstallResult {
  readonly diagnostics: readonly Diagnostic[];
  /** The selected providers. Empty after an error. */
  readonly providers: readonly LockedProvider[];
  readonly lockFile: "created" | "updated" | "unchanged";
}

export interface LockedProvider {
  readonly source: ProviderSource;
  readonly version: string;
  /** In canonical form; empty if there are none. */
  readonly constraints: string;
  readonly hashes: readonly string[];
}

/** The provider part of `init`. It never rejects for a user's mistake, and after an error the lock file is as it was. */
export declare function installProviders(project: Project, options?: InstallOptions): Promise<InstallResult>;

/** For one run: finds the installed provider that the lock file selects, and verifies it. */
export declare function createLocator(project: Project): (source: ProviderSource) => Promise<ProviderBinary>;
