import { type Diagnostic, error, type Range } from "../diagnostics/index.js";

export const CURLY_QUOTE = /[\u2018-\u201f]/;

const NON_BREAKING_SPACE = /[\u00a0\u2007\u202f]/;
const INVISIBLE = /[\p{Z}\p{C}]/u;
const DASH = /[\u2010-\u2015\u2212]/;

/** Explains a character that word processors and web pages put in place of a plain one, if this is one. */
export function lookalikeError(character: string, range: Range): Diagnostic | undefined {
  const code = `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}`;
  if (CURLY_QUOTE.test(character)) {
    const detail = `This is a curly quote (${code}), as word processors and web pages produce. Use a straight one: ".`;
    return error("Curly quote", detail, range);
  }
  if (NON_BREAKING_SPACE.test(character)) {
    const detail = `This is a non-breaking space (${code}), which often comes with pasted text. Use an ordinary space.`;
    return error("Non-breaking space", detail, range);
  }
  if (DASH.test(character)) {
    return error("Typographic dash", `This dash (${code}) is not the plain one. Use "-".`, range);
  }
  if (character === "\r") {
    const detail = "This carriage return has no line feed after it. Save the file with LF or CRLF line endings.";
    return error("Unsupported line ending", detail, range);
  }
  if (character === "\ufeff") {
    return error("Misplaced byte-order mark", `A byte-order mark (${code}) can only start a file. Remove it.`, range);
  }
  if (INVISIBLE.test(character)) {
    return error("Invisible character", `The character ${code} is allowed only inside a string. Remove it.`, range);
  }
  return undefined;
}
