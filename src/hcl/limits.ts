import type { Diagnostic, Range } from "../diagnostics/index.js";
import { limits, MEGABYTE, pastLimit } from "../limits/index.js";

/** After this many syntax errors the rest of a file is not read. */
export const MAX_SYNTAX_ERRORS = 100;

/** The error for source that is too long to parse, if it is. `range` only names the file. */
export function oversized(length: number, range: Range): Diagnostic | undefined {
  return length > limits["max-source-mb"] * MEGABYTE ? pastLimit("max-source-mb", range) : undefined;
}
