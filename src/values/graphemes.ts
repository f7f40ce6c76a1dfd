import { splitGraphemes } from "unicode-segmenter/grapheme";
import { normalizeText } from "./text.js";

/** Below U+0300, only CR LF joins two characters. */
const MAY_JOIN = /\r|[\u0300-\uffff]/;
/** A letter after a virama or joiner: what Unicode 15.1 began to join into one cluster. */
const CONJUNCT_SEAM = /(?<=[\p{M}\p{Emoji_Modifier}\p{Grapheme_Extend}\u200d])(?=\p{Lo})(?![\u0e33\u0eb3])/u;

/** What a reader sees as characters, by the rules of Unicode 15.0, as in Terraform. */
export function graphemes(text: string): string[] {
  if (!MAY_JOIN.test(text)) return text.split("");
  const clusters: string[] = [];
  for (const run of text.split(CONJUNCT_SEAM)) {
    for (const cluster of splitGraphemes(run)) clusters.push(cluster);
  }
  return clusters;
}

export function graphemeCount(text: string): number {
  return MAY_JOIN.test(text) ? graphemes(text).length : text.length;
}

/** As `slice`, with positions that count graphemes. */
export function sliceGraphemes(text: string, start: number, end?: number): string {
  return MAY_JOIN.test(text) ? graphemes(text).slice(start, end).join("") : text.slice(start, end);
}

/** Delimiters that Terraform trusts not to combine with whatever follows. */
const FINAL_DELIMITERS = new Set("-_:;/\\,.(){}[]|?!~ \t@#$%^&*+\"'");

/** The part of the text that is sure to stay as it is when unknown text is joined to its end. */
export function safePrefix(text: string): string {
  const normal = normalizeText(text);
  const last = MAY_JOIN.test(normal) ? (graphemes(normal).at(-1) ?? "") : normal.slice(-1);
  return FINAL_DELIMITERS.has(last) ? normal : normal.slice(0, normal.length - last.length);
}
