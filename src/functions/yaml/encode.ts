import {
  checkElementCount,
  checkTextLength,
  isMapping,
  isSequence,
  maxElementCount,
  replaceEach,
  type Value,
} from "../../values/index.js";
import { ESCAPED_CHARACTERS } from "./escapes.js";

const INDENT = 2;
/** Quoted text is folded at the first space past this column. */
const WIDTH = 80;
const MAX_SIMPLE_KEY_BYTES = 128;

const BREAK = /[\n\r\x85\u2028\u2029]/;
const NEEDS_ESCAPE = /[^ !#-[\]-~\xa0-\u2027\u202a-\ud7ff\ue000-\ufefe\uff00-\ufffd]/gu;
/** A literal block cannot show an unprintable character, or a space at the end of a line. */
const NEEDS_QUOTES = /[^\n -~\xa0-\ud7ff\ue000-\ufefe\uff00-\ufffd]| (?:[\n\u2028\u2029]|$)/;
const ESCAPE_LETTERS = new Map(Array.from(ESCAPED_CHARACTERS, ([letter, character]) => [character, letter]));

/** Writes a known value in block style, with Terraform's very layout. */
export function encodeYaml(value: Value): string {
  const writer = new Writer();
  writer.value(value, 0);
  const isPlain = value.kind === "null" || value.kind === "number" || value.kind === "bool";
  return writer.finish() + (isPlain ? "...\n" : "");
}

class Writer {
  private text = "";
  /** In characters. */
  private column = 0;

  /** `indent` is the column of the value's own entries or lines. The first entry goes where the writer is. */
  value(value: Value, indent: number): void {
    if (value.kind === "string") {
      this.string(value.value, Math.max(indent, INDENT));
    } else if (isSequence(value)) {
      if (value.elements.length === 0) this.write("[]");
      for (const [index, element] of value.elements.entries()) {
        if (index > 0) this.startLine(indent);
        this.write("- ");
        this.value(element, indent + INDENT);
      }
    } else if (isMapping(value)) {
      if (value.entries.size === 0) this.write("{}");
      for (const [index, [key, entry]] of [...value.entries].entries()) {
        if (index > 0) this.startLine(indent);
        this.entry(key, entry, indent);
      }
    } else {
      this.write(value.kind === "number" || value.kind === "bool" ? value.value.toString() : "null");
    }
  }

  finish(): string {
    this.startLine(0);
    return this.text;
  }

  private entry(key: string, value: Value, indent: number): void {
    let valueIndent = indent + INDENT;
    if (BREAK.test(key) || Buffer.byteLength(key) > MAX_SIMPLE_KEY_BYTES) {
      this.write("? ");
      this.string(key, valueIndent);
      this.startLine(indent);
      this.write(": ");
    } else {
      this.write(`"${escaped(key)}":`);
      if (isSequence(value)) valueIndent = indent;
      if (isSequence(value) ? value.elements.length : isMapping(value) && value.entries.size)
        this.startLine(valueIndent);
      else this.write(" ");
    }
    this.value(value, valueIndent);
  }

  private string(text: string, indent: number): void {
    if (text.includes("\n") && !NEEDS_QUOTES.test(text)) this.literal(text, indent);
    else this.quoted(text, indent);
  }

  private literal(text: string, indent: number): void {
    const margin = text[0] === " " || BREAK.test(text.charAt(0)) ? INDENT : "";
    const chomp = !BREAK.test(text.slice(-1)) ? "-" : BREAK.test(text.slice(-2, -1) || "\n") ? "+" : "";
    const padding = " ".repeat(indent);
    this.write(`|${margin}${chomp}\n${replaceEach(text, /^./gm, (first) => padding + first, checkTextLength)}`);
    if (chomp !== "-") this.column = 0;
  }

  private quoted(text: string, indent: number): void {
    const words = escaped(text).split(" ", maxElementCount() + 1);
    checkElementCount(words.length);
    this.write('"');
    for (const [index, word] of words.entries()) {
      const isLast = index === words.length - 1;
      if (index > 0 && this.column > WIDTH && words[index - 1] !== "" && !(isLast && word === "")) {
        this.startLine(indent);
        // A space that starts a line would be taken for indentation.
        if (word === "") this.write("\\");
      } else if (index > 0) {
        this.write(" ");
      }
      this.write(word);
    }
    this.write('"');
  }

  private startLine(indent: number): void {
    this.text += (this.column > 0 ? "\n" : "") + " ".repeat(indent);
    this.column = indent;
  }

  /** Characters outside the basic plane are always escaped, so each unit here is a character. */
  private write(text: string): void {
    checkTextLength(this.text.length + text.length);
    this.text += text;
    this.column += text.length;
  }
}

/** After a leading byte-order mark, Terraform escapes every character. */
function escaped(text: string): string {
  return replaceEach(text, text.startsWith("\ufeff") ? /./gsu : NEEDS_ESCAPE, escapeOf, checkTextLength);
}

function escapeOf(character: string): string {
  const letter = ESCAPE_LETTERS.get(character);
  if (letter) return `\\${letter}`;
  const hex = (character.codePointAt(0) ?? 0).toString(16).toUpperCase();
  if (hex.length <= 2) return `\\x${hex.padStart(2, "0")}`;
  return hex.length <= 4 ? `\\u${hex.padStart(4, "0")}` : `\\U${hex.padStart(8, "0")}`;
}
