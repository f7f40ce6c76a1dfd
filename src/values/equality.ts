import { couldBecome } from "./bounds.js";
import { cached, everyEntryPair, everyPair } from "./collections.js";
import { boolValue, UNDECIDED } from "./construct.js";
import { withMarks } from "./marking.js";
import { equalityKey } from "./set-order.js";
import { conformsTo, hasDynamic, isPrimitiveType, typesEqual } from "./type-relations.js";
import { isMapping, isSequence, type SetValue, type Value } from "./value.js";

/** Undefined where the answer depends on something unknown. */
type Verdict = boolean | undefined;

/** The language's `==`. It converts nothing, though nulls of all types are equal. */
export function equals(a: Value, b: Value): Value {
  return verdictValue(compare(a, b), a, b);
}

/** Whether the set, which may be unknown, has the element. */
export function setHas(set: Value, element: Value): Value {
  return verdictValue(set.kind === "set" ? search(set, element) : undefined, set, element);
}

/** Whether type and content are the same. An unknown is identical to any unknown of its type, and marks do not count. */
export function identical(a: Value, b: Value): boolean {
  if (a === b) return true;
  switch (a.kind) {
    case "null":
    case "unknown":
      return b.kind === a.kind && typesEqual(a.type, b.type);
    case "string":
    case "bool":
      return b.kind === a.kind && a.value === b.value;
    case "number":
      return b.kind === "number" && a.value.equals(b.value);
    case "list":
      return (
        b.kind === "list" &&
        everyPair(a.elements, b.elements, identical) &&
        (a.elements.length > 0 || typesEqual(a.type, b.type))
      );
    case "set":
      return b.kind === "set" && identicalSets(a, b);
    case "tuple":
      return b.kind === "tuple" && everyPair(a.elements, b.elements, identical);
    case "map":
      return (
        b.kind === "map" &&
        everyEntryPair(a.entries, b.entries, identical) &&
        (a.entries.size > 0 || typesEqual(a.type, b.type))
      );
    case "object":
      return b.kind === "object" && everyEntryPair(a.entries, b.entries, identical);
  }
}

function identicalSets(a: SetValue, b: SetValue): boolean {
  if (a.elements.length !== b.elements.length || !typesEqual(a.type, b.type)) return false;
  if (everyPair(a.elements, b.elements, identical)) return true;
  // Containers that differ only far into a number tie in set order, so equal sets can list them differently.
  const { element } = a.type;
  if (isPrimitiveType(element) || !a.whollyKnown || !b.whollyKnown) return false;
  const keys = keysOf(b);
  return a.elements.every((member) => keys.has(equalityKey(member)));
}

function verdictValue(verdict: Verdict, a: Value, b: Value): Value {
  return withMarks(verdict === undefined ? UNDECIDED : boolValue(verdict), a.deepMarks | b.deepMarks);
}

function compare(a: Value, b: Value): Verdict {
  if (a.kind === "unknown") return b.kind === "unknown" || couldBecome(a, b) ? undefined : false;
  if (b.kind === "unknown") return compare(b, a);
  if (a.kind === "null" || b.kind === "null") return a.kind === b.kind;
  if (a.whollyKnown && b.whollyKnown) return identical(a, b);
  if (!hasSettledType(a) || !hasSettledType(b)) {
    return conformsTo(a.type, b.type) || conformsTo(b.type, a.type) ? undefined : false;
  }
  if (!typesEqual(a.type, b.type)) return false;
  if (a.kind === "set" && b.kind === "set") {
    // As in Terraform, only an element that is unknown as a whole leaves the answer open.
    return a.elements.some(isUnknown) || b.elements.some(isUnknown) ? undefined : false;
  }
  if (isSequence(a) && isSequence(b)) return compareInOrder(a.elements, b.elements);
  const mayMatch = (left: Value, right: Value): boolean => compare(left, right) !== false;
  return isMapping(a) && isMapping(b) && everyEntryPair(a.entries, b.entries, mayMatch) ? undefined : false;
}

/** The first pair that is not plainly equal decides, even if a later one plainly differs. */
function compareInOrder(a: readonly Value[], b: readonly Value[]): Verdict {
  let verdict: Verdict = false;
  everyPair(a, b, (left, right) => {
    verdict = compare(left, right);
    return verdict === true;
  });
  return verdict;
}

function isUnknown(value: Value): boolean {
  return value.kind === "unknown";
}

function hasSettledType(value: Value): boolean {
  if (value.whollyKnown) return true;
  if (isSequence(value)) return value.elements.every(hasSettledType);
  return isMapping(value) ? [...value.entries.values()].every(hasSettledType) : !hasDynamic(value.type);
}

function search(set: SetValue, element: Value): Verdict {
  const sameType = typesEqual(element.type, set.type.element);
  if (element.kind === "unknown") {
    return sameType || element.type.kind === "dynamic" || set.type.element.kind === "dynamic" ? undefined : false;
  }
  if (!sameType) return false;
  if (element.whollyKnown && keysOf(set).has(equalityKey(element))) return true;
  return set.whollyKnown ? false : undefined;
}

const elementKeys = new WeakMap<readonly Value[], ReadonlySet<string>>();

function keysOf(set: SetValue): ReadonlySet<string> {
  return cached(elementKeys, set.elements, (elements) => new Set(elements.map(equalityKey)));
}
