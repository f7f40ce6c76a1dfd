import { everyEntryPair, mapEntries } from "../collections.js";
import { ConversionError } from "../convert/conversion-error.js";
import { convert } from "../convert/convert.js";
import { NO_MARKS } from "../marks.js";
import type { Slot } from "../path.js";
import { markedPaths, stepTo } from "../traverse.js";
import type { Type } from "../type.js";
import { partType } from "../type-relations.js";
import {
  type BoolValue,
  isMapping,
  isSequence,
  type NullValue,
  type NumberValue,
  type StringValue,
  type UnknownValue,
  type Value,
} from "../value.js";
import { CodecError, deeper, located } from "./codec-error.js";

export type Leaf = NullValue | UnknownValue | StringValue | NumberValue | BoolValue;

/** How one format writes each part of a value. */
export interface Writer<Node> {
  leaf(value: Leaf): Node;
  sequence(elements: Node[]): Node;
  mapping(entries: Map<string, Node>): Node;
  /** A value with its own type, for where the reader knows none. */
  typed(type: Type, content: Node): Node;
}

/** Writes the value so that a reader who knows `type` gets it back. Parts of another type are converted first. */
export function encode<Node>(value: Value, type: Type, writer: Writer<Node>): Node {
  if (value.deepMarks !== NO_MARKS) {
    throw new CodecError("a sensitive or ephemeral value cannot be encoded", markedPaths(value, value.deepMarks)[0]);
  }
  return write(value, type, writer, 0);
}

function write<Node>(given: Value, type: Type, writer: Writer<Node>, depth: number): Node {
  if (type.kind === "dynamic" && given.type.kind !== "dynamic") {
    return writer.typed(given.type, write(given, given.type, writer, depth));
  }
  const value = fitsOutermost(given, type) ? given : converted(given, type);
  if (!isSequence(value) && !isMapping(value)) return writer.leaf(value);
  const inner = deeper(depth);
  const writePart = (part: Value, slot: Slot): Node => {
    try {
      return write(part, partType(type, slot), writer, inner);
    } catch (thrown) {
      throw located(thrown, stepTo(value, slot, part));
    }
  };
  return isSequence(value)
    ? writer.sequence(value.elements.map(writePart))
    : writer.mapping(mapEntries(value.entries, writePart));
}

function fitsOutermost(value: Value, type: Type): boolean {
  switch (value.kind) {
    case "null":
    case "unknown":
      return value.type.kind === type.kind || value.type.kind === "dynamic";
    case "tuple":
      return type.kind === "tuple" && type.elements.length === value.elements.length;
    case "object":
      return type.kind === "object" && everyEntryPair(value.entries, type.attributes, () => true);
    default:
      return value.kind === type.kind;
  }
}

function converted(value: Value, type: Type): Value {
  const result = convert(value, type);
  if (result instanceof ConversionError) throw new CodecError(result.message, result.path);
  return result;
}
