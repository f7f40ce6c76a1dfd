import { graphemeCount } from "../values/index.js";
import type { SourceFile } from "./source.js";

export interface Position {
  /** From 1. */
  readonly line: number;
  /** From 1, in characters as a reader sees them. */
  readonly column: number;
  /** From 0, in the UTF-8 encoding of the text. */
  readonly byte: number;
  /** The UTF-16 units before it in its line. */
  readonly utf16Offset: number;
}

interface LineStart {
  readonly offset: number;
  readonly byte: number;
}

const FIRST_LINE: LineStart = { offset: 0, byte: 0 };
const lineIndexes = new WeakMap<SourceFile, readonly LineStart[]>();

export function positionAt(file: SourceFile, offset: number): Position {
  const starts = lineStarts(file);
  let low = 0;
  let high = starts.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((starts[middle] ?? FIRST_LINE).offset <= offset) low = middle;
    else high = middle - 1;
  }
  const start = starts[low] ?? FIRST_LINE;
  const before = file.text.slice(start.offset, Math.max(offset, 0));
  // A byte-order mark takes up bytes, but no column.
  const visible = low === 0 && before.startsWith("\ufeff") ? before.slice(1) : before;
  const byte = start.byte + Buffer.byteLength(before);
  return { line: low + 1, column: graphemeCount(visible) + 1, byte, utf16Offset: visible.length };
}

/** The inverse of `positionAt`. A place past the end of its line, or of the file, is that end. */
export function offsetAt(file: SourceFile, line: number, utf16Offset: number): number {
  const start = lineStarts(file)[line - 1];
  return start ? start.offset + Math.min(utf16Offset, lineAt(file, line).length) : file.text.length;
}

/** The text of a line, counted from 1, without its line ending; empty if there is no such line. */
export function lineAt(file: SourceFile, line: number): string {
  const starts = lineStarts(file);
  const start = starts[line - 1];
  return start === undefined ? "" : file.text.slice(start.offset, starts[line]?.offset).replace(/\r?\n$/, "");
}

function lineStarts(file: SourceFile): readonly LineStart[] {
  const known = lineIndexes.get(file);
  if (known !== undefined) return known;
  const { text } = file;
  const starts = [FIRST_LINE];
  let last = FIRST_LINE;
  for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", end + 1)) {
    last = { offset: end + 1, byte: last.byte + Buffer.byteLength(text.slice(last.offset, end + 1)) };
    starts.push(last);
  }
  lineIndexes.set(file, starts);
  return starts;
}
