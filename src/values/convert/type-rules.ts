// Which types convert to which, and which type several have in common. Each question leads to the other.

import { typeText } from "../codec/type-json.js";
import { everyEntryPair } from "../collections.js";
import { DYNAMIC_UNKNOWN, numberValue, stringValue } from "../construct.js";
import { describeTypeWithArticle } from "../describe-type.js";
import { attributeStep, indexStep } from "../path.js";
import { quoteString } from "../text.js";
import { type CollectionType, type ObjectType, objectType, type TupleType, type Type, tupleType } from "../type.js";
import { isPrimitiveType, partsOf, typesEqual } from "../type-relations.js";
import { ConversionError } from "./conversion-error.js";
import { inOrderOfPreference } from "./preference.js";

type Structure = TupleType | ObjectType;

/** Whether some values of one type convert to the other. A given value may still fail, as `"x"` does to a number. */
export function canConvert(from: Type, to: Type): boolean {
  return findObstacle(from, to) === undefined;
}

/** Why no value of one type converts to the other, not even a null. */
export function findObstacle(from: Type, to: Type): ConversionError | undefined {
  if (from === to || from.kind === "dynamic" || to.kind === "dynamic") return undefined;
  switch (to.kind) {
    case "string":
      if (isPrimitiveType(from)) return undefined;
      break;
    case "number":
    case "bool":
      if (from.kind === to.kind || from.kind === "string") return undefined;
      break;
    case "list":
    case "set":
      if (from.kind === "list" || from.kind === "set") return elementObstacle(from, to);
      if (from.kind === "tuple") return gatheringObstacle(from, to);
      break;
    case "map":
      if (from.kind === "map") return elementObstacle(from, to);
      if (from.kind === "object") return gatheringObstacle(from, to);
      break;
    case "tuple":
      if (from.kind !== "tuple") break;
      if (from.elements.length === to.elements.length) return partObstacle(from, (index) => to.elements[index]);
      return new ConversionError(`expected a tuple of length ${to.elements.length}`);
    case "object":
      if (from.kind === "object" || from.kind === "map") return attributeObstacle(from, to);
  }
  return new ConversionError(`expected ${describeTypeWithArticle(to)}, not ${describeTypeWithArticle(from)}`);
}

function elementObstacle(from: CollectionType, to: CollectionType): ConversionError | undefined {
  return findObstacle(from.element, to.element)?.within(indexStep(DYNAMIC_UNKNOWN));
}

function gatheringObstacle(from: Structure, to: CollectionType): ConversionError | undefined {
  const element = gatheredElementType(from, to);
  return element === undefined ? mixedElements(to) : partObstacle(from, () => element);
}

function partObstacle(from: Structure, wantedAt: (index: number) => Type | undefined): ConversionError | undefined {
  for (const [index, part] of partsOf(from).entries()) {
    const obstacle = findObstacle(part, wantedAt(index) ?? part);
    if (obstacle === undefined) continue;
    const name = from.kind === "object" ? [...from.attributes.keys()][index] : undefined;
    return obstacle.within(indexStep(name === undefined ? numberValue(index) : stringValue(name)));
  }
  return undefined;
}

function attributeObstacle(from: ObjectType | CollectionType, to: ObjectType): ConversionError | undefined {
  for (const [name, wanted] of to.attributes) {
    // A map need not have an optional attribute, so its elements need not suit it.
    if (to.optional.has(name) && !(from.kind === "object" && from.attributes.has(name))) continue;
    const given = from.kind === "object" ? from.attributes.get(name) : from.element;
    if (given === undefined) return missingAttributes(to, from.kind === "object" ? from.attributes : new Map());
    const obstacle = findObstacle(given, wanted);
    if (obstacle !== undefined) return obstacle.within(attributeStep(name));
  }
  return undefined;
}

export function missingAttributes(wanted: ObjectType, given: ReadonlyMap<string, unknown>): ConversionError {
  const names = [...wanted.attributes.keys()].filter((name) => !given.has(name) && !wanted.optional.has(name));
  const list = names.map(quoteString).join(", ");
  return new ConversionError(
    names.length === 1 ? `the attribute ${list} is missing` : `the attributes ${list} are missing`,
  );
}

export function mixedElements(wanted: CollectionType): ConversionError {
  return new ConversionError(`the elements have no type in common, which those of a ${wanted.kind} need`);
}

/** The type that each part of a tuple or object converts to, on the way into a collection. */
export function gatheredElementType(from: Structure, to: CollectionType): Type | undefined {
  if (to.element.kind !== "dynamic") return to.element;
  const parts = partsOf(from);
  if (parts.length === 0) return to.element;
  const common = unify(parts);
  // A bare null beside a container settles nothing. A map lets that pass, where a list or set does not.
  const isUnsettled = common?.kind === "dynamic" && parts.some((part) => part.kind !== "dynamic");
  return isUnsettled && to.kind !== "map" ? undefined : common;
}

/** The type that all of these convert to, as a conditional's results or a collection's elements must. */
export function unify(all: readonly Type[]): Type | undefined {
  const types = all.filter((type, index) => index === 0 || !typesEqual(type, all[index - 1] ?? type));
  if (types.length <= 1) return types[0];
  const dynamic = types.find((type) => type.kind === "dynamic");
  const kinds = new Set(types.map((type) => type.kind));
  kinds.delete("dynamic");
  if (kinds.has("tuple") && kinds.has("object")) return undefined;
  if (kinds.size === 1 && !types.some(isPrimitiveType)) return dynamic ?? unifyContainers(types);
  const blended = kinds.size === 2 && dynamic === undefined ? unifyStructuresWithCollections(types, kinds) : undefined;
  return blended ?? chooseAmong(types) ?? dynamic;
}

/** The types are containers, all of one kind. */
function unifyContainers(types: readonly Type[]): Type | undefined {
  const collections = types.filter((type) => "element" in type);
  if (collections[0] !== undefined) {
    return commonCollection(
      collections[0].kind,
      collections.map((type) => type.element),
      types,
    );
  }
  const tuples = types.filter((type) => type.kind === "tuple");
  const objects = types.filter((type) => type.kind === "object");
  const structures = tuples.length > 0 ? tuples : objects;
  if (!haveOneShape(structures)) return asCollection(structures);
  const partwise = tuples.length > 0 ? unifyByIndex(tuples) : unifyByName(objects);
  return partwise === undefined || acceptsAll(partwise, types) ? partwise : asCollection(structures);
}

function haveOneShape([first, ...others]: readonly Structure[]): boolean {
  return others.every((other) =>
    other.kind === "tuple"
      ? first?.kind === "tuple" && first.elements.length === other.elements.length
      : first?.kind === "object" && everyEntryPair(first.attributes, other.attributes, () => true),
  );
}

function unifyByIndex(tuples: readonly TupleType[]): Type | undefined {
  const elements: Type[] = [];
  for (const [index, first] of tuples[0]?.elements.entries() ?? []) {
    const common = unify(tuples.map((tuple) => tuple.elements[index] ?? first));
    if (common === undefined) return undefined;
    elements.push(common);
  }
  return tupleType(elements);
}

function unifyByName(objects: readonly ObjectType[]): Type | undefined {
  const attributes = new Map<string, Type>();
  for (const [name, first] of objects[0]?.attributes ?? []) {
    const common = unify(objects.map((object) => object.attributes.get(name) ?? first));
    if (common === undefined) return undefined;
    attributes.set(name, common);
  }
  return objectType(attributes);
}

/** The list that holds any of these tuples, or the map that holds any of these objects. */
function asCollection(structures: readonly Structure[]): Type | undefined {
  return commonCollection(structures[0]?.kind === "tuple" ? "list" : "map", structures.flatMap(partsOf), structures);
}

function commonCollection(
  kind: CollectionType["kind"],
  parts: readonly Type[],
  types: readonly Type[],
): Type | undefined {
  const element = unify(parts);
  const collection = element && { kind, element };
  return collection && acceptsAll(collection, types) ? collection : undefined;
}

/** Tuples beside lists, and objects beside maps, first agree on a collection among themselves. */
function unifyStructuresWithCollections(types: readonly Type[], kinds: ReadonlySet<Type["kind"]>): Type | undefined {
  if (!(kinds.has("list") && kinds.has("tuple")) && !(kinds.has("map") && kinds.has("object"))) return undefined;
  const collection = asCollection(types.filter((type) => type.kind === "tuple" || type.kind === "object"));
  return collection && unify(types.map((type) => ("element" in type ? type : collection)));
}

/** The most preferred of the types themselves to which all the others convert. */
function chooseAmong(types: readonly Type[]): Type | undefined {
  const distinct = [...new Map(types.map((type) => [typeText(type), type])).values()];
  const fitting = new Set(distinct.filter((type) => type.kind !== "dynamic" && acceptsAll(type, distinct)));
  return (fitting.size > 1 ? inOrderOfPreference(distinct) : distinct).find((type) => fitting.has(type));
}

function acceptsAll(common: Type, types: readonly Type[]): boolean {
  return types.every((type) => canConvert(type, common));
}
