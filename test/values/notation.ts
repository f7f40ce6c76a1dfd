// Short ways to write and read values in tables.

import {
  boolValue,
  ConversionError,
  convert,
  DYNAMIC,
  DYNAMIC_NULL,
  listType,
  mapType,
  Num,
  numberValue,
  objectType,
  objectValue,
  SENSITIVE,
  setType,
  stringValue,
  type Type,
  tupleValue,
  type Value,
  withMarks,
} from "../../src/values/index.js";

export const num = (text: string) => Num.parse(text)!;

/** The value that the language would give the same literal. Values inside it pass through. */
export function value(plain: unknown): Value {
  if (plain === null) return DYNAMIC_NULL;
  if (typeof plain === "string") return stringValue(plain);
  if (typeof plain === "boolean") return boolValue(plain);
  if (typeof plain === "number") return numberValue(num(Object.is(plain, -0) ? "-0" : String(plain)));
  if (plain instanceof Num) return numberValue(plain);
  if (Array.isArray(plain)) return tupleValue(plain.map(value));
  if ("remarked" in (plain as object)) return plain as Value;
  return objectValue(Object.entries(plain as object).map(([name, part]) => [name, value(part)]));
}

export function typed(plain: unknown, type: Type): Value {
  const result = convert(value(plain), type);
  if (result instanceof ConversionError) throw new Error(String(result));
  return result;
}

export const list = (...elements: unknown[]) => typed(elements, listType(DYNAMIC));
export const set = (...elements: unknown[]) => typed(elements, setType(DYNAMIC));
export const map = (entries: object) => typed(entries, mapType(DYNAMIC));
export const secret = (plain: unknown) => withMarks(value(plain), SENSITIVE);

export const object = (attributes: Record<string, Type>, ...optional: string[]) =>
  objectType(Object.entries(attributes), new Set(optional));

/** Content alone: `?` is unknown, and `*` follows a marked part. */
export function show(shown: Value): string {
  return showContent(shown) + (shown.marks ? "*" : "");
}

function showContent(shown: Value): string {
  if (shown.kind === "null") return "null";
  if (shown.kind === "unknown") return "?";
  if ("elements" in shown) return `[${shown.elements.map(show).join(", ")}]`;
  if ("entries" in shown) return `{${[...shown.entries].map(([key, part]) => `${key}: ${show(part)}`).join(", ")}}`;
  return shown.kind === "string" ? `'${shown.value}'` : String(shown.value);
}

export function showType(type: Type): string {
  if ("element" in type) return `${type.kind}(${showType(type.element)})`;
  if (type.kind === "tuple") return `[${type.elements.map(showType).join(", ")}]`;
  if (type.kind !== "object") return type.kind;
  const attributes = [...type.attributes].map(
    ([name, part]) => `${name}${type.optional.has(name) ? "?" : ""}: ${showType(part)}`,
  );
  return `{${attributes.join(", ")}}`;
}
