import { numberValue, unknownValue } from "./construct.js";
import { withMarks } from "./marking.js";
import { Num } from "./number/num.js";
import { NUMBER, type Type } from "./type.js";
import { conformsTo } from "./type-relations.js";
import { type Bound, isMapping, isSequence, type Refinements, type UnknownValue, type Value } from "./value.js";

/** Both ends are inclusive; `max` is Infinity if there is no limit. */
export interface LengthBounds {
  readonly min: number;
  readonly max: number;
}

/** What is certain about a value, known or not, in the form that an unknown value would hold it. */
export function refinementsOf(value: Value): Refinements {
  switch (value.kind) {
    case "unknown":
      return value.refinements;
    case "null":
      return {};
    case "string":
      return { notNull: true, prefix: value.value };
    case "number": {
      const bound = { value: value.value, inclusive: true };
      return { notNull: true, lower: bound, upper: bound };
    }
    case "list":
    case "set":
    case "map": {
      const { min, max } = lengthBounds(value);
      return { notNull: true, minLength: min, maxLength: max };
    }
    default:
      return { notNull: true };
  }
}

/** An unknown value with these refinements in place of, or beside, its own. Any other value is returned as it is. */
export function refine(value: Value, refinements: Refinements): Value {
  if (value.kind !== "unknown") return value;
  return withMarks(unknownValue(value.type, { ...value.refinements, ...refinements }), value.marks);
}

/** How many elements or attributes the value can turn out to have. */
export function lengthBounds(value: Value): LengthBounds {
  if (isMapping(value)) return exactly(value.entries.size);
  if (isSequence(value)) {
    // Unknown elements of a set may turn out equal to others.
    const { length } = value.elements;
    return value.kind === "set" && !value.whollyKnown ? { min: 1, max: length } : exactly(length);
  }
  if (value.type.kind === "tuple") return exactly(value.type.elements.length);
  if (value.type.kind === "object") return exactly(value.type.attributes.size);
  const { minLength = 0, maxLength = Number.POSITIVE_INFINITY } = refinementsOf(value);
  return { min: minLength, max: maxLength };
}

function exactly(length: number): LengthBounds {
  return { min: length, max: length };
}

const GREATEST_LENGTH = Num.fromInteger(2n ** 63n - 1n);

/** The number of elements or attributes, with the container's own marks: unknown, within bounds, if it is not settled. */
export function lengthOf(value: Value): Value {
  const { min, max } = lengthBounds(value);
  if (min === max) return withMarks(numberValue(min), value.marks);
  const lower = { value: Num.fromInteger(min), inclusive: true };
  const upper = { value: Number.isFinite(max) ? Num.fromInteger(max) : GREATEST_LENGTH, inclusive: true };
  return withMarks(unknownValue(NUMBER, { notNull: true, lower, upper }), value.marks);
}

/** False if the type or the refinements of the unknown value rule out that it becomes `known`. */
export function couldBecome(unknown: UnknownValue, known: Value): boolean {
  const { notNull, prefix = "", lower, upper } = unknown.refinements;
  if (known.kind === "null") return !notNull;
  if (!conformsTo(known.type, unknown.type)) return false;
  switch (known.kind) {
    case "string":
      return known.value.startsWith(prefix);
    case "number":
      return liesOnSide(known.value, lower, 1) && liesOnSide(known.value, upper, -1);
    case "list":
    case "set":
    case "map": {
      const allowed = lengthBounds(unknown);
      const actual = lengthBounds(known);
      return actual.max >= allowed.min && actual.min <= allowed.max;
    }
    default:
      return true;
  }
}

function liesOnSide(number: Num, bound: Bound | undefined, side: number): boolean {
  if (bound === undefined) return true;
  return number.compare(bound.value) === side || (bound.inclusive && number.equals(bound.value));
}

const FIRST_CHARACTERS: Partial<Record<Type["kind"], string>> = {
  string: '"',
  list: "[",
  set: "[",
  tuple: "[",
  map: "{",
  object: "{",
};

/** What the value begins with in JSON or in the language's own syntax, if its type tells. */
export function firstCharacterOf(value: Value): string | undefined {
  const mayBeNull = value.kind === "unknown" && !value.refinements.notNull;
  return mayBeNull ? undefined : FIRST_CHARACTERS[value.type.kind];
}
