import { boolValue, numberValue, stringValue } from "../construct.js";
import { ConversionError } from "../convert/conversion-error.js";
import { convert } from "../convert/convert.js";
import { isJsonArray, isJsonObject, type Json, JsonNumber } from "../json/json.js";
import { quoteJson } from "../json/stringify.js";
import { Num } from "../number/num.js";
import { normalizeText } from "../text.js";
import { BOOL, DYNAMIC, NUMBER, objectType, STRING, type Type, tupleType } from "../type.js";
import type { Value } from "../value.js";
import { CodecError, deeper } from "./codec-error.js";
import { decode, type Reader } from "./decode.js";
import { encode, type Leaf, type Writer } from "./encode.js";
import { typeFromJson, typeToJson } from "./type-json.js";

/** Compact JSON, with `{"value", "type"}` wherever `type` is dynamic. It cannot hold an unknown or an infinity. */
export function encodeJson(value: Value, type: Type): string {
  return encode(value, type, JSON_WRITER);
}

/** Attributes that are missing become null, and primitives convert as in the language. */
export function decodeJson(json: Json, type: Type): Value {
  return decode(json, type, JSON_READER);
}

/** The type that reads the JSON as it stands: arrays are tuples, and a null has no type. */
export function impliedJsonType(json: Json): Type {
  return impliedType(json, 0);
}

function impliedType(json: Json, depth: number): Type {
  if (isJsonArray(json)) return tupleType(json.map((element) => impliedType(element, deeper(depth))));
  if (isJsonObject(json)) {
    return objectType(Array.from(json, ([name, member]) => [normalizeText(name), impliedType(member, deeper(depth))]));
  }
  if (json === null) return DYNAMIC;
  if (json instanceof JsonNumber) return NUMBER;
  return typeof json === "string" ? STRING : BOOL;
}

const JSON_WRITER: Writer<string> = {
  leaf(value: Leaf): string {
    if (value.kind === "null") return "null";
    if (value.kind === "string") return quoteJson(value.value);
    if (value.kind === "unknown") throw new CodecError("JSON cannot hold a value that is not known yet");
    if (value.kind === "number" && !value.value.isFinite()) throw new CodecError("JSON cannot hold an infinity");
    return value.value.toString();
  },
  sequence(elements: string[]): string {
    return `[${elements.join(",")}]`;
  },
  mapping(entries: Map<string, string>): string {
    const members: string[] = [];
    for (const [name, text] of entries) members.push(`${quoteJson(name)}:${text}`);
    return `{${members.join(",")}}`;
  },
  typed(type: Type, content: string): string {
    return `{"value":${content},"type":${typeToJson(type)}}`;
  },
};

const JSON_READER: Reader = {
  allowsMissingAttributes: true,
  leaf(node: unknown, type: Type): Value | undefined {
    if (type.kind === "dynamic") return undefined;
    if (node instanceof JsonNumber) {
      const number = type.kind === "number" ? Num.parse(node.text) : undefined;
      if (number !== undefined) return numberValue(number);
      return type.kind === "string" ? stringValue(node.text) : undefined;
    }
    const value = convert(typeof node === "string" ? stringValue(node) : boolValue(node === true), type);
    return value instanceof ConversionError ? undefined : value;
  },
  typed(node: unknown): readonly [Type, unknown] | undefined {
    if (!(node instanceof Map) || node.size !== 2 || !node.has("type") || !node.has("value")) return undefined;
    return [typeFromJson(node.get("type")), node.get("value")];
  },
};
