import { create, equals } from "@bufbuild/protobuf";
import * as stored from "../../gen/furrow/storage/v1/value_pb.js";
import {
  attributeStep,
  DYNAMIC,
  decodeMsgpack,
  encodeMsgpack,
  indexStep,
  markedPaths,
  markPaths,
  numberValue,
  type Path,
  type PathStep,
  SENSITIVE,
  stringValue,
  type Type,
  typesEqual,
  type Value,
  withoutMarks,
} from "../../values/index.js";
import { malformed, present } from "./refusal.js";
import type { TableReader, TableWriter } from "./tables.js";

/** A create has a type for its null and one for its object, and so may its identity. */
const RECENT_TYPES = 8;

/** Stores each value with its own type, which goes in the table, so that neither side needs a schema. */
export class ValueWriter {
  readonly #types: TableWriter["types"];
  readonly #recent = new Map<string, Type[]>();

  constructor(tables: TableWriter) {
    this.#types = tables.types;
  }

  /** Values of one `family`, such as a resource type, are likely to share their type. */
  encode(value: Value, family: string): stored.Value {
    if (value.deepMarks & ~SENSITIVE) throw new Error("a saved plan holds no mark but the sensitive one");
    const type = this.#typeOf(value, family);
    return create(stored.ValueSchema, {
      type: this.#types.positionOf(type),
      msgpack: encodeMsgpack(withoutMarks(value, SENSITIVE), type),
      sensitive: markedPaths(value, SENSITIVE).map(encodePath),
    });
  }

  /** Finding the type among the last few is much quicker than writing it out to look it up. */
  #typeOf(value: Value, family: string): Type {
    const recent = this.#recent.get(family) ?? [];
    const found = recent.find((type) => hasType(value, type));
    if (found) return found;
    this.#recent.set(family, [value.type, ...recent.slice(0, RECENT_TYPES - 1)]);
    return value.type;
  }
}

/** It does not ask an object for its type, which would be built for the occasion. */
function hasType(value: Value, type: Type): boolean {
  if (value.kind !== "object") return typesEqual(value.type, type);
  if (type.kind !== "object" || type.attributes.size !== value.entries.size) return false;
  for (const [name, attribute] of type.attributes) {
    const held = value.entries.get(name);
    if (!held || !hasType(held, attribute)) return false;
  }
  return true;
}

export function sameValue(a: stored.Value, b: stored.Value): boolean {
  return a === b || (Buffer.compare(a.msgpack, b.msgpack) === 0 && equals(stored.ValueSchema, a, b));
}

export function decodeValue(message: stored.Value | undefined, tables: TableReader): Value {
  const { type, msgpack, sensitive } = present(message, "a value");
  return markPaths(decodeMsgpack(msgpack, tables.type(type)), sensitive.map(decodePath), SENSITIVE);
}

export function encodePath(path: Path): stored.Path {
  return create(stored.PathSchema, { steps: path.map((step) => ({ step: encodeStep(step) })) });
}

export function decodePath({ steps }: stored.Path): Path {
  return steps.map(decodeStep);
}

function encodeStep(step: PathStep): stored.PathStep["step"] {
  if (step.kind === "attribute") return { case: "attribute", value: step.name };
  const { key } = step;
  if (key.kind === "string") return { case: "key", value: key.value };
  const index = key.kind === "number" ? key.value.toSafeInteger() : undefined;
  if (index !== undefined && index >= 0 && index < 2 ** 32) return { case: "index", value: index };
  return { case: "element", value: encodeMsgpack(key, DYNAMIC) };
}

function decodeStep({ step }: stored.PathStep): PathStep {
  switch (step.case) {
    case "attribute":
      return attributeStep(step.value);
    case "key":
      return indexStep(stringValue(step.value));
    case "index":
      return indexStep(numberValue(step.value));
    case "element":
      return indexStep(decodeMsgpack(step.value, DYNAMIC));
    case undefined:
      throw malformed("a path has an empty step");
  }
}
