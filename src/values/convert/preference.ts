import { everyEntryPair, everyPair } from "../collections.js";
import type { Type } from "../type.js";

/** Of two different kinds, the ones that each kind is preferred to as a common type. */
const PREFERRED_TO: Partial<Record<Type["kind"], readonly Type["kind"][]>> = {
  string: ["number", "bool"],
  list: ["tuple", "set"],
  tuple: ["set"],
  map: ["object"],
};

/** The types, each after all that are preferred to it, and otherwise in the order in which they get their turn. */
export function inOrderOfPreference(types: readonly Type[]): Type[] {
  const waiting = types.map((type) => ({ type, betters: types.filter((other) => prefers(other, type)).length }));
  const ordered = waiting.filter(({ betters }) => betters === 0).map(({ type }) => type);
  for (const placed of ordered) {
    for (const entry of waiting) {
      if (prefers(placed, entry.type) && --entry.betters === 0) ordered.push(entry.type);
    }
  }
  return ordered;
}

/** Whether `a` makes a better common type than `b`. Many pairs have no better one. */
function prefers(a: Type, b: Type): boolean {
  if (a.kind !== b.kind) return b.kind === "dynamic" || (PREFERRED_TO[a.kind]?.includes(b.kind) ?? false);
  if ("element" in a && "element" in b) return prefers(a.element, b.element);
  let betterSomewhere = false;
  const isNoWorse = (left: Type, right: Type): boolean => {
    if (!prefers(left, right)) return !prefers(right, left);
    betterSomewhere = true;
    return true;
  };
  if (a.kind === "tuple" && b.kind === "tuple") return everyPair(a.elements, b.elements, isNoWorse) && betterSomewhere;
  if (a.kind !== "object" || b.kind !== "object") return false;
  return everyEntryPair(a.attributes, b.attributes, isNoWorse) && betterSomewhere;
}
