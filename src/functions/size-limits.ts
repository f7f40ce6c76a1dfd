import { FunctionError } from "../hcl/index.js";

// Checked before a result is built, so that a mistake is a quick error and does not use up a worker's memory.

/** Short enough to take apart: V8 ends the whole process over an array of some hundred million elements. */
const MAX_TEXT_LENGTH = 2 ** 26;
export const MAX_ELEMENT_COUNT = 2 ** 24;

export function checkTextLength(length: number): void {
  if (length > MAX_TEXT_LENGTH) throw tooLarge(MAX_TEXT_LENGTH, "characters");
}

export function checkElementCount(count: number): void {
  if (count > MAX_ELEMENT_COUNT) throw tooLarge(MAX_ELEMENT_COUNT, "elements");
}

/** Joins the pieces, unless the result would be too long. */
export function joinWithinLimit(pieces: readonly string[], separator: string): string {
  let length = separator.length * (pieces.length - 1);
  for (const piece of pieces) length += piece.length;
  checkTextLength(length);
  return pieces.join(separator);
}

function tooLarge(limit: number, unit: string): FunctionError {
  return new FunctionError(`The result would be too large: the limit is ${limit.toLocaleString("en-US")} ${unit}.`);
}
