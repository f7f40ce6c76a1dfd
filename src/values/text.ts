import { replaceEach } from "./replace-each.js";

/** Nothing below U+0300 composes, decomposes or reorders. */
const MAY_NEED_NORMALIZING = /[\u0300-\uffff]/;

/** The text in Unicode normal form C, as every string and key is held. */
export function normalizeText(text: string): string {
  return MAY_NEED_NORMALIZING.test(text) ? text.normalize("NFC") : text;
}

const SHORT_ESCAPES: Readonly<Record<string, string>> = {
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
  '"': '\\"',
  "\\": "\\\\",
  "${": "$${",
  "%{": "%%{",
};

const SPECIAL_IN_LITERAL = /["\\]|[$%]\{|[^\p{L}\p{M}\p{N}\p{P}\p{S} ]/gu;

/** A string literal of the language that reads back as the text. */
export function quoteString(text: string): string {
  return `"${replaceEach(text, SPECIAL_IN_LITERAL, (special) => SHORT_ESCAPES[special] ?? unicodeEscape(special))}"`;
}

export function unicodeEscape(character: string): string {
  const hex = (character.codePointAt(0) ?? 0).toString(16);
  return hex.length > 4 ? `\\U${hex.padStart(8, "0")}` : `\\u${hex.padStart(4, "0")}`;
}
