import type { SecureContext } from "node:tls";
import type { Boundary } from "../../confinement/index.js";
import type { Environment } from "../../providers/index.js";
import type { LockInfo } from "../lock-info.js";
import type { Settings } from "../settings/settings.js";

/** What a remote backend is opened with. Relative paths in its settings start at the root module. */
export interface ServiceOptions {
  readonly settings: Settings;
  readonly environment: Environment;
  readonly rootDirectory: string;
  readonly network: Network;
  /** Set for a confined caller, whose environment names no file and no proxy but the operator's. */
  readonly boundary?: Boundary | undefined;
}

/** How the caller reaches other hosts. */
export interface Network {
  proxyFor(url: URL, environment: Environment): URL | undefined;
  authorities(): Promise<SecureContext>;
}

/** A service that keeps state files. Its methods, and those of its parts, may reject with any error. */
export interface StateService {
  /** What no message may show. It may grow as credentials are found. */
  readonly secrets: readonly (string | undefined)[];
  /** Those that have a state, in any order. Absent if it keeps only one. */
  workspaces?(): Promise<readonly string[]>;
  state(workspace: string): RemoteState;
}

export interface RemoteState {
  /** For users. It holds no credential. */
  readonly location: string;
  /** Tells it from every other state. Its hash names its journal, so it must stay the same from release to release. */
  readonly identity: readonly string[];
  read(): Promise<Uint8Array | undefined>;
  delete(): Promise<void>;
  lock(info: LockInfo): Promise<RemoteLock | Refused>;
  /** Removes that holder's lock, and tells if there was one. Absent if no lock outlasts its holder. */
  readonly unlock?: ((holder: Partial<LockInfo>) => Promise<boolean>) | undefined;
}

export interface RemoteLock {
  write(bytes: Buffer): Promise<void>;
  release(): Promise<void>;
}

export interface Refused {
  /** As much as is known of who has the lock. */
  readonly holder: Partial<LockInfo>;
}
