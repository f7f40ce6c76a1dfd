import {
  isMapping,
  isSensitive,
  isSequence,
  type Path,
  RawJson,
  stringifyJson,
  type Type,
  typeToJson,
  type Value,
} from "../../values/index.js";

/**
 * The value as plain JSON, without type wrappers and with sensitive parts in clear. An unknown part is left out of a
 * map or object, and is null elsewhere.
 */
export function valueJson(value: Value): string {
  switch (value.kind) {
    case "null":
    case "unknown":
      return "null";
    case "string":
      return stringifyJson(value.value);
    case "bool":
      return String(value.value);
    case "number":
      // JSON has no infinity.
      return value.value.isFinite() ? value.value.toString() : `"${value.value.toString()}"`;
    case "list":
    case "set":
    case "tuple":
      return `[${value.elements.map(valueJson).join(",")}]`;
    case "map":
    case "object":
      return objectJson(value.entries, (entry) => (entry.kind === "unknown" ? undefined : valueJson(entry)));
  }
}

export function plain(value: Value): RawJson {
  return new RawJson(valueJson(value));
}

/** The value's shape, with `true` at each unknown part. */
export function unknownParts(value: Value): RawJson {
  return new RawJson(maskJson(value, (part) => (part.kind === "unknown" ? "true" : undefined)));
}

/** The value's shape, with `true` at each sensitive part. An unknown collection counts as an empty one. */
export function sensitiveParts(value: Value): RawJson {
  return new RawJson(maskJson(value, sensitiveLeaf));
}

const EMPTY_MASKS: Readonly<Partial<Record<Type["kind"], string>>> = {
  list: "[]",
  set: "[]",
  tuple: "[]",
  map: "{}",
  object: "{}",
};

function sensitiveLeaf(value: Value): string | undefined {
  if (isSensitive(value)) return "true";
  return value.kind === "unknown" ? EMPTY_MASKS[value.type.kind] : undefined;
}

/** Objects leave out their `false` entries. Arrays keep theirs, so that indexes hold. */
function maskJson(value: Value, leaf: (value: Value) => string | undefined): string {
  const own = leaf(value);
  if (own !== undefined) return own;
  if (isSequence(value)) return `[${value.elements.map((element) => maskJson(element, leaf)).join(",")}]`;
  if (!isMapping(value)) return "false";
  return objectJson(value.entries, (entry) => {
    const mask = maskJson(entry, leaf);
    return mask === "false" ? undefined : mask;
  });
}

function objectJson(entries: ReadonlyMap<string, Value>, encode: (entry: Value) => string | undefined): string {
  const members: string[] = [];
  for (const [key, entry] of entries) {
    const json = encode(entry);
    if (json !== undefined) members.push(`${stringifyJson(key)}:${json}`);
  }
  return `{${members.join(",")}}`;
}

export function typeJson(type: Type): RawJson {
  return new RawJson(typeToJson(type));
}

/** Bare names and indexes. */
export function pathJson(path: Path): unknown[] {
  return path.map((step) => (step.kind === "attribute" ? step.name : plain(step.key)));
}
