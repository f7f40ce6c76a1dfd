import { positionAt } from "../../diagnostics/index.js";
import { FunctionError } from "../../hcl/index.js";

/** The error for a mistake at an offset in the text that is a function's first argument. */
export function malformed(text: string, offset: number, problem: string): FunctionError {
  const { line, column } = positionAt({ name: "", text }, offset);
  return new FunctionError(`At line ${line}, column ${column}: ${problem}.`, 0);
}

/** For formats in which Terraform takes a byte-order mark as part of the text. */
export const STRAY_BYTE_ORDER_MARK =
  'the text starts with a byte-order mark. Save it without one, or remove it with trimprefix(text, "\\ufeff")';
