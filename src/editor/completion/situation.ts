// Reads what is being typed from the tokens before the cursor, since half-typed text has no tree to ask.

import type { Range, SourceFile } from "../../diagnostics/index.js";
import { scan, type Token, type TokenKind } from "../../hcl/index.js";
import { languageBlocks } from "../shapes/language.js";
import type { Header } from "../sources/symbols.js";

export interface Situation {
  /** The name that the cursor is in or just after. */
  readonly word: Range;
  /** The blocks that are open, from the outermost in. */
  readonly headers: readonly Header[];
  /** The tokens of the argument or header so far, up to the word. */
  readonly item: readonly Token[];
  readonly expects: "name" | "label" | "expression" | "nothing";
}

const OPENERS: ReadonlySet<TokenKind> = new Set([
  ...(["{", "[", "("] as const),
  ...(["openQuote", "openHeredoc", "openInterpolation", "openDirective"] as const),
]);
const CLOSERS: ReadonlySet<TokenKind> = new Set(["}", "]", ")", "closeQuote", "closeHeredoc", "closeSequence"]);
const TOP_LEVEL = new Set(languageBlocks("").map(({ name }) => name));
const NAME_PART = /[\p{ID_Continue}-]/u;

export function situationAt(file: SourceFile, offset: number): Situation {
  const word = wordAt(file, offset);
  const text = file.text.slice(0, word.start);
  const tokens = scan(text);
  let headers: Header[] = [];
  let open: TokenKind[] = [];
  let item: Token[] = [];
  let inComment = false;
  for (const [index, token] of tokens.entries()) {
    const { kind } = token;
    if (kind === "end") break;
    const isLineComment = kind === "comment" && !text.startsWith("/*", token.start);
    inComment = isLineComment || (kind === "invalid" && text.startsWith("/*", token.start));
    if (inComment && kind === "invalid") break;
    if (kind === "comment") continue;
    // Whatever an earlier block left open ends here.
    if (startsTopLevelBlock(text, token, tokens[index + 1])) [headers, open, item] = [[], [], []];
    if (kind === "newline" && open.at(-1) === "openQuote") open.pop();

    if (open.length === 0 && (kind === "newline" || kind === "}" || (kind === "{" && !isArgument(item)))) {
      if (kind === "{") headers.push(headerOf(text, item));
      if (kind === "}") headers.pop();
      item = [];
      continue;
    }
    if (OPENERS.has(kind)) open.push(kind);
    else if (CLOSERS.has(kind)) open.pop();
    if (kind !== "newline") item.push(token);
  }
  return { word, headers, item, expects: inComment ? "nothing" : expectation(item, open.at(-1)) };
}

export function headerOf(text: string, item: readonly Token[]): Header {
  const words = item.filter(({ kind }) => kind === "identifier" || kind === "text");
  const [type = "", ...labels] = words.map(({ start, end }) => text.slice(start, end));
  return { type, labels };
}

function expectation(item: readonly Token[], innermost: TokenKind | undefined): Situation["expects"] {
  if (item.length === 0) return "name";
  if (!isArgument(item)) return item.at(-1)?.kind === "openQuote" ? "label" : "nothing";
  return innermost === "openQuote" || innermost === "openHeredoc" ? "nothing" : "expression";
}

function isArgument(item: readonly Token[]): boolean {
  return item[1]?.kind === "=";
}

function startsTopLevelBlock(text: string, { kind, start, end }: Token, next: Token | undefined): boolean {
  if (kind !== "identifier" || text[start - 1] !== "\n" || !TOP_LEVEL.has(text.slice(start, end))) return false;
  return next?.kind === "openQuote" || next?.kind === "{";
}

/** A function's name can have `::` in it. */
function wordAt(file: SourceFile, offset: number): Range {
  const { text } = file;
  let [start, end] = [offset, offset];
  for (;;) {
    if (NAME_PART.test(text[start - 1] ?? "")) start--;
    else if (start >= 2 && text.startsWith("::", start - 2)) start -= 2;
    else break;
  }
  while (start < offset && /[\d-]/.test(text[start] ?? "")) start++;
  while (NAME_PART.test(text[end] ?? "")) end++;
  return { file, start, end };
}
