import { isMapping, isSequence, type Value } from "../values/index.js";

/**
 * Groups values by their fingerprints, in order. Pairing the elements of two sets within such groups, and not each with
 * every other, keeps it linear.
 */
export function groupBy(values: readonly Value[], keyOf: (value: Value) => string): Map<string, Value[]> {
  const groups = new Map<string, Value[]>();
  for (const value of values) {
    const key = keyOf(value);
    const group = groups.get(key);
    if (group) group.push(value);
    else groups.set(key, [value]);
  }
  return groups;
}

/** Identical values have the same fingerprint. Different ones seldom do. */
export function fingerprint(value: Value | undefined): string {
  if (!value) return "";
  if (isSequence(value)) return `[${value.elements.map(fingerprint).join()}]`;
  if (isMapping(value)) return `{${[...value.entries].map(([key, held]) => key + fingerprint(held)).join()}}`;
  if (value.kind === "number") return String(value.value.toNumber());
  return value.kind === "string" || value.kind === "bool" ? String(value.value) : value.kind;
}
