import { posix } from "node:path";
import { FunctionError } from "../../hcl/index.js";

/** The shortest way to write a path, worked out without looking at the disk. */
export function cleanPath(...parts: string[]): string {
  return posix.join(...parts).replace(/(?<=.)\/$/s, "");
}

export function baseName(path: string): string {
  return posix.basename(path) || (path === "" ? "." : "/");
}

/** Everything up to the last slash, so that of `a/b/` is `a/b`. */
export function directoryName(path: string): string {
  return cleanPath(path.slice(0, path.lastIndexOf("/") + 1));
}

/** The way from one clean path to another. Both are absolute, or both relative. */
export function relativePath(from: string, to: string): string {
  const [start = [], end = []] = [from, to].map((path) => path.split("/").filter((name) => name && name !== "."));
  let shared = 0;
  while (shared < start.length && start[shared] === end[shared]) shared++;
  return cleanPath("../".repeat(start.length - shared), end.slice(shared).join("/"));
}

/** Replaces a leading `~` in the path that is a function's first argument. */
export function expandHome(path: string, home: string | undefined): string {
  if (!path.startsWith("~")) return path;
  if (!/^~(?:[/\\]|$)/.test(path)) throw new FunctionError('Only "~" alone can be expanded, and not "~name".', 0);
  if (!home) throw new FunctionError('"~" cannot be expanded, since HOME is not set.', 0);
  return cleanPath(home, path.slice(1));
}
