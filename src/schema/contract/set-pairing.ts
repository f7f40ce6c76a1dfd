import { DYNAMIC_NULL, equalityKey, isMapping, type Value } from "../../values/index.js";
import { groupBy } from "../group-by.js";

export interface Unpaired {
  readonly side: "planned" | "actual";
  readonly element: Value;
}

/**
 * The first element of either set that has no counterpart in the other. Counterparts need not be exclusive, since
 * unknowns do not say which element is which.
 */
export function findUnpaired(
  planned: readonly Value[],
  actual: readonly Value[],
  fits: (planned: Value, actual: Value) => boolean,
): Unpaired | undefined {
  const keyOf = knownPartOf(planned);
  const withoutCounterpart = (
    elements: readonly Value[],
    others: readonly Value[],
    pairs: (element: Value, other: Value) => boolean,
  ): Value | undefined => {
    const likely = groupBy(others, keyOf);
    return elements.find((element) => {
      const fit = (other: Value): boolean => pairs(element, other);
      // The full search runs from the end, where a set keeps its unknowns, which fit most things.
      return !likely.get(keyOf(element))?.some(fit) && !others.findLast(fit);
    });
  };

  const lost = withoutCounterpart(planned, actual, fits);
  if (lost) return { side: "planned", element: lost };
  const gained = withoutCounterpart(actual, planned, (element, other) => fits(other, element));
  return gained && { side: "actual", element: gained };
}

/**
 * Keys an element by the attributes that every planned object knows. Its counterpart should have the same key, so
 * looking there first keeps the search linear.
 */
function knownPartOf(planned: readonly Value[]): (element: Value) => string {
  const objects = planned.filter(isMapping);
  const names = [...(objects[0]?.entries.keys() ?? [])].filter((name) =>
    objects.every((object) => object.entries.get(name)?.whollyKnown),
  );
  return (element: Value): string => {
    if (element.kind !== "object") return equalityKey(element);
    return names.map((name) => equalityKey(element.entries.get(name) ?? DYNAMIC_NULL)).join();
  };
}
