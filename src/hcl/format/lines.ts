import { scan } from "../native/scanner.js";
import type { TokenKind } from "../native/token.js";

export interface Word {
  readonly kind: TokenKind;
  readonly text: string;
}

/** The words between two line breaks of the code. A break in a heredoc's text or in a comment is part of its word. */
export interface Line {
  readonly words: readonly Word[];
  /** The comment that follows the words and runs to the end of the line. */
  readonly remark: string | undefined;
  /** The line break as it was written. On the last line, whatever blanks end the file. */
  readonly ending: string;
}

export function linesOf(text: string): Line[] {
  const lines: Line[] = [];
  let words: Word[] = [];
  let previousEnd = 0;
  for (const { kind, start, end } of scan(text)) {
    if (kind === "newline" || kind === "end") {
      const last = words.at(-1);
      const remarks = words.length > 1 && last?.kind === "comment" && (kind === "end" || isLineComment(last.text));
      const remark = remarks ? words.pop()?.text : undefined;
      const ending = kind === "end" ? " ".repeat(start - previousEnd) : text.slice(start, end);
      lines.push({ words, remark, ending });
      words = [];
    } else {
      words.push({ kind, text: text.slice(start, end) });
    }
    previousEnd = end;
  }
  return lines;
}

export function isLineComment(comment: string): boolean {
  return !comment.startsWith("/*");
}
