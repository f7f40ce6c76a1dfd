import { harmlessLine } from "../../diagnostics/index.js";
import { alignLists, type Row } from "../diff/align.js";

/** The unchanged lines shown on each side of a change. */
const CONTEXT = 3;

/** A stretch of lines that differ. Ends are exclusive. */
interface Change {
  readonly oldStart: number;
  readonly newStart: number;
  readonly oldEnd: number;
  readonly newEnd: number;
}

/** How a file changes, as `diff -u` shows it and `patch -p1` reads it. Empty if the texts are equal. */
export function unifiedDiff(name: string, before: string, after: string): string {
  if (before === after) return "";
  const [oldLines, newLines] = [linesOf(before), linesOf(after)];
  const hunks: Change[][] = [];
  for (const change of changesOf(oldLines, newLines)) {
    const hunk = hunks.at(-1);
    if (hunk && change.oldStart - (hunk.at(-1)?.oldEnd ?? 0) <= 2 * CONTEXT) hunk.push(change);
    else hunks.push([change]);
  }
  const header = `--- old/${harmlessLine(name)}\n+++ new/${harmlessLine(name)}\n`;
  return header + hunks.map((hunk) => hunkText(hunk, oldLines, newLines)).join("");
}

/** Each with its line break, if it has one. */
function linesOf(text: string): string[] {
  return text === "" ? [] : text.split(/(?<=\n)/);
}

function changesOf(oldLines: readonly string[], newLines: readonly string[]): Change[] {
  const isKept = ([i, j]: Row): boolean => oldLines[i] === newLines[j];
  const changes: Change[] = [];
  let [oldStart, newStart] = [0, 0];
  const ends: Row = [oldLines.length, newLines.length];
  for (const [oldEnd, newEnd] of [...alignLists(oldLines, newLines).filter(isKept), ends]) {
    if (oldEnd > oldStart || newEnd > newStart) changes.push({ oldStart, oldEnd, newStart, newEnd });
    [oldStart, newStart] = [oldEnd + 1, newEnd + 1];
  }
  return changes;
}

function hunkText(changes: readonly Change[], oldLines: readonly string[], newLines: readonly string[]): string {
  const [first, last] = [changes[0], changes.at(-1)];
  if (!first || !last) return "";
  const lead = Math.min(CONTEXT, first.oldStart);
  const trail = Math.min(CONTEXT, oldLines.length - last.oldEnd);
  const oldSpan = span(first.oldStart - lead, last.oldEnd + trail);
  let text = `@@ -${oldSpan} +${span(first.newStart - lead, last.newEnd + trail)} @@\n`;
  let shown = first.oldStart - lead;
  for (const { oldStart, oldEnd, newStart, newEnd } of changes) {
    text += marked(" ", oldLines.slice(shown, oldStart));
    text += marked("-", oldLines.slice(oldStart, oldEnd)) + marked("+", newLines.slice(newStart, newEnd));
    shown = oldEnd;
  }
  return text + marked(" ", oldLines.slice(shown, shown + trail));
}

/** An empty span is named by the line before it. */
function span(start: number, end: number): string {
  if (end === start + 1) return `${end}`;
  return `${end === start ? start : start + 1},${end - start}`;
}

function marked(mark: string, lines: readonly string[]): string {
  return lines.map((line) => mark + (line.endsWith("\n") ? line : `${line}\n\\ No newline at end of file\n`)).join("");
}
