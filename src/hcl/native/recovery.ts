import type { Parser } from "./parser.js";
import type { TokenKind } from "./token.js";

const CLOSERS = new Map<TokenKind, TokenKind>([
  ["{", "}"],
  ["[", "]"],
  ["(", ")"],
  ["openInterpolation", "closeSequence"],
  ["openDirective", "closeSequence"],
]);

const CLOSING = new Set(CLOSERS.values());

/**
 * Moves past the broken argument or block that starts at token `start`: to the end of the line where its brackets
 * balance. If they never do, as in half-typed text, its indentation shows where the next one starts.
 */
export function skipItem(parser: Parser, start: number, closer: "}" | "end"): void {
  const indentation = indentationAt(parser, start);
  const open: TokenKind[] = [];
  let nextItem: number | undefined;
  for (let index = start; ; index++) {
    const { kind } = parser.tokenAt(index);
    const wanted = CLOSERS.get(kind);
    if (wanted) {
      open.push(wanted);
    } else if (kind === open.at(-1)) {
      open.pop();
    } else if (kind === "newline" && open.length > 0) {
      if (nextItem === undefined && startsItem(parser, index + 1, indentation)) nextItem = index;
    } else if (kind === "newline" || kind === "end" || (kind === closer && startsLine(parser, index))) {
      parser.index = open.length > 0 ? (nextItem ?? index) : index;
      return;
    } else if (CLOSING.has(kind)) {
      // The wrong kind of bracket was most likely meant for the innermost one.
      open.pop();
    }
  }
}

function startsLine(parser: Parser, index: number): boolean {
  return parser.tokenAt(index - 1).kind === "newline";
}

function startsItem(parser: Parser, index: number, indentation: number): boolean {
  if (parser.tokenAt(index).kind !== "identifier" || indentationAt(parser, index) > indentation) return false;
  const { kind } = parser.tokenAt(index + 1);
  return kind === "=" || kind === "{" || kind === "openQuote";
}

function indentationAt(parser: Parser, index: number): number {
  return parser.tokenAt(index).start - (index > 0 ? parser.tokenAt(index - 1).end : 0);
}
