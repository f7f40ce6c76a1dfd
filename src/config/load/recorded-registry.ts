// A snapshot keeps the default registry that it was loaded with, since that decides which providers it names.

import { readFile } from "../read-tree.js";
import type { SourceTree } from "../source-tree.js";

const SNAPSHOT_PATH = ".terraform/default-registry";

export function recordedRegistry(tree: SourceTree): string | undefined {
  const bytes = readFile(tree, SNAPSHOT_PATH, []);
  return bytes && new TextDecoder().decode(bytes);
}

/** The snapshot of a directory without configuration stays empty. */
export function recordRegistry(snapshot: Map<string, Uint8Array>, registry: string): void {
  if (snapshot.size > 0) snapshot.set(SNAPSHOT_PATH, new TextEncoder().encode(registry));
}
