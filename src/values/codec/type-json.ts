import { isJsonArray, isJsonObject, type Json } from "../json/json.js";
import { quoteJson } from "../json/stringify.js";
import { normalizeText } from "../text.js";
import { compareText } from "../text-order.js";
import { BOOL, DYNAMIC, NUMBER, type ObjectType, objectType, STRING, type Type, tupleType } from "../type.js";
import { partsOf } from "../type-relations.js";
import { CodecError, deeper } from "./codec-error.js";

const texts = new WeakMap<Type, string>();
const SHORT_TEXT = 256;

/** The types read lately. Each instance of a block brings the same ones, and caches by type want one object for them. */
const recent = new Map<string, Type>();
const MOST_RECENT = 256;
const LONGEST_RECENT = 4096;

/** The type as providers and state files write it, such as `["list","string"]`. It refuses one too deep to read back. */
export function typeToJson(type: Type): string {
  const known = texts.get(type);
  if (known !== undefined) return known;
  checkDepth(type, 0);
  const text = typeText(type);
  // Most short types belong to one value, and are quicker to write again than to remember.
  if (text.length > SHORT_TEXT) texts.set(type, text);
  return text;
}

function checkDepth(type: Type, depth: number): void {
  if ("element" in type) checkDepth(type.element, deeper(depth));
  if (type.kind !== "tuple" && type.kind !== "object") return;
  const inner = deeper(depth);
  for (const part of partsOf(type)) checkDepth(part, inner);
}

/** Equal types, and only those, have the same text. */
export function typeText(type: Type): string {
  switch (type.kind) {
    case "list":
    case "set":
    case "map":
      return `["${type.kind}",${typeText(type.element)}]`;
    case "tuple":
      return `["tuple",[${type.elements.map(typeText).join(",")}]]`;
    case "object": {
      const attributes = Array.from(type.attributes, ([name, part]) => `${quoteJson(name)}:${typeText(part)}`);
      const optional = [...type.optional].sort(compareText).map(quoteJson);
      return `["object",{${attributes.join(",")}}${optional.length > 0 ? `,[${optional.join(",")}]` : ""}]`;
    }
    default:
      return `"${type.kind}"`;
  }
}

const NAMED_TYPES = new Map([STRING, NUMBER, BOOL, DYNAMIC].map((type): [Json, Type] => [type.kind, type]));

/** Throws a `CodecError` if the JSON describes no type. */
export function typeFromJson(json: Json): Type {
  const type = readType(json, 0);
  const text = typeText(type);
  const known = recent.get(text);
  if (known || text.length > LONGEST_RECENT) return known ?? type;
  if (recent.size === MOST_RECENT) recent.clear();
  recent.set(text, type);
  texts.set(type, text);
  return type;
}

function readType(json: Json, depth: number): Type {
  if (!isJsonArray(json)) return NAMED_TYPES.get(json) ?? malformed();
  const [kind, parts = null, optional = []] = json;
  const inner = deeper(depth);
  if (json.length > (kind === "object" ? 3 : 2)) return malformed();
  if (kind === "list" || kind === "set" || kind === "map") return { kind, element: readType(parts, inner) };
  if (kind === "tuple" && isJsonArray(parts)) return tupleType(parts.map((part) => readType(part, inner)));
  if (kind === "object" && isJsonObject(parts) && isJsonArray(optional)) return readObjectType(parts, optional, inner);
  return malformed();
}

function readObjectType(members: ReadonlyMap<string, Json>, optional: readonly Json[], depth: number): ObjectType {
  const attributes = new Map<string, Type>();
  for (const [name, member] of members) attributes.set(normalizeText(name), readType(member, depth));
  if (optional.length === 0) return objectType(attributes);
  const names = optional.map((name) => (typeof name === "string" && members.has(name) ? name : malformed()));
  return objectType(attributes, new Set(names.map(normalizeText)));
}

function malformed(): never {
  throw new CodecError("the description of a type is malformed");
}
