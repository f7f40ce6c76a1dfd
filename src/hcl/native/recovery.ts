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

/** How many tokens to search for a closing bracket, past what looks like the next item. */
const MAX_LOOKAHEAD = 10_000;

/**
 * The token to go on from after the broken argument or block at `start`: the end of the line where its brackets
 * balance. Where a bracket is missing, as in half-typed text, indentation shows how far it goes.
 */
export function endOfBrokenItem(parser: Parser, start: number, closer: "}" | "end"): number {
  const indentation = indentationAt(parser, start);
  const open: TokenKind[] = [];
  let nextItem: number | undefined;
  let lacksOpener = false;
  for (let index = start; ; index++) {
    const { kind } = parser.tokenAt(index);
    if (nextItem !== undefined && index - nextItem > MAX_LOOKAHEAD) return nextItem;
    const wanted = CLOSERS.get(kind);
    if (wanted) {
      open.push(wanted);
    } else if (kind === open.at(-1)) {
      open.pop();
    } else if (kind === open.at(-2)) {
      open.length -= 2;
    } else if (kind === "newline") {
      const next = parser.tokenAt(index + 1).kind;
      const depth = indentationAt(parser, index + 1) - indentation;
      if (open.length > 0) {
        if (depth <= 0 && startsItem(parser, index + 1)) nextItem ??= index;
      } else if (lacksOpener && depth === 0 && CLOSING.has(next)) {
        open.push(next);
      } else if (next !== "newline") {
        lacksOpener = depth > 0;
        if (!lacksOpener) return index;
      }
    } else if (kind === "end" || (kind === closer && startsLine(parser, index))) {
      return open.length > 0 ? (nextItem ?? index) : index;
    } else if (CLOSING.has(kind)) {
      // The wrong kind of bracket was most likely meant for the innermost one.
      open.pop();
    }
  }
}

function startsLine(parser: Parser, index: number): boolean {
  return parser.tokenAt(index - 1).kind === "newline";
}

function startsItem(parser: Parser, index: number): boolean {
  if (parser.tokenAt(index).kind !== "identifier") return false;
  const { kind } = parser.tokenAt(index + 1);
  return kind === "=" || kind === "{" || kind === "openQuote";
}

function indentationAt(parser: Parser, index: number): number {
  return parser.tokenAt(index).start - (index > 0 ? parser.tokenAt(index - 1).end : 0);
}
