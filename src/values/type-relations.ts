import { cached, everyEntryPair, everyPair, mapEntries } from "./collections.js";
import { DYNAMIC, type ObjectType, objectType, type TupleType, type Type, tupleType } from "./type.js";

export function isPrimitiveType(type: Type): boolean {
  return type.kind === "string" || type.kind === "number" || type.kind === "bool";
}

export function partsOf(type: TupleType | ObjectType): readonly Type[] {
  return type.kind === "tuple" ? type.elements : [...type.attributes.values()];
}

/** The type of a container's part at an index or key; dynamic if it has no such part. */
export function partType(type: Type, slot: string | number): Type {
  if ("element" in type) return type.element;
  if (typeof slot === "number") return (type.kind === "tuple" && type.elements[slot]) || DYNAMIC;
  return (type.kind === "object" && type.attributes.get(slot)) || DYNAMIC;
}

export function typesEqual(a: Type, b: Type): boolean {
  if (a === b) return true;
  switch (a.kind) {
    case "list":
    case "set":
    case "map":
      return b.kind === a.kind && typesEqual(a.element, b.element);
    case "tuple":
      return b.kind === "tuple" && everyPair(a.elements, b.elements, typesEqual);
    case "object":
      return (
        b.kind === "object" &&
        a.optional.size === b.optional.size &&
        everyEntryPair(a.attributes, b.attributes, typesEqual) &&
        (a.optional.size === 0 || [...a.optional].every((name) => b.optional.has(name)))
      );
    default:
      return a.kind === b.kind;
  }
}

/** Whether `given` is `wanted`, with any type at all wherever that is dynamic. */
export function conformsTo(given: Type, wanted: Type): boolean {
  if (given === wanted) return true;
  switch (wanted.kind) {
    case "dynamic":
      return true;
    case "list":
    case "set":
    case "map":
      return given.kind === wanted.kind && conformsTo(given.element, wanted.element);
    case "tuple":
      return given.kind === "tuple" && everyPair(given.elements, wanted.elements, conformsTo);
    case "object":
      return given.kind === "object" && everyEntryPair(given.attributes, wanted.attributes, conformsTo);
    default:
      return given.kind === wanted.kind;
  }
}

const dynamicStructures = new WeakMap<TupleType | ObjectType, boolean>();

/** Whether the type, or any part of it, is dynamic. */
export function hasDynamic(type: Type): boolean {
  switch (type.kind) {
    case "list":
    case "set":
    case "map":
      return hasDynamic(type.element);
    case "tuple":
    case "object":
      return cached(dynamicStructures, type, structureHasDynamic);
    default:
      return type.kind === "dynamic";
  }
}

function structureHasDynamic(type: TupleType | ObjectType): boolean {
  return partsOf(type).some(hasDynamic);
}

const requiredStructures = new WeakMap<TupleType | ObjectType, Type>();

/** The type with every attribute required, at any depth: the same object, if that changes nothing. */
export function withoutOptional(type: Type): Type {
  switch (type.kind) {
    case "list":
    case "set":
    case "map": {
      const element = withoutOptional(type.element);
      return element === type.element ? type : { kind: type.kind, element };
    }
    case "tuple":
    case "object":
      return cached(requiredStructures, type, structureWithoutOptional);
    default:
      return type;
  }
}

function structureWithoutOptional(type: TupleType | ObjectType): Type {
  if (type.kind === "tuple") {
    const elements = type.elements.map(withoutOptional);
    return everyPair(elements, type.elements, Object.is) ? type : tupleType(elements);
  }
  const attributes = mapEntries(type.attributes, withoutOptional);
  return type.optional.size === 0 && everyEntryPair(attributes, type.attributes, Object.is)
    ? type
    : objectType(attributes);
}
