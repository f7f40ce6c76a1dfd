import { type Diagnostics, type Range, textAt } from "../../diagnostics/index.js";
import type { Expression } from "../expression.js";
import { parseNative } from "../native/parse.js";
import { scan } from "../native/scanner.js";
import type { Token } from "../native/token.js";
import { isLineComment } from "./lines.js";

/** What to write for an argument's value that is only `"${x}"`. Undefined if it is to stay as it is. */
export function unwrapped(expression: Expression): string | undefined {
  if (expression.kind !== "interpolation") return undefined;
  const text = textAt(expression.range);
  const tokens = scan(text);
  const [quote, opening] = tokens;
  const closing = tokens.at(-3);
  const inside = tokens.slice(2, -3);
  if (quote?.kind !== "openQuote" || !opening || !closing || hasTemplatedHeredoc(inside)) return undefined;

  const kept = withoutOuterBreaks(inside, text);
  const [first, last] = [kept[0], kept.at(-1)];
  const bare = text.slice(first?.start, last?.end);
  const breaks = kept.some((token, i) => token.kind === "newline" && !endsComment(kept, i, text));
  const usual = breaks && !(first?.kind === "(" && last?.kind === ")") ? `(${bare})` : bare;
  if (!usual.includes("\n") || fitsAt(expression.range, usual)) return usual;
  // A line break would end the argument too early. Here Terraform writes a file that no longer parses.
  return `(${text.slice(opening.end, closing.start)})`;
}

/** Terraform takes a sequence in a heredoc for a second one of the string around it. */
function hasTemplatedHeredoc(tokens: readonly Token[]): boolean {
  let quotes = 0;
  for (const { kind } of tokens) {
    if (kind === "openQuote") quotes++;
    else if (kind === "closeQuote") quotes--;
    else if (kind === "closeSequence" && quotes === 0) return true;
  }
  return false;
}

function withoutOuterBreaks(tokens: readonly Token[], text: string): Token[] {
  const stays = (token: Token, index: number): boolean => token.kind !== "newline" || endsComment(tokens, index, text);
  return tokens.slice(tokens.findIndex(stays), tokens.findLastIndex(stays) + 1);
}

function endsComment(tokens: readonly Token[], index: number, text: string): boolean {
  const before = tokens[index - 1];
  return before?.kind === "comment" && isLineComment(text.slice(before.start, before.end));
}

/** What follows an argument's value, as far as the first sign that the argument is over. */
const ARGUMENT_END = /(?:[ \t]|\/\*.*?\*\/)*(?:\}|#|\/\/|\r?\n|$)/sy;

/** Whether an argument still parses with this text for its value. */
function fitsAt({ file, end }: Range, value: string): boolean {
  ARGUMENT_END.lastIndex = end;
  const rest = ARGUMENT_END.exec(file.text)?.[0] ?? "";
  const problems: Diagnostics = [];
  parseNative({ name: file.name, text: `${rest.endsWith("}") ? "block { " : ""}name = ${value}${rest}` }, problems);
  return problems.length === 0;
}
