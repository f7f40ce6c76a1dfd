import { type Diagnostics, error, messageOf } from "../diagnostics/index.js";
import { compareText } from "../values/index.js";
import type { SourceTree } from "./source-tree.js";

// A tree's failures become diagnostics here. Either function gives undefined for a failure too.

/** The names in bytewise order, which is the order that files count in. */
export function listFiles(tree: SourceTree, directory: string, diagnostics: Diagnostics): string[] | undefined {
  return attempt(directory, diagnostics, () => tree.list(directory)?.toSorted(compareText));
}

export function readFile(tree: SourceTree, path: string, diagnostics: Diagnostics): Uint8Array | undefined {
  return attempt(path, diagnostics, () => tree.read(path));
}

/** Like `readFile`, but a file that is not there is an error too. */
export function requireFile(tree: SourceTree, path: string, diagnostics: Diagnostics): Uint8Array | undefined {
  const before = diagnostics.length;
  const bytes = readFile(tree, path, diagnostics);
  if (!bytes && diagnostics.length === before)
    diagnostics.push(error("File not found", `There is no file at ${path}.`));
  return bytes;
}

function attempt<T>(path: string, diagnostics: Diagnostics, read: () => T): T | undefined {
  try {
    return read();
  } catch (thrown) {
    diagnostics.push(error("Unreadable path", `${path} cannot be read: ${messageOf(thrown)}.`));
    return undefined;
  }
}
