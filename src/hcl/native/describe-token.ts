import { type Diagnostic, error, type Range } from "../../diagnostics/index.js";
import { lookalikeError } from "../characters.js";
import type { Token, TokenKind } from "./token.js";

// Names, numbers and text are not quoted, since the source may be a sensitive variable's value.
const DESCRIPTIONS: Partial<Record<TokenKind, string>> = {
  identifier: "a name",
  number: "a number",
  newline: "the end of the line",
  openQuote: "a quoted string",
  closeQuote: "a closing quote",
  openHeredoc: "a heredoc",
  closeHeredoc: "the end of the heredoc",
  text: "text",
  openInterpolation: '"${"',
  openDirective: '"%{"',
  closeSequence: '"}"',
  end: "the end of the text",
};

const ADVICE = new Map([
  ["'", 'Strings go between double quotes: "like this".'],
  ["`", 'Strings go between double quotes: "like this". For several lines, use a heredoc: <<EOT.'],
  [";", "Put each argument on a line of its own, and use commas between the elements of a collection."],
  ["&", 'There are no bitwise operators. For a logical "and", write &&.'],
  ["|", 'There are no bitwise operators. For a logical "or", write ||.'],
  ["^", "There are no bitwise operators. For a power, call pow."],
  ["~", 'A "~" can only stand just inside the braces of a template sequence: ${~ value ~}.'],
  ["$", 'Outside a string, write the expression by itself, without "${" and "}".'],
  ["\\", "To continue an expression on the next line, put it between parentheses."],
]);

export function describeToken(token: Token): string {
  return DESCRIPTIONS[token.kind] ?? `"${token.kind}"`;
}

/** The error for a token that is wrong wherever it stands, if this is one. */
export function invalidTokenError(token: Token, source: string, range: Range): Diagnostic | undefined {
  if (token.kind === "<" && source[token.end] === "<") {
    const detail = "A heredoc starts with <<NAME or <<-NAME, and nothing may follow on that line, not even a space.";
    return error("Invalid heredoc", detail, range);
  }
  if (token.kind !== "invalid") return undefined;
  const text = source.slice(token.start, token.end);
  if (text === "/*") return error("Unclosed comment", 'No "*/" ends this comment.', range);
  const advice = ADVICE.get(text) ?? "This character is allowed only inside a string or comment.";
  return lookalikeError(text, range) ?? error("Unexpected character", advice, range);
}
