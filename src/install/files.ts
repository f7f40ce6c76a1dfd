import { randomUUID } from "node:crypto";
import { open, readdir, readFile, rename, rm, stat } from "node:fs/promises";
import { relative, sep } from "node:path";
import { compareText } from "../values/index.js";

export function readIfPresent(path: string): Promise<Buffer | undefined> {
  return readFile(path).catch(ignoreMissing);
}

/** In bytewise order. */
export async function listIfPresent(directory: string): Promise<string[]> {
  return ((await readdir(directory).catch(ignoreMissing)) ?? []).sort(compareText);
}

/** Follows links. */
export async function kindOf(path: string): Promise<"file" | "directory" | undefined> {
  const stats = await stat(path).catch(ignoreMissing);
  return stats?.isDirectory() ? "directory" : stats?.isFile() ? "file" : undefined;
}

/** A reader, or a crash, meets the old content or the new. */
export async function replaceFile(path: string, content: string): Promise<void> {
  const temporary = siblingOf(path);
  try {
    const file = await open(temporary, "wx");
    await file
      .writeFile(content)
      .then(() => file.datasync())
      .finally(() => file.close());
    await rename(temporary, path);
  } finally {
    await rm(temporary, { force: true });
  }
}

/** An unused name from which a rename can reach `path`. */
export function siblingOf(path: string): string {
  return `${path}.${randomUUID()}.partial`;
}

/** By the paths alone: links are not followed. */
export function isWithin(directory: string, path: string): boolean {
  return relative(directory, path).split(sep)[0] !== "..";
}

function ignoreMissing(thrown: NodeJS.ErrnoException): undefined {
  if (thrown.code !== "ENOENT" && thrown.code !== "ENOTDIR") throw thrown;
}
