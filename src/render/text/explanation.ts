import { harmlessLine, painter, positionAt } from "../../diagnostics/index.js";
import type { Cause, Explanation } from "../../plan/index.js";
import type { TextOptions } from "./options.js";

/** An explanation as `why` prints it. A chain stays in one column, and only a fork indents. */
export function renderExplanation({ roots, causes, truncated }: Explanation, { color }: TextOptions): string {
  const paint = painter(color);
  const lines: string[] = [];
  const shown = new Set<Cause>();

  const show = (index: number, opening: string, margin: string): void => {
    const cause = causes[index];
    if (!cause) return;
    const { sentence, range, because } = cause;
    const place = range ? ` (${range.file.name}:${positionAt(range.file, range.start).line})` : "";
    const again = shown.has(cause) && because.length > 0;
    const text = harmlessLine(again ? `${sentence}, as above` : sentence);
    lines.push(opening + (opening === "" ? paint("bold", text) : text) + harmlessLine(place));
    if (again) return;
    shown.add(cause);
    const forks = because.length > 1;
    for (const next of because) show(next, `${margin}${forks ? "- " : ""}because `, forks ? `${margin}  ` : margin);
    if (cause.truncated) lines.push(`${margin}... and more causes, which are left out`);
  };

  for (const root of roots) {
    if (lines.length > 0) lines.push("");
    show(root, "", "  ");
  }
  if (truncated) lines.push("", "More instances match. Name one to see its causes.");
  return `${lines.join("\n")}\n`;
}
