import { posix } from "node:path";
import { type Diagnostics, decodeText, error } from "../../diagnostics/index.js";
import type { ModuleCall } from "../module.js";
import { readFile } from "../read-tree.js";
import type { SourceTree } from "../source-tree.js";
import { parseVersionConstraints, satisfies, withOpenMajor } from "../versions/constraints.js";
import { parseVersion } from "../versions/version.js";
import { joinDirectory, sameSource } from "./module-source.js";

export const DEFAULT_DATA_DIRECTORY = ".terraform";

/** The entries of `modules.json`, by the dotted names of the calls that lead to each. */
export type Manifest = ReadonlyMap<string, InstalledModule>;

export interface InstalledModule {
  readonly source: string;
  readonly version: string | undefined;
  readonly directory: string;
}

/** A call as one chain of calls reaches it. */
export interface ReachedCall {
  /** Its key in the manifest. */
  readonly key: string;
  readonly call: ModuleCall;
  /** Undefined if what it asks for is not installed. */
  readonly directory: string | undefined;
}

/** Sees each call before its module is read, and says whether to read it. */
export type CallVisitor = (reached: ReachedCall) => boolean;

/** A snapshot holds the manifest at its default path, wherever it came from. */
export function readManifest(
  tree: SourceTree,
  dataDirectory: string,
  snapshot: Map<string, Uint8Array>,
  diagnostics: Diagnostics,
): Manifest {
  const path = manifestPath(dataDirectory);
  const bytes = readFile(tree, path, diagnostics);
  const text = bytes && decodeText(path, bytes, diagnostics)?.text;
  if (!bytes || !text) return new Map();
  snapshot.set(manifestPath(DEFAULT_DATA_DIRECTORY), bytes);
  const manifest = decodeManifest(text);
  if (!manifest) {
    diagnostics.push(
      error("Damaged list of modules", `${path} cannot be read. Run "furrow init" to install the modules again.`),
    );
  }
  return manifest ?? new Map();
}

/** Where the module for a call was installed, provided that it is still the one which the call asks for. */
export function installedDirectory(
  manifest: Manifest,
  key: string,
  call: ModuleCall,
  diagnostics: Diagnostics,
): string | undefined {
  const installed = manifest.get(key);
  const fix = 'Run "furrow init" to install it.';
  if (!installed) {
    diagnostics.push(error("Module is not installed", `module.${call.name} has not been fetched. ${fix}`, call.range));
  } else if (!sameSource(installed.source, call.source)) {
    const detail = `The installed copy of module.${call.name} came from another source. ${fix}`;
    diagnostics.push(error("Installed module is out of date", detail, call.sourceRange));
  } else if (!allows(call.version, installed.version)) {
    const detail = `Version ${installed.version} of module.${call.name} is installed, which is not "${call.version}". ${fix}`;
    diagnostics.push(error("Installed module is out of date", detail, call.sourceRange));
  } else return installed.directory;
  return undefined;
}

function allows(constraint: string | undefined, installed: string | undefined): boolean {
  if (constraint === undefined) return true;
  const version = parseVersion(installed ?? "");
  return version !== undefined && satisfies(version, withOpenMajor(parseVersionConstraints(constraint) ?? []));
}

function manifestPath(dataDirectory: string): string {
  return posix.join(dataDirectory, "modules/modules.json");
}

/** Undefined if the text is damaged. */
export function decodeManifest(text: string): Manifest | undefined {
  try {
    const manifest = new Map<string, InstalledModule>();
    for (const { Key, Source, Version, Dir } of JSON.parse(text).Modules ?? []) {
      if ([Key, Source, Version ?? "", Dir].some((field) => typeof field !== "string")) return undefined;
      manifest.set(Key, { source: Source, version: Version, directory: joinDirectory("", Dir) });
    }
    return manifest;
  } catch {
    return undefined;
  }
}
