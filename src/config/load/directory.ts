import { posix } from "node:path";
import type { Diagnostics } from "../../diagnostics/index.js";
import { type AssembledModule, assembleModule } from "../assemble/assemble.js";
import type { ConfigFile } from "../blocks/file.js";
import { listFiles, requireFile } from "../read-tree.js";
import type { SourceTree } from "../source-tree.js";
import { parseFile } from "./file-cache.js";

export interface Directory {
  readonly path: string;
  readonly module: AssembledModule;
  /** False if a file could not be read or parsed, so that a declaration's absence proves nothing. */
  readonly intact: boolean;
}

/** Reads the module in a directory, and adds its files to the snapshot. Undefined if there is no such directory. */
export function loadDirectory(
  tree: SourceTree,
  path: string,
  registry: string,
  snapshot: Map<string, Uint8Array>,
  diagnostics: Diagnostics,
): Directory | undefined {
  const listing = listFiles(tree, path, diagnostics);
  if (!listing) return undefined;
  const names = configurationFiles(listing);
  if (names.length === 0 && path !== ".") snapshot.set(`${path}/`, new Uint8Array());

  const files: ConfigFile[] = [];
  let intact = true;
  for (const name of names) {
    const filePath = posix.join(path, name);
    const bytes = requireFile(tree, filePath, diagnostics);
    const parsed = bytes && parseFile(filePath, bytes, tree.isUnsaved?.(filePath));
    intact &&= parsed?.intact === true;
    if (!bytes || !parsed) continue;
    snapshot.set(filePath, bytes);
    files.push(parsed.file);
    for (const diagnostic of parsed.diagnostics) diagnostics.push(diagnostic);
  }
  files.sort((a, b) => Number(a.override) - Number(b.override));
  return { path, module: assembleModule(files, registry, diagnostics), intact };
}

/** Hidden files do not count, and as in OpenTofu, `x.tofu` takes the place of `x.tf`. */
export function configurationFiles(names: readonly string[]): string[] {
  const present = new Set(names);
  const replaced = (name: string): boolean => {
    const twin = name.replace(/\.tf(\.json)?$/, ".tofu$1");
    return twin !== name && present.has(twin);
  };
  return names.filter((name) => /\.(tf|tofu)(\.json)?$/.test(name) && !name.startsWith(".") && !replaced(name));
}
