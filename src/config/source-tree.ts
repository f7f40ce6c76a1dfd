import { posix } from "node:path";

/** Files to load from. Paths use `/` and are relative to the root module, which is `.`; they may begin with `../`. */
export interface SourceTree {
  /** The names of the files directly in a directory, in any order, or undefined if there is no such directory. */
  list(directory: string): readonly string[] | undefined;
  /** Undefined if there is no such file. Both methods throw, with a message for users, on any other failure. */
  read(path: string): Uint8Array | undefined;
  /** Whether a file is an editor's text, which the next keystroke will replace. */
  isUnsaved?(path: string): boolean;
}

/** The files that a load read, by path. A module directory without any has an empty entry, whose path ends in `/`. */
export type Snapshot = ReadonlyMap<string, Uint8Array>;

/** A tree of files held in memory, such as a snapshot or an upload. */
export function treeOf(files: Snapshot): SourceTree {
  const directories = new Map<string, string[]>([[".", []]]);
  const namesIn = (directory: string): string[] => {
    let names = directories.get(directory);
    if (!names) {
      names = [];
      directories.set(directory, names);
      namesIn(posix.dirname(directory));
    }
    return names;
  };
  for (const path of files.keys()) {
    if (path.endsWith("/")) namesIn(path.slice(0, -1));
    else namesIn(posix.dirname(path)).push(posix.basename(path));
  }
  return { list: (directory) => directories.get(directory), read: (path) => files.get(path) };
}
