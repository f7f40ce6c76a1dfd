import { join, resolve } from "node:path";
import type { ProviderSource } from "../addresses/index.js";
import type { Boundary } from "../confinement/index.js";
import type { Environment } from "../providers/index.js";
import type { FileHashes } from "./file-hashes.js";

/** Where, and for whom, something is installed. */
export interface Site {
  /** An absolute path. It holds `.terraform.lock.hcl` and, unless `TF_DATA_DIR` says otherwise, `.terraform`. */
  readonly directory: string;
  /** The caller's. Nothing here reads the daemon's own. */
  readonly environment: Environment;
  /** Set for a confined caller. */
  readonly boundary?: Boundary | undefined;
  /** For each download and each clone. */
  readonly maxDownloadMb?: number | undefined;
}

/** A root module's directory and the providers that it needs. */
export interface Project extends Site {
  /** Version constraints, as written. A provider that only the state names has none. The built-in one is ignored. */
  readonly requirements: ReadonlyMap<ProviderSource, readonly string[]>;
  readonly hashes: FileHashes;
  /** The daemon's, which all projects share. */
  readonly cacheDirectory: string;
}

export const DEFAULT_DATA_DIRECTORY = ".terraform";
/** In `modules` there. It holds packages until they have been checked, and git runs in it. */
export const FETCHING_DIRECTORY = ".fetching";

const GO_SYSTEMS: Readonly<Record<string, string>> = { win32: "windows", sunos: "solaris" };
const GO_ARCHITECTURES: Readonly<Record<string, string>> = { x64: "amd64", ia32: "386" };

/** This machine, as provider packages name it: `linux_amd64`. */
export const PLATFORM: string = [
  GO_SYSTEMS[process.platform] ?? process.platform,
  GO_ARCHITECTURES[process.arch] ?? process.arch,
].join("_");

/** Where a provider's files are once it is installed. It may be a link. */
export function installedPath(site: Site, source: ProviderSource, version: string): string {
  return join(dataDirectory(site), "providers", source, version, PLATFORM);
}

export function dataDirectory({ directory, environment }: Site): string {
  return resolve(directory, environment.TF_DATA_DIR || DEFAULT_DATA_DIRECTORY);
}
