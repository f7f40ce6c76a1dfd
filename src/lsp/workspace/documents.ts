import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

/** One version of a file that the editor has open. */
export interface Document {
  readonly uri: string;
  readonly path: string;
  readonly version: number;
  readonly text: string;
}

/** The open files, by path. */
export type Documents = ReadonlyMap<string, Document>;

/** Undefined for what is no file of this machine, such as an old version from git. */
export function pathOf(uri: string): string | undefined {
  try {
    return resolve(fileURLToPath(uri));
  } catch {
    return undefined;
  }
}

/** Editors differ in what they escape, so an open file keeps the spelling that it came with. */
export function uriOf(path: string, documents: Documents): string {
  return documents.get(path)?.uri ?? pathToFileURL(path).href;
}

export function isSaved({ path, text }: Document): boolean {
  try {
    return readFileSync(path, "utf8") === text;
  } catch {
    return false;
  }
}
