// Terraform changes case one character for one, by Unicode 15. JavaScript may give several ("ß" becomes "SS"), and
// knows a later Unicode.

import { replaceEach } from "../values/index.js";

const CASED = /\p{Changes_When_Casemapped}/gu;
const ASCII = /^\p{ASCII}*$/u;
/** Letters that have had a capital only since Unicode 16 or 17. */
const NEWLY_CASED = /[\u019b\u0264\u1c8a\ua7cd\ua7cf\ua7d3\ua7d5\ua7db\u{10d70}-\u{10d85}\u{16ebb}-\u{16ed3}]/u;
/** Georgian has capitals, but does not start words with them. */
const GEORGIAN = /[\u10d0-\u10ff]/;
/** Digraphs such as "ǆ" have a form of their own for the start of a word, by their capitals. */
const DIGRAPH_TITLES = new Map([
  ["Ǆ", "ǅ"],
  ["Ǉ", "ǈ"],
  ["Ǌ", "ǋ"],
  ["Ǳ", "ǲ"],
]);

export function upperCase(text: string): string {
  return ASCII.test(text) ? text.toUpperCase() : replaceEach(text, CASED, upperCaseOf);
}

export function lowerCase(text: string): string {
  return ASCII.test(text) ? text.toLowerCase() : replaceEach(text, CASED, lowerCaseOf);
}

export function titleCaseOf(character: string): string {
  if (GEORGIAN.test(character)) return character;
  const upper = upperCaseOf(character);
  return DIGRAPH_TITLES.get(upper) ?? upper;
}

function upperCaseOf(character: string): string {
  if (NEWLY_CASED.test(character)) return character;
  const upper = character.toUpperCase();
  if (upper.length === character.length) return upper;
  // Greek letters with an iota below have one-character capitals, which JavaScript spells out as two.
  if (/[\u1f80-\u1f87\u1f90-\u1f97\u1fa0-\u1fa7]/.test(character)) return shifted(character, 8);
  return /[\u1fb3\u1fc3\u1ff3]/.test(character) ? shifted(character, 9) : character;
}

function lowerCaseOf(character: string): string {
  // JavaScript keeps the dot of this capital, as a second character.
  if (character === "İ") return "i";
  const lower = character.toLowerCase();
  return NEWLY_CASED.test(lower) ? character : lower;
}

function shifted(character: string, distance: number): string {
  return String.fromCharCode(character.charCodeAt(0) + distance);
}
