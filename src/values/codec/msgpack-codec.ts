import { boolValue, numberValue, stringValue, unknownValue } from "../construct.js";
import { JsonSyntaxError, parseJson } from "../json/parse.js";
import type { Type } from "../type.js";
import type { Value } from "../value.js";
import { decode, type Reader } from "./decode.js";
import { encode, type Leaf, type Writer } from "./encode.js";
import { unknownFromWire, unknownToWire } from "./msgpack-unknown.js";
import { numberFromWire, numberToWire, pack, RefinedUnknown, unpack } from "./msgpack-wire.js";
import { typeFromJson, typeToJson } from "./type-json.js";

/** The form in which providers take values: the bytes make sense only to a reader who knows `type`. */
export function encodeMsgpack(value: Value, type: Type): Uint8Array {
  return pack(encode(value, type, MSGPACK_WRITER));
}

export function decodeMsgpack(bytes: Uint8Array, type: Type): Value {
  return decode(unpack(bytes), type, MSGPACK_READER);
}

const MSGPACK_WRITER: Writer<unknown> = {
  leaf(value: Leaf): unknown {
    if (value.kind === "null") return null;
    if (value.kind === "unknown") return unknownToWire(value.refinements);
    return value.kind === "number" ? numberToWire(value.value) : value.value;
  },
  sequence: (elements: unknown[]): unknown => elements,
  mapping: (entries: Map<string, unknown>): unknown => entries,
  typed: (type: Type, content: unknown): unknown => [Buffer.from(typeToJson(type)), content],
};

const MSGPACK_READER: Reader = {
  allowsMissingAttributes: false,
  leaf(node: unknown, type: Type): Value | undefined {
    if (node === undefined) return unknownValue(type);
    if (node instanceof RefinedUnknown) return unknownFromWire(node, type);
    if (type.kind === "string") return typeof node === "string" ? stringValue(node) : undefined;
    if (type.kind === "bool") return typeof node === "boolean" ? boolValue(node) : undefined;
    const number = type.kind === "number" ? numberFromWire(node) : undefined;
    return number && numberValue(number);
  },
  typed(node: unknown): readonly [Type, unknown] | undefined {
    const [description, content]: unknown[] = Array.isArray(node) && node.length === 2 ? node : [];
    if (typeof description !== "string" && !Buffer.isBuffer(description)) return undefined;
    const type = describedType(description.toString());
    return type && [type, content];
  },
};

/** The instances of a resource repeat a few types. One object for each keeps the caches by type warm. */
const recentTypes = new Map<string, Type>();
const MAX_RECENT_TYPES = 256;
const MAX_RECENT_TEXT = 16_384;

function describedType(text: string): Type | undefined {
  const recent = recentTypes.get(text);
  if (recent !== undefined) return recent;
  try {
    const type = typeFromJson(parseJson(text));
    if (recentTypes.size >= MAX_RECENT_TYPES) recentTypes.clear();
    if (text.length <= MAX_RECENT_TEXT) recentTypes.set(text, type);
    return type;
  } catch (thrown) {
    if (thrown instanceof JsonSyntaxError) return undefined;
    throw thrown;
  }
}
