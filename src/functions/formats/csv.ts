import { FunctionError } from "../../hcl/index.js";
import {
  checkElementCount,
  listValue,
  normalizeText,
  objectType,
  objectValue,
  quoteString,
  STRING,
  stringValue,
  type Value,
} from "../../values/index.js";
import { malformed, STRAY_BYTE_ORDER_MARK } from "./malformed.js";

interface Row {
  readonly offset: number;
  readonly fields: readonly string[];
}

const BARE_FIELD = /[^",\n]*/y;

/** A list with an object for each row, whose attributes the first row names. */
export function decodeCsv(source: string): Value {
  const text = source.replace(/\r(?=\n|$)/g, "");
  const [header, ...rows] = rowsOf(text);
  if (!header) throw new FunctionError("It is empty, and needs at least a line that names the columns.", 0);
  const columns = new Map<string, number>();
  for (const name of header.fields.map(normalizeText)) {
    if (columns.has(name)) throw malformed(text, header.offset, `two columns are named ${quoteString(name)}`);
    columns.set(name, columns.size);
  }
  const type = objectType(header.fields.map((name) => [normalizeText(name), STRING]));
  const names = [...type.attributes.keys()];
  const objects = rows.map(({ offset, fields }) => {
    if (fields.length !== columns.size) {
      throw malformed(text, offset, `the header has ${columns.size} fields, and this row has ${fields.length}`);
    }
    return objectValue(names.map((name) => [name, stringValue(fields[columns.get(name) ?? 0] ?? "")]));
  });
  return listValue(type, objects);
}

function* rowsOf(text: string): Generator<Row> {
  let count = 0;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === "\n") continue;
    const offset = at;
    const fields: string[] = [];
    for (; ; at++) {
      checkElementCount(++count);
      const quoted = text[at] === '"';
      const end = quoted ? quotedFieldEnd(text, at) : bareFieldEnd(text, at);
      fields.push(quoted ? text.slice(at + 1, end - 1).replaceAll('""', '"') : text.slice(at, end));
      at = end;
      if (text[at] !== ",") break;
    }
    if (at < text.length && text[at] !== "\n") {
      const marked = at === 1 && text[0] === "\ufeff";
      throw malformed(
        text,
        at,
        marked ? STRAY_BYTE_ORDER_MARK : "quotes must enclose a whole field, and be doubled in it",
      );
    }
    yield { offset, fields };
  }
}

function bareFieldEnd(text: string, start: number): number {
  BARE_FIELD.lastIndex = start;
  BARE_FIELD.test(text);
  return BARE_FIELD.lastIndex;
}

function quotedFieldEnd(text: string, start: number): number {
  for (let quote = text.indexOf('"', start + 1); quote >= 0; quote = text.indexOf('"', quote + 2)) {
    if (text[quote + 1] !== '"') return quote + 1;
  }
  throw malformed(text, start, "this quote is never closed");
}
