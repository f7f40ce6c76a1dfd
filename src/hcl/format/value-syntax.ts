import { isMapping, isSequence, quoteString, type Value } from "../../values/index.js";
import { isIdentifier } from "../native/identifier.js";
import { layOut } from "./layout.js";

/** A known value as an expression, in canonical form. */
export function valueSyntax(value: Value): string {
  return layOut(expressionOf(value));
}

/** A body with an argument for each entry. The keys must be identifiers. */
export function attributesSyntax(entries: ReadonlyMap<string, Value>): string {
  return layOut(Array.from(entries, ([name, value]) => `${name} = ${expressionOf(value)}\n`).join(""));
}

/** The key of an object's entry at this position. A bare `for` at the start would begin a loop. */
export function keySyntax(key: string, index: number): string {
  return isIdentifier(key) && (key !== "for" || index > 0) ? key : quoteString(key);
}

function expressionOf(value: Value): string {
  if (isSequence(value)) return `[${value.elements.map(expressionOf).join(", ")}]`;
  if (isMapping(value)) {
    const lines = Array.from(value.entries, ([key, entry], i) => `${keySyntax(key, i)} = ${expressionOf(entry)}\n`);
    return lines.length === 0 ? "{}" : `{\n${lines.join("")}}`;
  }
  if (value.kind === "string") return quoteString(value.value);
  return value.kind === "number" || value.kind === "bool" ? value.value.toString() : "null";
}
