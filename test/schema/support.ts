import { expect } from "vitest";
import { evaluate, parseExpression, parseJsonBody, parseNative, parseTraversal } from "../../src/hcl/index.js";
import { coerceValue } from "../../src/schema/index.js";
import {
  ConversionError,
  DYNAMIC_UNKNOWN,
  EPHEMERAL,
  isMapping,
  isSequence,
  listType,
  listValue,
  SENSITIVE,
  STRING,
  stringValue,
  unknownValue,
  withMarks,
} from "../../src/values/index.js";

export const optional = { type: STRING, optional: true };
export const required = { type: STRING, required: true };
export const computed = { type: STRING, computed: true };
export const defaulted = { type: STRING, optional: true, computed: true };

const NAMES = {
  later: unknownValue(STRING),
  laterList: unknownValue(listType(STRING)),
  anything: DYNAMIC_UNKNOWN,
  secret: withMarks(stringValue("hunter2"), SENSITIVE),
  secrets: withMarks(listValue(STRING, [stringValue("hunter2")]), SENSITIVE),
  token: withMarks(stringValue("t0ken"), EPHEMERAL),
};

/** A scope with the names above, and these. */
export function scopeOf(names = {}) {
  const all = new Map(Object.entries({ ...NAMES, ...names }));
  return {
    functions: new Map(),
    resolve({ root, range }, diagnostics) {
      if (all.has(root)) return { value: all.get(root), consumed: 0 };
      diagnostics.push({ severity: "error", summary: "Undeclared", detail: root, range });
    },
  };
}

export function bodyOf(source) {
  const diagnostics = [];
  const body =
    typeof source === "string"
      ? parseNative({ name: "main.tf", text: source }, diagnostics)
      : parseJsonBody({ name: "main.tf.json", text: JSON.stringify(source) }, diagnostics);
  expect(diagnostics).toEqual([]);
  return body;
}

export function expressionValue(text, names = {}) {
  const diagnostics = [];
  const value = evaluate(parseExpression({ name: "value", text }, diagnostics), scopeOf(names), diagnostics);
  expect(diagnostics).toEqual([]);
  return value;
}

/** An object of the block's type, from an expression that may leave things out. */
export function objectOf(block, text, names = {}) {
  const value = coerceValue(block, expressionValue(text, names));
  if (value instanceof ConversionError) throw new Error(value.toString());
  return value;
}

/** A path from its text, such as `.a[0]`. */
export function pathOf(text) {
  return parseTraversal({ name: "path", text: `x${text}` }, []).steps;
}

/** Plain data for comparing: `"?"` is unknown, and a marked value is `{ sensitive }` or `{ ephemeral }`. */
export function plain(value) {
  let data = value.kind === "unknown" ? "?" : null;
  if (isSequence(value)) data = value.elements.map(plain);
  else if (isMapping(value)) data = Object.fromEntries([...value.entries].map(([key, held]) => [key, plain(held)]));
  else if ("value" in value) data = value.kind === "number" ? value.value.toNumber() : value.value;
  if (value.marks & SENSITIVE) data = { sensitive: data };
  return value.marks & EPHEMERAL ? { ephemeral: data } : data;
}
