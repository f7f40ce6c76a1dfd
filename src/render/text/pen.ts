import { type Paint, painter, type Style } from "../../diagnostics/index.js";
import type { Action } from "../../plan/index.js";
import type { Diff, Edit } from "../diff/tree.js";

/** How one view writes the fixed marks of a diff. */
export interface Pen {
  readonly paint: Paint;
  /** What precedes a line's text: its indentation and its symbol. */
  lineStart(margin: string, edit: Edit): string;
  /** What precedes an object's first line. */
  actionStart(action: Action): string;
}

const SYMBOLS: Readonly<Record<Edit, string>> = { keep: " ", add: "+", remove: "-", change: "~" };

const ACTION_SYMBOLS: Readonly<Record<Action, string>> = {
  "no-op": "   ",
  create: "  +",
  read: " <=",
  update: "  ~",
  delete: "  -",
  forget: " .",
  "delete-then-create": "-/+",
  "create-then-delete": "+/-",
  "create-then-forget": "+/.",
};

const COLORS: Readonly<Record<string, Style>> = { "+": "green", "-": "red", ".": "red", "~": "yellow", "<=": "cyan" };

export function planPen(color: boolean): Pen {
  const paint = painter(color);
  const colored = (symbols: string): string =>
    symbols.replace(/<=|[-+.~]/g, (symbol) => paint(COLORS[symbol] ?? "bold", symbol));
  const gutter = (edit: Edit): string => `  ${colored(SYMBOLS[edit])} `;
  const gutters = { keep: gutter("keep"), add: gutter("add"), remove: gutter("remove"), change: gutter("change") };
  return {
    paint,
    lineStart: (margin, edit) => margin + gutters[edit],
    actionStart: (action) => `${colored(ACTION_SYMBOLS[action])} `,
  };
}

/** For a view that shows no changes, and so has no room for symbols. */
export function statePen(color: boolean): Pen {
  return { paint: painter(color), lineStart: (margin) => margin, actionStart: () => "" };
}

/** Diff highlighting reads only a line's first column, and knows a change by `!`. */
export const MARKDOWN_PEN: Pen = {
  paint: painter(false),
  lineStart: (margin, edit) => `${edit === "change" ? "!" : SYMBOLS[edit]}${margin}   `,
  actionStart: (action) => (action === "update" ? "!" : ACTION_SYMBOLS[action].trim()).padEnd(4),
};

/** Where a diff is printed. Its first line continues one that is already begun. */
export interface Place {
  readonly pen: Pen;
  /** The indentation of that line, before its gutter. */
  readonly margin: string;
  /** Unchanged members are printed, where they would otherwise be counted. */
  readonly showAll: boolean;
  /** A removal ends in `-> null`. Not so where what is around it already says that it goes. */
  readonly spellNull: boolean;
}

export function indented({ pen, margin, showAll }: Place, spellNull: boolean): Place {
  return { pen, margin: `${margin}    `, showAll, spellNull };
}

/** Ends the current line and begins the next. */
export function newLine({ pen, margin }: Place, edit: Edit = "keep"): string {
  return `\n${pen.lineStart(margin, edit)}`;
}

export function nullNote(diff: Diff, { pen, spellNull }: Place): string {
  return diff.edit === "remove" && spellNull ? ` ${pen.paint("grey", "-> null")}` : "";
}

export function forcesNote(diff: Diff, { pen }: Place): string {
  return diff.forces ? ` ${pen.paint("red", "# forces replacement")}` : "";
}

export function arrow({ pen }: Place): string {
  return ` ${pen.paint("yellow", "->")} `;
}
