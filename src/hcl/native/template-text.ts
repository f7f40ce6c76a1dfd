import { error } from "../../diagnostics/index.js";
import { graphemes } from "../../values/index.js";
import type { Parser } from "./parser.js";
import type { Token } from "./token.js";
import { trimStart } from "./whitespace.js";

const SEQUENCE_ESCAPE = /\$\$\{|%%\{/g;
const ANY_ESCAPE = /\$\$\{|%%\{|\\(?:u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|.?)/gs;

const SIMPLE_ESCAPES = new Map([
  ["\\n", "\n"],
  ["\\r", "\r"],
  ["\\t", "\t"],
  ['\\"', '"'],
  ["\\\\", "\\"],
]);

/** The text of a heredoc or bare template, where a backslash is only a backslash. */
export function rawText(parser: Parser, token: Token): string {
  return parser.textOf(token).replace(SEQUENCE_ESCAPE, (written) => written.slice(1));
}

export function quotedText(parser: Parser, token: Token): string {
  return parser.textOf(token).replace(ANY_ESCAPE, (written: string, offset: number) => {
    const decoded = decodeEscape(written);
    if (decoded !== undefined) return decoded;
    const start = token.start + offset;
    parser.report(error("Invalid escape", escapeAdvice(written), parser.source.range(start, start + written.length)));
    return written;
  });
}

function decodeEscape(written: string): string | undefined {
  if (!written.startsWith("\\")) return written.slice(1);
  if (written.length <= 2) return SIMPLE_ESCAPES.get(written);
  const code = Number.parseInt(written.slice(2), 16);
  return code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff) ? undefined : String.fromCodePoint(code);
}

function escapeAdvice(written: string): string {
  if (written.length > 2) return "No Unicode character has this number. Above FFFF, use \\U and eight digits.";
  if (written === "\\$" || written === "\\%") return 'For a literal "${" or "%{", write "$${" or "%%{".';
  return 'A backslash starts one of \\n, \\r, \\t, \\", \\uNNNN and \\UNNNNNNNN. For the backslash itself, write \\\\.';
}

/**
 * Removes the indentation that all lines of a `<<-` heredoc share. Strip markers have acted already, so a line whose
 * indentation one took counts as not indented, and a line whose newline one took runs on into the next.
 */
export function dedent(pieces: readonly { readonly kind: string; text?: string }[]): void {
  const indented: { text?: string }[] = [];
  let shared = Number.POSITIVE_INFINITY;
  let startsLine = true;
  for (const piece of pieces) {
    const text = piece.text ?? "";
    if (startsLine) {
      const indentation = text.length - trimStart(text).length;
      const blank = indentation === text.length && text.endsWith("\n");
      if (!blank) {
        shared = Math.min(shared, indentation);
        indented.push(piece);
      }
    }
    startsLine = text.endsWith("\n");
  }
  // A combining mark goes with the space that it sits on.
  for (const piece of indented) piece.text &&= graphemes(piece.text).slice(shared).join("");
}
