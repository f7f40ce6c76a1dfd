import {
  ConversionError,
  convert,
  hasDynamic,
  isMapping,
  isSequence,
  listValue,
  mapValue,
  nullValue,
  numberValue,
  objectValue,
  type PathStep,
  setValue,
  stringValue,
  type Type,
  tupleValue,
  typesEqual,
  unknownValue,
  type Value,
  withMarks,
} from "../values/index.js";
import type { NestedBlockSchema, Nesting } from "./block-schema.js";
import { impliedType, nestedBlockType } from "./implied-type.js";
import { type Children, type Member, shapeType } from "./shape.js";

/** An object's position among its siblings, or its key. A single block has neither. */
export type ChildKey = number | string | undefined;

export function isSingular(nesting: Nesting): nesting is "single" | "group" {
  return nesting === "single" || nesting === "group";
}

/** Every member of an unknown object is unknown, and every member of a null one is null. */
export function memberValue(object: Value, { name, type }: Member): Value {
  if (object.kind === "unknown") return unknownValue(type);
  return (isMapping(object) ? object.entries.get(name) : undefined) ?? nullValue(type);
}

/** The objects that a member's value holds. A null or unknown collection holds none. */
export function childrenOf(nesting: Nesting, value: Value): Iterable<readonly [ChildKey, Value]> {
  return isSingular(nesting) ? [[undefined, value]] : elementsOf(value);
}

export function elementsOf(value: Value): Iterable<readonly [ChildKey, Value]> {
  if (isSequence(value)) return value.elements.entries();
  return isMapping(value) ? value.entries : [];
}

export function childAt(value: Value, key: ChildKey): Value | undefined {
  if (key === undefined) return value;
  if (typeof key === "number") return isSequence(value) ? value.elements[key] : undefined;
  return isMapping(value) ? value.entries.get(key) : undefined;
}

export function childCount(value: Value): number {
  if (isSequence(value)) return value.elements.length;
  return isMapping(value) ? value.entries.size : 0;
}

/** The step, if any, from a member's value to one of its objects. It does not suit sets, which have no keys. */
export function stepsToChild(value: Value, key: ChildKey): PathStep[] {
  if (key === undefined) return [];
  if (typeof key === "number") return [{ kind: "index", key: numberValue(key) }];
  return [value.kind === "object" ? { kind: "attribute", name: key } : { kind: "index", key: stringValue(key) }];
}

/** Replaces each object in a member's value. If none changes, the value itself comes back. */
export function mapChildren(
  { nesting, shape }: Children,
  value: Value,
  replace: (child: Value, key: ChildKey) => Value,
): Value {
  if (isSingular(nesting)) return replace(value, undefined);
  if (isSequence(value)) {
    const elements = value.elements.map(replace);
    if (elements.every((element, i) => element === value.elements[i])) return value;
    const rebuilt = value.kind === "tuple" ? tupleValue(elements) : sequenceOf(value.kind, shapeType(shape), elements);
    return withMarks(rebuilt, value.marks);
  }
  if (!isMapping(value)) return value;
  const entries = new Map([...value.entries].map(([key, child]) => [key, replace(child, key)]));
  if ([...entries].every(([key, child]) => child === value.entries.get(key))) return value;
  return withMarks(value.kind === "object" ? objectValue(entries) : mapOf(shapeType(shape), entries), value.marks);
}

/** Replaces some members of a known object. If none changes, the object itself comes back. */
export function mapMembers(
  object: Value,
  members: Iterable<Member>,
  replace: (value: Value, member: Member) => Value,
): Value {
  if (!isMapping(object)) return object;
  let entries: Map<string, Value> | undefined;
  for (const member of members) {
    const value = memberValue(object, member);
    const replaced = replace(value, member);
    if (replaced === value) continue;
    entries ??= new Map(object.entries);
    entries.set(member.name, replaced);
  }
  return entries ? withMarks(objectValue(entries), object.marks) : object;
}

/** The value of a list or set of blocks. */
export function blockSequence(nested: NestedBlockSchema, objects: readonly Value[]): Value {
  const { kind } = nestedBlockType(nested);
  return kind === "list" || kind === "set" ? sequenceOf(kind, impliedType(nested.block), objects) : tupleValue(objects);
}

/** The value of a map of blocks. */
export function blockMapping(nested: NestedBlockSchema, objects: ReadonlyMap<string, Value>): Value {
  return nestedBlockType(nested).kind === "map" ? mapValue(impliedType(nested.block), objects) : objectValue(objects);
}

/** Objects with dynamic attributes are brought to one type. Where there is none, they stay a tuple. */
function sequenceOf(kind: "list" | "set", element: Type, elements: readonly Value[]): Value {
  const shared = sharedType(elements, element);
  if (!shared) return convertIfPossible(tupleValue(elements), { kind, element });
  return kind === "list" ? listValue(shared, elements) : setValue(shared, elements);
}

/** Like `sequenceOf`; entries that share no type stay an object. */
function mapOf(element: Type, entries: ReadonlyMap<string, Value>): Value {
  const shared = sharedType([...entries.values()], element);
  return shared ? mapValue(shared, entries) : convertIfPossible(objectValue(entries), { kind: "map", element });
}

function sharedType(objects: readonly Value[], declared: Type): Type | undefined {
  const [first] = objects;
  if (!first || !hasDynamic(declared)) return declared;
  return objects.every((object) => typesEqual(object.type, first.type)) ? first.type : undefined;
}

function convertIfPossible(value: Value, type: Type): Value {
  const converted = convert(value, type);
  return converted instanceof ConversionError ? value : converted;
}
