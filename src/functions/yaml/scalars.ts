import { type Cursor, isBlank, isBreak, TAB_INDENTS } from "./cursor.js";
import { ESCAPED_CHARACTERS } from "./escapes.js";

// In each reader, `indent` is the column of the enclosing block collection, or -1 outside any.

const BLOCK_WORD_END = /[ \t\n\u2028\u2029]|:(?![^ \t\n\u2028\u2029])/g;
const FLOW_WORD_END = /[ \t\n\u2028\u2029,?[\]{}]|:(?![^ \t\n\u2028\u2029])/g;
const SINGLE_QUOTED_TEXT = /[^' \t\n\u2028\u2029]+/y;
const DOUBLE_QUOTED_TEXT = /[^"\\ \t\n\u2028\u2029]+/y;
const NUMERIC_ESCAPE = /x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}/y;
const BLOCK_HEADER = /([|>])(?:([+-])([1-9])?|([1-9])([+-])?)?[ \t]*(?:#.*)?/y;

/** Reads unquoted text, which goes on over further lines that are indented enough. */
export function readPlain(cursor: Cursor, indent: number): string {
  const wordEnd = cursor.flowDepth > 0 ? FLOW_WORD_END : BLOCK_WORD_END;
  let text = "";
  let gap = "";
  while (cursor.peek() !== "#" && !cursor.atDocumentMarker()) {
    const start = cursor.offset;
    wordEnd.lastIndex = start;
    cursor.offset = wordEnd.exec(cursor.text)?.index ?? cursor.text.length;
    if (cursor.offset === start) break;
    text += gap + cursor.text.slice(start, cursor.offset);
    const { lineStart } = cursor;
    gap = readGap(cursor, indent);
    cursor.entryAllowed = cursor.lineStart !== lineStart;
    if (cursor.flowDepth === 0 && cursor.column <= indent) break;
  }
  return text;
}

export function readQuoted(cursor: Cursor): string {
  const start = cursor.offset++;
  const quote = cursor.peek(-1);
  let text = "";
  for (;;) {
    if (cursor.atDocumentEnd()) cursor.fail("this quote is never closed", start);
    text += cursor.take(quote === "'" ? SINGLE_QUOTED_TEXT : DOUBLE_QUOTED_TEXT)?.[0] ?? "";
    if (cursor.peek() === "\\") {
      text += readEscape(cursor);
    } else if (cursor.peek() !== quote) {
      text += readGap(cursor, -1);
    } else {
      cursor.offset++;
      if (quote === '"' || cursor.peek() !== "'") return text;
      text += quote;
      cursor.offset++;
    }
  }
}

/** Reads text that `|` or `>` introduces. */
export function readBlockScalar(cursor: Cursor, indent: number): string {
  const [, style, chompFirst, digitLast, digitFirst, chompLast] = cursor.take(BLOCK_HEADER) ?? [];
  if (!cursor.takeBreak() && cursor.peek() !== "") cursor.fail(`the text after "${style}" must start on the next line`);
  const digit = digitFirst ?? digitLast;
  const margin = digit ? Math.max(indent, 0) + Number(digit) : detectMargin(cursor, indent);
  let text = "";
  let lineEnd = "";
  let emptyLines = readEmptyLines(cursor, margin);
  let wasIndented = false;
  while (cursor.column === margin && cursor.peek() !== "") {
    const indented = isBlank(cursor.peek());
    text += style === ">" && !indented && !wasIndented ? folded(lineEnd, emptyLines) : lineEnd + emptyLines;
    text += cursor.takeRestOfLine();
    lineEnd = cursor.takeBreak();
    emptyLines = readEmptyLines(cursor, margin);
    wasIndented = indented;
  }
  const chomp = chompFirst ?? chompLast;
  cursor.entryAllowed = true;
  return text + (chomp === "-" ? "" : lineEnd) + (chomp === "+" ? emptyLines : "");
}

/** The deepest indentation up to the first line with text. */
function detectMargin(cursor: Cursor, indent: number): number {
  const { offset, lineStart } = cursor;
  let margin = Math.max(indent + 1, 1);
  do {
    while (cursor.peek() === " ") cursor.offset++;
    if (cursor.peek() === "\t") cursor.fail(TAB_INDENTS);
    margin = Math.max(margin, cursor.column);
  } while (cursor.takeBreak());
  cursor.offset = offset;
  cursor.lineStart = lineStart;
  return margin;
}

/** Also moves past the margin of the line after them. */
function readEmptyLines(cursor: Cursor, margin: number): string {
  for (let breaks = ""; ; breaks += cursor.takeBreak()) {
    while (cursor.column < margin && cursor.peek() === " ") cursor.offset++;
    if (cursor.column < margin && cursor.peek() === "\t") cursor.fail(TAB_INDENTS);
    if (!isBreak(cursor.peek())) return breaks;
  }
}

/** Reads white space between words, and gives what it stands for. */
function readGap(cursor: Cursor, indent: number): string {
  const start = cursor.offset;
  while (isBlank(cursor.peek())) cursor.offset++;
  const lineEnd = cursor.takeBreak();
  return lineEnd ? folded(lineEnd, readIndentation(cursor, indent)) : cursor.text.slice(start, cursor.offset);
}

/** Moves to the next word, and gives the line breaks on the way. */
function readIndentation(cursor: Cursor, indent: number): string {
  for (let breaks = ""; ; breaks += cursor.takeBreak()) {
    for (; isBlank(cursor.peek()); cursor.offset++) {
      if (cursor.peek() === "\t" && cursor.column <= indent) cursor.fail(TAB_INDENTS);
    }
    if (!isBreak(cursor.peek())) return breaks;
  }
}

function folded(lineEnd: string, emptyLines: string): string {
  return lineEnd === "\n" ? emptyLines || " " : lineEnd + emptyLines;
}

function readEscape(cursor: Cursor): string {
  const start = cursor.offset++;
  if (cursor.takeBreak()) return readIndentation(cursor, -1);
  const numeric = cursor.take(NUMERIC_ESCAPE)?.[0];
  if (numeric) {
    const point = Number.parseInt(numeric.slice(1), 16);
    const isCharacter = point < 0xd800 || (point > 0xdfff && point <= 0x10ffff);
    return isCharacter ? String.fromCodePoint(point) : cursor.fail("this escape names no character", start);
  }
  const letter = cursor.peek();
  cursor.offset++;
  if (isBlank(letter) || letter === "'") return letter;
  return ESCAPED_CHARACTERS.get(letter) ?? cursor.fail("this is not an escape of YAML 1.1", start);
}
