import type { Bound, Num, Refinements, Value } from "../../values/index.js";
import { childCount } from "../nesting.js";

/** The least and the most elements that a collection can turn out to have. */
export type LengthRange = readonly [least: number, most: number];

export function lengthRange(value: Value): LengthRange {
  if (value.kind === "unknown") return refinedLength(value.refinements);
  const count = childCount(value);
  // Elements that are not wholly known may prove equal.
  return value.kind === "set" && !value.whollyKnown ? [1, count] : [count, count];
}

export function rangesMeet(a: LengthRange, b: LengthRange): boolean {
  return a[0] <= b[1] && b[0] <= a[1];
}

/** False only if the value certainly goes against what was known of it beforehand. */
export function mayFulfil(value: Value, refinements: Refinements): boolean {
  switch (value.kind) {
    case "null":
      return !refinements.notNull;
    case "string":
      return value.value.startsWith(refinements.prefix ?? "");
    case "number":
      return respects(value.value, refinements.lower, 1) && respects(value.value, refinements.upper, -1);
    default:
      return rangesMeet(lengthRange(value), refinedLength(refinements));
  }
}

function refinedLength({ minLength = 0, maxLength = Number.POSITIVE_INFINITY }: Refinements): LengthRange {
  return [minLength, maxLength];
}

function respects(number: Num, bound: Bound | undefined, side: 1 | -1): boolean {
  if (!bound) return true;
  const order = number.compare(bound.value) * side;
  return order > 0 || (order === 0 && bound.inclusive);
}
