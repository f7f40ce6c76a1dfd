// The daemon counts lines from 1 and the protocol from 0. Both count a line's characters in UTF-16 code units.

import type { Position, Range } from "vscode-languageserver";
import type { SourcePosition, SourceRange } from "../client/index.js";

/** Without one, the start of the file. */
export function rangeOf(range: SourceRange | undefined): Range {
  return { start: positionOf(range?.start), end: positionOf(range?.end) };
}

export function cursorAt(
  filename: string,
  { line, character }: Position,
): { filename: string; line: number; utf16Offset: number } {
  return { filename, line: line + 1, utf16Offset: character };
}

function positionOf(position: SourcePosition | undefined): Position {
  return { line: Math.max((position?.line ?? 1) - 1, 0), character: position?.utf16Offset ?? 0 };
}
