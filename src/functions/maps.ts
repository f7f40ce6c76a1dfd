import { didYouMean } from "../diagnostics/index.js";
import { FunctionError, type ValueFunction } from "../hcl/index.js";
import {
  ConversionError,
  cached,
  convert,
  DYNAMIC,
  isMapping,
  isSequence,
  listType,
  listValue,
  mapType,
  mapValue,
  NO_MARKS,
  objectType,
  objectValue,
  quoteString,
  STRING,
  stringValue,
  type Type,
  tupleType,
  tupleValue,
  typesEqual,
  unknownValue,
  type Value,
  withMarks,
} from "../values/index.js";
import { kindOf } from "./arguments.js";
import { define, elementsOf, entriesOf, param, refuse, textOf, UNTOUCHED } from "./define.js";

const MAPPING = "a map or an object";

// Each instance of a resource may ask for the keys or values of the one map that they all come from.
const keySequences = new WeakMap<Value, Value>();
const valueSequences = new WeakMap<Value, Value>();

export const lookup: ValueFunction = define({
  parameters: [param.any("map", { allowMarked: true }), param.value("key", STRING)],
  variadic: param.any("default", UNTOUCHED),
  returns(map, key, [fallback, surplus]) {
    if (surplus) throw new FunctionError("It takes only one.", 3);
    // A known object needs no type worked out in advance.
    if (map.kind === "object") return DYNAMIC;
    const { type } = map;
    if (type.kind === "map") {
      if (fallback) asElement(fallback, type.element);
      return type.element;
    }
    if (type.kind !== "object") refuse(map, MAPPING, 0);
    if (key.kind !== "string") return DYNAMIC;
    return type.attributes.get(key.value) ?? fallback?.type ?? missing(key.value, type.attributes.keys());
  },
  mayReturnNull: true,
  call(map, key, [fallback], type) {
    const entries = entriesOf(map, 0);
    const name = textOf(key, 1);
    const found = entries.get(name) ?? (fallback ? asElement(fallback, type) : missing(name, entries.keys()));
    return withMarks(found, map.marks);
  },
});

/** The type of an unknown object already has its keys. */
export const keys: ValueFunction = define({
  parameters: [param.any("map", { allowUnknown: true, allowMarked: true })],
  returns: DYNAMIC,
  call(map) {
    if (kindOf(map) !== "map" && kindOf(map) !== "object") refuse(map, MAPPING, 0);
    const names = isMapping(map) ? map.entries : map.type.kind === "object" && map.type.attributes;
    if (!names) return withMarks(unknownValue(listType(STRING)), map.marks);
    const sequence = cached(keySequences, map, () => {
      const texts = Array.from(names.keys(), stringValue);
      return map.kind === "map" ? listValue(STRING, texts) : tupleValue(texts);
    });
    return withMarks(sequence, map.marks);
  },
});

export const values: ValueFunction = define({
  parameters: [param.any("map", { allowMarked: true })],
  returns(map) {
    if (map.kind === "object") return DYNAMIC;
    const { type } = map;
    if (type.kind === "map") return listType(type.element);
    return type.kind === "object" ? tupleType([...type.attributes.values()]) : refuse(map, MAPPING, 0);
  },
  call(map, _, type) {
    const sequence = cached(valueSequences, map, () => {
      const elements = [...entriesOf(map, 0).values()];
      return type.kind === "list" ? listValue(type.element, elements) : tupleValue(elements);
    });
    return withMarks(sequence, map.marks);
  },
});

/** A map from a list, and an object from a tuple. Of keys that repeat, the last wins. */
export const zipmap: ValueFunction = define({
  parameters: [
    param.value("keys", listType(STRING), { whollyKnown: true }),
    param.any("values", { allowMarked: true }),
  ],
  returns(names, elements) {
    if (elements.kind === "tuple") return DYNAMIC;
    const { type } = elements;
    if (type.kind === "list") return mapType(type.element);
    if (type.kind !== "tuple") refuse(elements, "a list or tuple", 1);
    return names.whollyKnown ? objectType(paired(names, type.elements)) : DYNAMIC;
  },
  call(names, elements, _, type) {
    const entries = paired(names, elementsOf(elements, 1));
    return withMarks(type.kind === "map" ? mapValue(type.element, entries) : objectValue(entries), elements.marks);
  },
});

/** Later arguments win, and nulls are skipped. The result is a map only if all arguments are maps of one type. */
export const merge: ValueFunction = define({
  parameters: [],
  variadic: param.any("maps", { allowNull: true, allowDynamic: true, allowMarked: true }),
  returns: mergedType,
  call(maps, type) {
    const entries = new Map<string, Value>();
    let marks = NO_MARKS;
    for (const [index, map] of maps.entries()) {
      // After a bare null, Terraform checks no more types, and so lets an empty sequence through.
      if (map.kind === "null" || (isSequence(map) && map.elements.length === 0)) continue;
      marks |= map.marks;
      for (const [key, value] of entriesOf(map, index)) entries.set(key, value);
    }
    return withMarks(type.kind === "map" ? mapValue(type.element, entries) : objectValue(entries), marks);
  },
});

const STRING_LISTS = mapType(listType(STRING));

export const transpose: ValueFunction = define({
  parameters: [param.value("map", STRING_LISTS, { whollyKnown: true })],
  returns: STRING_LISTS,
  call(map) {
    const owners = new Map<string, Value[]>();
    for (const [key, list] of entriesOf(map, 0)) {
      for (const member of elementsOf(list, 0)) {
        const name = textOf(member, 0);
        const found = owners.get(name) ?? [];
        found.push(stringValue(key));
        owners.set(name, found);
      }
    }
    const entries = Array.from(owners, ([name, found]) => [name, listValue(STRING, found)] as const);
    return mapValue(STRING_LISTS.element, entries);
  },
});

function paired<T>(names: Value, elements: readonly T[]): [string, T][] {
  const texts = elementsOf(names, 0).map((name) => textOf(name, 0));
  if (texts.length !== elements.length) {
    throw new FunctionError(
      `The lists must be equally long, but their lengths are ${texts.length} and ${elements.length}.`,
    );
  }
  return elements.map((element, index) => [texts[index] ?? "", element]);
}

function asElement(fallback: Value, type: Type): Value {
  const converted = convert(fallback, type);
  if (!(converted instanceof ConversionError)) return converted;
  throw new FunctionError(`It must convert to the type of the map's elements: ${converted}.`, 2);
}

function missing(key: string, present: Iterable<string>): never {
  throw new FunctionError(`There is no ${quoteString(key)}, and no default was given.${didYouMean(key, present)}`, 1);
}

function mergedType(maps: readonly Value[]): Type {
  // A known object needs no type worked out in advance.
  if (maps.every(isMapping) && maps.some((map) => map.kind === "object")) return DYNAMIC;
  for (const [index, map] of maps.entries()) {
    if (map.type.kind === "dynamic") return DYNAMIC;
    if (map.type.kind !== "map" && map.type.kind !== "object") refuse(map, MAPPING, index);
  }
  const [first] = maps;
  if (first && maps.every((map) => typesEqual(map.type, first.type))) return first.type;

  const attributes = new Map<string, Type>();
  for (const map of maps) {
    if (isMapping(map)) {
      for (const [name, value] of map.entries) attributes.set(name, value.type);
    } else if (map.kind === "unknown") {
      if (map.type.kind !== "object") return DYNAMIC;
      for (const [name, type] of map.type.attributes) attributes.set(name, type);
    }
  }
  return objectType(attributes);
}
