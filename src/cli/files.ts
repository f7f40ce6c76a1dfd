import { readFileSync } from "node:fs";
import { CommandError, reasonOf } from "./errors.js";

/** Read here and not by the daemon, since a path such as `/dev/stdin` or `<(...)` means nothing to another process. */
export function readNamedFile(kind: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (thrown) {
    throw new CommandError(`Cannot read the ${kind}`, `Cannot read ${path}: ${reasonOf(thrown)}.`);
  }
}
