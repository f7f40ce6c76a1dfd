import { type Diagnostic, error, type Range } from "../diagnostics/index.js";

/** How deep blocks, brackets, templates and conditionals may nest. It keeps every recursion over syntax on the stack. */
export const MAX_NESTING = 256;

/** After this many syntax errors the rest of a file is not read. */
export const MAX_SYNTAX_ERRORS = 100;

export function nestedTooDeeply(range: Range): Diagnostic {
  return error(
    "Nested too deeply",
    `Blocks and expressions can be nested at most ${MAX_NESTING} levels deep. Move the inner parts to local values.`,
    range,
  );
}
