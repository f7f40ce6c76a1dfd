import type { Token, TokenKind } from "./token.js";

const NESTING = new Map<TokenKind, number>([
  ["(", 1],
  ["[", 1],
  ["{", 1],
  ["openInterpolation", 1],
  ["openDirective", 1],
  [")", -1],
  ["]", -1],
  ["}", -1],
  ["closeSequence", -1],
]);

/** How many more brackets the tokens open than they close. */
export function balanceOf(tokens: readonly Pick<Token, "kind">[]): number {
  let balance = 0;
  for (const { kind } of tokens) balance += NESTING.get(kind) ?? 0;
  return balance;
}
