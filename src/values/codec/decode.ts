import { cached, mapEntries } from "../collections.js";
import { listValue, mapValue, nullValue, numberValue, setValue, stringValue, tupleValue } from "../construct.js";
import { ConversionError } from "../convert/conversion-error.js";
import { convert } from "../convert/convert.js";
import { resultType } from "../convert/placeholders.js";
import { describeTypeWithArticle } from "../describe-type.js";
import { attributeStep, indexStep, type Slot } from "../path.js";
import { ObjectNode } from "../representation.js";
import { normalizeText, quoteString } from "../text.js";
import type { CollectionType, ObjectType, TupleType, Type } from "../type.js";
import { conformsTo, hasDynamic, typesEqual, withoutOptional } from "../type-relations.js";
import type { Value } from "../value.js";
import { CodecError, deeper, located } from "./codec-error.js";

/** What sets one format apart. In all of them, a parsed document is made of nulls, arrays, `Map`s and leaves. */
export interface Reader {
  /** The value, if the node is a leaf that stands for one of this type. */
  leaf(node: unknown, type: Type): Value | undefined;
  /** Takes apart a value that was written with its own type. */
  typed(node: unknown): readonly [Type, unknown] | undefined;
  /** Whether an object may leave out attributes, which are then null. */
  readonly allowsMissingAttributes: boolean;
}

export function decode(node: unknown, type: Type, reader: Reader): Value {
  return read(node, withoutOptional(type), reader, 0);
}

function read(node: unknown, type: Type, reader: Reader, depth: number): Value {
  if (node === null) return nullValue(type);
  const isArray = Array.isArray(node);
  const value = isArray || node instanceof Map ? readContainer(node, type, reader, depth) : reader.leaf(node, type);
  if (value !== undefined) return value;
  const expected = type.kind === "dynamic" ? "a value paired with its type" : describeTypeWithArticle(type);
  throw new CodecError(`expected ${expected}`);
}

type Members = ReadonlyMap<unknown, unknown>;

function readContainer(node: unknown[] | Members, type: Type, reader: Reader, depth: number): Value | undefined {
  switch (type.kind) {
    case "dynamic": {
      const typed = reader.typed(node);
      if (typed === undefined) return undefined;
      const [actual, content] = typed;
      return read(content, withoutOptional(actual), reader, actual.kind === "dynamic" ? deeper(depth) : depth);
    }
    case "list":
    case "set":
      return Array.isArray(node) ? readListOrSet(node, type, reader, deeper(depth)) : undefined;
    case "tuple":
      return Array.isArray(node) ? readTuple(node, type, reader, deeper(depth)) : undefined;
    case "map":
      return Array.isArray(node) ? undefined : readMap(node, type, reader, deeper(depth));
    case "object":
      return Array.isArray(node) ? undefined : readObject(node, type, reader, deeper(depth));
    default:
      return undefined;
  }
}

function readElement(node: unknown, slot: Slot, type: Type, reader: Reader, depth: number): Value {
  try {
    return read(node, type, reader, depth);
  } catch (thrown) {
    throw located(thrown, indexStep(typeof slot === "string" ? stringValue(slot) : numberValue(slot)));
  }
}

function readListOrSet(nodes: readonly unknown[], type: CollectionType, reader: Reader, depth: number): Value {
  const elements = nodes.map((node, index) => readElement(node, index, type.element, reader, depth));
  const build = type.kind === "list" ? listValue : setValue;
  if (!hasDynamic(type)) return build(type.element, elements);
  const shared = sharedType(elements, type);
  return build(
    shared,
    elements.map((element) => settle(element, shared)),
  );
}

function readMap(members: Members, type: CollectionType, reader: Reader, depth: number): Value {
  const entries = mapEntries(byName(members), (node, key) => readElement(node, key, type.element, reader, depth));
  if (!hasDynamic(type)) return mapValue(type.element, entries);
  const shared = sharedType(entries.values(), type);
  return mapValue(
    shared,
    mapEntries(entries, (element) => settle(element, shared)),
  );
}

function readTuple(nodes: readonly unknown[], type: TupleType, reader: Reader, depth: number): Value {
  if (nodes.length !== type.elements.length) throw new CodecError(`expected a tuple of length ${type.elements.length}`);
  return tupleValue(type.elements.map((part, index) => readElement(nodes[index], index, part, reader, depth)));
}

function readObject(members: Members, type: ObjectType, reader: Reader, depth: number): Value {
  const entries = new Map<string, Value>();
  let found = 0;
  for (const { name, type: part, absent } of attributesOf(type)) {
    const node = members.get(name);
    const isPresent = node !== undefined || members.has(name);
    if (isPresent) found++;
    try {
      entries.set(name, isPresent && node !== null ? read(node, part, reader, depth) : absent);
    } catch (thrown) {
      throw located(thrown, attributeStep(name));
    }
  }
  if (found < members.size) {
    const named = byName(members);
    const extra = [...named.keys()].find((name) => !type.attributes.has(name));
    if (extra === undefined) return readObject(named, type, reader, depth);
    throw new CodecError(`the attribute ${quoteString(extra)} is not expected`);
  }
  if (found < entries.size && !reader.allowsMissingAttributes) {
    const missing = [...entries.keys()].find((name) => !members.has(name));
    throw new CodecError(`the attribute ${quoteString(missing ?? "")} is missing`);
  }
  return new ObjectNode(hasDynamic(type) ? undefined : type, entries);
}

interface Attribute {
  readonly name: string;
  readonly type: Type;
  /** Most attributes of most resources are null, so all objects of a type share these. */
  readonly absent: Value;
}

const attributeLists = new WeakMap<ObjectType, readonly Attribute[]>();

function attributesOf(object: ObjectType): readonly Attribute[] {
  return cached(attributeLists, object, ({ attributes }) =>
    Array.from(attributes, ([name, type]) => ({ name, type, absent: nullValue(type) })),
  );
}

function byName(members: Members): Map<string, unknown> {
  const named = new Map<string, unknown>();
  for (const [key, node] of members) {
    if (typeof key !== "string") throw new CodecError("expected every key to be a string");
    named.set(normalizeText(key), node);
  }
  return named;
}

/** The element type with its dynamic parts filled in, each from the first element that has a type there. */
function sharedType(elements: Iterable<Value>, collection: CollectionType): Type {
  let shared = collection.element;
  for (const { type } of elements) {
    if (!typesEqual(type, shared)) shared = resultType(type, shared);
  }
  return shared;
}

/** Gives a type to the nulls, unknowns and empty collections in an element that lack one. It changes no content. */
function settle(element: Value, shared: Type): Value {
  const settled = conformsTo(shared, element.type) ? convert(element, shared) : undefined;
  if (settled === undefined || settled instanceof ConversionError) {
    throw new CodecError("the elements of a collection differ in type");
  }
  return settled;
}
