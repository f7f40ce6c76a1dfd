import { replaceEach } from "../replace-each.js";
import { unicodeEscape } from "../text.js";
import { JsonNumber, RawJson } from "./json.js";
import { parseJson } from "./parse.js";

/**
 * Writes `Json`, `RawJson`, and plain objects, arrays and numbers, leaving out properties that are undefined.
 * The layout and escapes are those of Terraform's files. `indent` is the text of one level, or a count of spaces.
 */
export function stringifyJson(value: unknown, indent: string | number = ""): string {
  const unit = typeof indent === "number" ? " ".repeat(indent) : indent;
  return write(value, unit, unit === "" ? "" : "\n");
}

const NOT_PLAIN = /[^ !#-%'-;=?-[\]-\u2027]/;
const UNSAFE_IN_HTML = /[<>&\u2028\u2029]/g;
const LONE_SURROGATE = /\p{Surrogate}/gu;

export function quoteJson(text: string): string {
  if (!NOT_PLAIN.test(text)) return `"${text}"`;
  return replaceEach(JSON.stringify(text.replace(LONE_SURROGATE, "\ufffd")), UNSAFE_IN_HTML, unicodeEscape);
}

/** `margin` is what starts a line at this level: empty if the output is compact. */
function write(value: unknown, unit: string, margin: string): string {
  if (typeof value === "string") return quoteJson(value);
  if (typeof value === "boolean" || typeof value === "bigint" || Number.isFinite(value)) return String(value);
  if (value === null || value === undefined) return "null";
  if (typeof value !== "object") throw new TypeError(`JSON cannot hold this ${typeof value}`);
  if (value instanceof JsonNumber) return value.text;
  if (value instanceof RawJson) return unit === "" ? value.text : write(parseJson(value.text), unit, margin);

  const inner = margin + unit;
  const parts: string[] = [];
  if (Array.isArray(value)) {
    for (const element of value) parts.push(write(element, unit, inner));
    return parts.length === 0 ? "[]" : `[${inner}${parts.join(`,${inner}`)}${margin}]`;
  }
  const colon = unit === "" ? ":" : ": ";
  for (const [name, member] of value instanceof Map ? value : Object.entries(value)) {
    if (member !== undefined) parts.push(quoteJson(name) + colon + write(member, unit, inner));
  }
  return parts.length === 0 ? "{}" : `{${inner}${parts.join(`,${inner}`)}${margin}}`;
}
