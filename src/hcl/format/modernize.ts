import { type Range, textAt } from "../../diagnostics/index.js";
import { normalizeText, quoteString } from "../../values/index.js";
import type { Content } from "../body.js";
import { nativeContent } from "../native/body.js";
import { unwrapped } from "./unwrap.js";

interface Edit {
  readonly range: Range;
  readonly text: string;
}

/** How types were written before Terraform 0.12. A quoted collection held strings. */
const LEGACY_TYPES = new Map([
  ['"string"', "string"],
  ['"list"', "list(string)"],
  ['"map"', "map(string)"],
  ["list", "list(any)"],
  ["map", "map(any)"],
  ["set", "set(any)"],
]);

/** Rewrites the forms that are out of date: bare labels, legacy types, and arguments that are only an interpolation. */
export function modernized(text: string, content: Content): string {
  const edits = [...editsIn(content, "file")].sort((a, b) => a.range.start - b.range.start);
  let result = "";
  let copied = 0;
  for (const edit of edits) {
    result += text.slice(copied, edit.range.start) + edit.text;
    copied = edit.range.end;
  }
  return result + text.slice(copied);
}

function* editsIn({ attributes, blocks }: Content, place: "file" | "variable" | "other"): Iterable<Edit> {
  for (const { name, expression } of attributes.values()) {
    const { range } = expression;
    const text = place === "variable" && name === "type" ? LEGACY_TYPES.get(textAt(range)) : unwrapped(expression);
    if (text !== undefined) yield { range: withTrailingBlanks(range), text };
  }
  for (const block of blocks) {
    // As in Terraform, a comment before a label goes.
    const labels = block.labels.map((label) => ` ${quoteString(normalizeText(label))}`);
    yield { range: { ...block.headerRange, start: block.typeRange.end }, text: labels.join("") };
    const inner = nativeContent(block.body);
    if (inner) yield* editsIn(inner, place === "file" && block.type === "variable" ? "variable" : "other");
  }
}

const TRAILING_BLANKS = /[ \t]+(?=\r?\n)/y;

/** After an unwrapped heredoc, these would become part of its closing line. */
function withTrailingBlanks(range: Range): Range {
  TRAILING_BLANKS.lastIndex = range.end;
  return TRAILING_BLANKS.test(range.file.text) ? { ...range, end: TRAILING_BLANKS.lastIndex } : range;
}
