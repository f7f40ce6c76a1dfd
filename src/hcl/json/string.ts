import { type Diagnostic, type Diagnostics, textAt } from "../../diagnostics/index.js";
import { stringValue } from "../../values/index.js";
import { type Expression, type JsonString, literal } from "../expression.js";
import { templateIn } from "../native/parse.js";
import type { Source } from "../native/parser.js";

export interface JsonTemplate {
  readonly expression: Expression;
  /** Syntax errors. They count only once the string is evaluated, since it may have been meant as plain text. */
  readonly errors: readonly Diagnostic[];
}

const templates = new WeakMap<JsonString, JsonTemplate>();

export function jsonTemplate(string: JsonString): JsonTemplate {
  let template = templates.get(string);
  if (!template) {
    const errors: Diagnostics = [];
    const plain = !string.text.includes("{");
    const expression = plain ? literal(stringValue(string.text), string.range) : templateIn(jsonSource(string), errors);
    template = { expression, errors };
    templates.set(string, template);
  }
  return template;
}

/** The string's decoded text, with ranges that point at the file's own characters, escapes and all. */
export function jsonSource({ text, range }: JsonString): Source {
  const first = range.start + 1;
  const offsets = range.end - range.start === text.length + 2 ? undefined : writtenOffsets(textAt(range).slice(1, -1));
  const locate = (offset: number): number => first + (offsets?.[offset] ?? offset);
  return { text, range: (start, end) => ({ file: range.file, start: locate(start), end: locate(end) }) };
}

/** Where each decoded UTF-16 unit is written, and then where the text ends. */
function writtenOffsets(written: string): number[] {
  const offsets = [0];
  for (let at = 0; at < written.length; ) {
    if (written[at] !== "\\") at += 1;
    else at += written[at + 1] === "u" ? 6 : 2;
    offsets.push(at);
  }
  return offsets;
}
