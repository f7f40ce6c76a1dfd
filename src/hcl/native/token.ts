import type { BinaryOperator } from "../expression.js";

/** Tokens cover all of the text but spaces, tabs and a leading byte-order mark. */
export interface Token {
  readonly kind: TokenKind;
  readonly start: number;
  readonly end: number;
}

export type TokenKind =
  | Punctuation
  | "identifier"
  | "number"
  | "newline"
  /** A line comment stops before its newline. */
  | "comment"
  | "openQuote"
  /** Absent if the line ends first. */
  | "closeQuote"
  /** `<<EOT` or `<<-EOT`, with its newline. */
  | "openHeredoc"
  /** The closing line, without its newline. */
  | "closeHeredoc"
  /** A template's own text, with escapes as written. It never goes past the end of a line. */
  | "text"
  /** `${`, with any `~`. */
  | "openInterpolation"
  /** `%{`, with any `~`. */
  | "openDirective"
  /** The `}` or `~}` of an interpolation or directive. */
  | "closeSequence"
  /** One character that has no meaning, or the start of a comment that never ends. */
  | "invalid"
  /** Always the last token, and empty. */
  | "end";

export type Punctuation =
  BinaryOperator | "{" | "}" | "[" | "]" | "(" | ")" | "," | "." | "..." | ":" | "::" | "?" | "!" | "=" | "=>";
