import { readFileSync } from "node:fs";
import { type Diagnostics, decodeText, messageOf } from "../../diagnostics/index.js";
import { ServeError } from "../options.js";

/** The text of the file that a setting names. Throws a `ServeError`, which quotes none of it. */
export function readTextFile(setting: string, path: string): string {
  const diagnostics: Diagnostics = [];
  try {
    const source = decodeText(path, readFileSync(path), diagnostics);
    if (source) return source.text;
  } catch (thrown) {
    throw new ServeError(`Cannot read ${setting}: ${messageOf(thrown)}.`);
  }
  throw new ServeError(`Cannot read ${setting}: ${diagnostics[0]?.detail}`);
}
