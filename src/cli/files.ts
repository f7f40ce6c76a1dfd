import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { type Diagnostics, decodeText } from "../diagnostics/index.js";
import { CommandError, reasonOf } from "./errors.js";

/** Read here and not by the daemon, since a path such as `/dev/stdin` or `<(...)` means nothing to another process. */
export function readNamedFile(kind: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (thrown) {
    throw new CommandError(`Cannot read the ${kind}`, `Cannot read ${path}: ${reasonOf(thrown)}.`);
  }
}

export function readTextIfPresent(path: string): string | undefined {
  if (!existsSync(path)) return undefined;
  const problems: Diagnostics = [];
  const file = decodeText(path, readNamedFile("file", path), problems);
  if (file) return file.text;
  throw new CommandError("Cannot read the file", problems.map(({ detail }) => detail).join("\n"));
}

/** Replaces the file in one step, so that a failure leaves the old one. */
export function writeWhole(path: string, text: string, mode = 0o644): void {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(draft, text, { mode, flush: true });
    renameSync(draft, path);
  } catch (thrown) {
    if (existsSync(draft)) rmSync(draft);
    throw new CommandError("Cannot write the file", `Cannot write ${path}: ${reasonOf(thrown)}.`);
  }
}
