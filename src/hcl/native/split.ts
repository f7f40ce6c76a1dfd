import { balanceOf } from "./brackets.js";
import { scan } from "./scanner.js";

export interface Entry {
  readonly text: string;
  /** The input ended inside a bracket, a heredoc or a comment, so more lines may complete it. */
  readonly unfinished: boolean;
}

/** Cuts a console's input into expressions, at each line break that nothing encloses. Lines without code give none. */
export function splitExpressions(input: string): Entry[] {
  const entries: Entry[] = [];
  let from: number | undefined;
  let open = 0;
  for (const token of scan(input)) {
    const { kind, start, end } = token;
    if (kind === "invalid" && input.startsWith("/*", start)) {
      return [...entries, { text: input.slice(from ?? start), unfinished: true }];
    }
    if (kind === "end" || (kind === "newline" && open <= 0)) {
      // With its line break, which a heredoc needs.
      if (from !== undefined) entries.push({ text: input.slice(from, end), unfinished: open > 0 });
      [from, open] = [undefined, 0];
    } else if (kind !== "comment") {
      from ??= start;
      open += kind === "openHeredoc" ? 1 : kind === "closeHeredoc" ? -1 : balanceOf([token]);
    }
  }
  return entries;
}
