import { graphemeCount } from "../../values/index.js";
import { balanceOf } from "../native/brackets.js";
import { type Line, linesOf, type Word } from "./lines.js";
import { isSpaced } from "./spacing.js";

const INDENT = "  ";

/** A line that is being written, from left to right. */
interface Row {
  text: string;
  /** As a reader counts characters. */
  width: number;
  readonly line: Line;
  /** Where the part that is aligned starts, if there is one: the index of its `=`. */
  readonly equals: number | undefined;
}

/** Sets the blanks between the words of a file that has no syntax errors, and changes nothing else. */
export function layOut(text: string): string {
  const indentation = new Indentation();
  const rows = linesOf(text).map((line): Row => {
    const equals = alignedEquals(line.words);
    const margin = line.words.length > 0 ? INDENT.repeat(indentation.enter(indentingBalance(line.words, equals))) : "";
    const row = { text: margin, width: margin.length, line, equals };
    write(row, 0, equals ?? line.words.length);
    return row;
  });

  padRuns(rows, ({ equals }) => equals !== undefined);
  for (const row of rows) if (row.equals !== undefined) write(row, row.equals, row.line.words.length);
  padRuns(rows, ({ line }) => line.remark !== undefined);
  return rows
    .map(({ text, line }) => text + (line.remark === undefined ? "" : ` ${line.remark}`) + line.ending)
    .join("");
}

/** A line that leaves brackets open indents what follows by one level, however many they are. */
class Indentation {
  /** How many brackets each level is still waiting to see closed. */
  private readonly levels: number[] = [];

  /** The level of the next line. One that closes a level's last bracket already stands outside it. */
  enter(balance: number): number {
    if (balance > 0) return this.levels.push(balance) - 1;
    for (let closing = -balance; closing > 0 && this.levels.length > 0; closing--) {
      const open = this.levels.pop() ?? 0;
      if (open > 1) this.levels.push(open - 1);
    }
    return this.levels.length;
  }
}

/** A line's first `=` is aligned with its neighbours' if the value ends on that line. A heredoc counts as doing so. */
function alignedEquals(words: readonly Word[]): number | undefined {
  const index = words.findIndex(({ kind }, i) => kind === "=" && i > 0);
  return index > 0 && balanceOf(words.slice(index)) === 0 ? index : undefined;
}

/** A sequence that a heredoc leaves open does not indent. */
function indentingBalance(words: readonly Word[], equals: number | undefined): number {
  const heredoc = words.findIndex(({ kind }) => kind === "openHeredoc");
  return balanceOf(words.slice(0, Math.min(equals ?? words.length, heredoc < 0 ? words.length : heredoc)));
}

function write(row: Row, from: number, to: number): void {
  const { words } = row.line;
  for (let index = from; index < to; index++) {
    const text = words[index]?.text ?? "";
    const gap = isSpaced(words, index) ? " " : "";
    row.text += gap + text;
    row.width += gap.length + graphemeCount(text);
  }
}

/** Brings each run of adjacent rows that belong to a column to the width of its widest. */
function padRuns(rows: readonly Row[], belongs: (row: Row) => boolean): void {
  const runs: Row[][] = [[]];
  for (const row of rows) {
    if (belongs(row)) runs.at(-1)?.push(row);
    else runs.push([]);
  }
  for (const run of runs) {
    const width = run.reduce((widest, row) => Math.max(widest, row.width), 0);
    for (const row of run) {
      row.text += " ".repeat(width - row.width);
      row.width = width;
    }
  }
}
