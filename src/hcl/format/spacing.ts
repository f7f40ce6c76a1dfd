import type { TokenKind } from "../native/token.js";
import type { Word } from "./lines.js";

type Kinds = ReadonlySet<TokenKind>;

function kinds(...members: TokenKind[]): Kinds {
  return new Set(members);
}

/** Nothing separates these from the word before. */
const SUFFIXES = kinds(".", ",", "...", "text", "closeQuote", "closeHeredoc");
/** Nothing separates these from the word after. */
const PREFIXES = kinds(".", "!", "(", "[", "text", "openQuote", "openHeredoc", "openInterpolation", "openDirective");
/** These join the word before, unless it is a separator: `[1]`, but `[1, ]`. Braces keep their distance. */
const CLOSERS = kinds(")", "]", "closeSequence");

/** Pairs that are written together, though neither word joins others: the second word's kind, then the first's. */
const JOINED = new Map<TokenKind, Kinds>([
  ["(", kinds("identifier")],
  ["[", kinds("identifier", "number", ")", "]", "}")],
  ["}", kinds("{")],
  ["::", kinds("identifier")],
  ["identifier", kinds("::")],
  ["openInterpolation", kinds("closeSequence")],
  ["openDirective", kinds("closeSequence")],
]);

/** A minus is written as a sign after these. After `${`, `=>` or a keyword, Terraform takes it for a subtraction. */
const BEFORE_SIGN = kinds(
  ...(["(", "[", "{", "=", ":", ",", "?", "!", "&&", "||"] as const),
  ...(["+", "-", "*", "/", "%", "==", "!=", "<", "<=", ">", ">="] as const),
);

/** Whether a space goes before a word of a line. There is never more than one. */
export function isSpaced(words: readonly Word[], index: number): boolean {
  const earlier = words[index - 2];
  const left = words[index - 1];
  const right = words[index];
  if (!left || !right) return false;
  if (left.kind === "number" && right.kind === "." && continuesNumber(words[index + 1])) return true;
  if (SUFFIXES.has(right.kind)) return false;

  const separates = left.kind === "," || (left.text === "in" && isName(left) && isName(earlier));
  if (separates && (right.kind === "[" || CLOSERS.has(right.kind))) return true;
  if (bracesMeet(left.kind, right.kind)) return true;
  if (left.kind === "-" && (!earlier || BEFORE_SIGN.has(earlier.kind))) return false;
  return !(PREFIXES.has(left.kind) || CLOSERS.has(right.kind) || JOINED.get(right.kind)?.has(left.kind));
}

function isName(word: Word | undefined): boolean {
  return word?.kind === "identifier";
}

/** An object's braces stand apart from those of the sequence around it: `${ { a = 1 } }`. */
function bracesMeet(left: TokenKind, right: TokenKind): boolean {
  if (right === "{") return left === "openInterpolation" || left === "openDirective";
  return left === "}" && right === "closeSequence";
}

/** Without its space, `a.0 .1` would hold the number 0.1. */
function continuesNumber(word: Word | undefined): boolean {
  return word !== undefined && /^(\d|[eE]-?\d)/.test(word.text);
}
