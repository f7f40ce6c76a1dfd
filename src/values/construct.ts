import { unmarkedDeep } from "./marking.js";
import { NO_MARKS } from "./marks.js";
import { Num } from "./number/num.js";
import {
  BoolNode,
  ListNode,
  MapNode,
  NullNode,
  NumberNode,
  ObjectNode,
  SetNode,
  StringNode,
  TupleNode,
  UnknownNode,
} from "./representation.js";
import { arrangeSet } from "./set-order.js";
import { normalizeText } from "./text.js";
import { sortedByKey } from "./text-order.js";
import { BOOL, type CollectionType, DYNAMIC, listType, mapType, NUMBER, STRING, setType, type Type } from "./type.js";
import type {
  BoolValue,
  ListValue,
  MapValue,
  NullValue,
  NumberValue,
  ObjectValue,
  Refinements,
  SetValue,
  StringValue,
  TupleValue,
  UnknownValue,
  Value,
} from "./value.js";

// Containers adopt the array or `Map` that they are given, so the caller must not change it afterwards.
// The elements of a list, set or map must all have its element type.

type Entries = Iterable<readonly [string, Value]>;

const UNREFINED: Refinements = {};
/** An unknown list of a greater fixed length stays unknown, so that a few bytes cannot claim gigabytes. */
const MAX_SPELLED_OUT_LENGTH = 1 << 20;

export const TRUE: BoolValue = new BoolNode(true);
export const FALSE: BoolValue = new BoolNode(false);
export const DYNAMIC_NULL: NullValue = new NullNode(DYNAMIC);
export const DYNAMIC_UNKNOWN: UnknownValue = new UnknownNode(DYNAMIC, UNREFINED);
/** An unknown bool that will not be null: the result of a test that cannot be decided yet. */
export const UNDECIDED: UnknownValue = new UnknownNode(BOOL, { notNull: true });
export const EMPTY_TUPLE: TupleValue = new TupleNode(undefined, []);
export const EMPTY_OBJECT: ObjectValue = new ObjectNode(undefined, new Map());

const NULL_STRING = new NullNode(STRING);
const NULL_NUMBER = new NullNode(NUMBER);
const NULL_BOOL = new NullNode(BOOL);

export function nullValue(type: Type): NullValue {
  switch (type.kind) {
    case "string":
      return NULL_STRING;
    case "number":
      return NULL_NUMBER;
    case "bool":
      return NULL_BOOL;
    case "dynamic":
      return DYNAMIC_NULL;
    default:
      return new NullNode(type);
  }
}

export function stringValue(text: string): StringValue {
  return new StringNode(normalizeText(text));
}

export function numberValue(number: Num | number): NumberValue {
  if (typeof number !== "number") return new NumberNode(number);
  return new NumberNode(Number.isSafeInteger(number) ? Num.fromInteger(number) : Num.fromFloat(number));
}

export function boolValue(truth: boolean): BoolValue {
  return truth ? TRUE : FALSE;
}

export function listValue(elementType: Type, elements: readonly Value[]): ListValue {
  return new ListNode(listType(elementType), elements);
}

/** Sorts the elements, drops repeats, and moves their marks to the set. */
export function setValue(elementType: Type, elements: readonly Value[]): SetValue {
  let marks = NO_MARKS;
  for (const element of elements) marks |= element.deepMarks;
  return new SetNode(setType(elementType), arrangeSet(marks ? elements.map(unmarkedDeep) : elements), marks);
}

export function mapValue(elementType: Type, entries: Entries): MapValue {
  return new MapNode(mapType(elementType), arrangeEntries(entries));
}

export function tupleValue(elements: readonly Value[]): TupleValue {
  return new TupleNode(undefined, elements);
}

export function objectValue(entries: Entries): ObjectValue {
  return new ObjectNode(undefined, arrangeEntries(entries));
}

function arrangeEntries(entries: Entries): ReadonlyMap<string, Value> {
  const map: ReadonlyMap<string, Value> = entries instanceof Map ? entries : new Map(entries);
  for (const key of map.keys()) {
    if (normalizeText(key) !== key) return sortedByKey([...map].map(([name, value]) => [normalizeText(name), value]));
  }
  return sortedByKey(map);
}

/**
 * Keeps the refinements that say something about a value of this type; a dynamic one has none.
 * Refinements that leave only one possibility, or one shape, give a known value.
 */
export function unknownValue(type: Type, refinements?: Refinements): Value {
  if (type.kind === "dynamic") return DYNAMIC_UNKNOWN;
  if (refinements === undefined) return new UnknownNode(type, UNREFINED);
  const base = refinements.notNull ? UNDECIDED.refinements : UNREFINED;
  switch (type.kind) {
    case "string":
      return new UnknownNode(type, refinements.prefix ? { ...base, prefix: normalizeText(refinements.prefix) } : base);
    case "number":
      return unknownNumber(base, refinements);
    case "list":
    case "set":
    case "map":
      return unknownCollection(type, base, refinements);
    default:
      return new UnknownNode(type, base);
  }
}

function unknownNumber(base: Refinements, { lower, upper }: Refinements): Value {
  if (base.notNull && lower?.inclusive && upper?.inclusive && lower.value.equals(upper.value)) {
    return numberValue(lower.value);
  }
  return new UnknownNode(NUMBER, {
    ...base,
    ...(lower?.value.isFinite() && { lower }),
    ...(upper?.value.isFinite() && { upper }),
  });
}

function unknownCollection(type: CollectionType, base: Refinements, { minLength = 0, maxLength }: Refinements): Value {
  if (base.notNull && minLength === maxLength) {
    const element = unknownValue(type.element);
    if (type.kind === "map" && minLength === 0) return mapValue(type.element, []);
    // Two unknown elements of a set could turn out equal, which would misstate its length.
    if (type.kind === "set" && minLength <= 1) return setValue(type.element, minLength === 1 ? [element] : []);
    if (type.kind === "list" && minLength <= MAX_SPELLED_OUT_LENGTH) {
      return listValue(type.element, new Array<Value>(minLength).fill(element));
    }
  }
  return new UnknownNode(type, {
    ...base,
    ...(minLength > 0 && { minLength }),
    ...(maxLength !== undefined && Number.isSafeInteger(maxLength) && { maxLength }),
  });
}
