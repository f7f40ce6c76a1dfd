// A null or an unknown has no content to convert: only its type changes, and what is certain about it.

import { lengthBounds } from "../bounds.js";
import { mapEntries } from "../collections.js";
import { unknownValue } from "../construct.js";
import { DYNAMIC, objectType, type Type, tupleType } from "../type.js";
import { hasDynamic, partsOf, partType, withoutOptional } from "../type-relations.js";
import type { UnknownValue, Value } from "../value.js";
import { unify } from "./type-rules.js";

export function convertUnknown(value: UnknownValue, wanted: Type): Value {
  const type = resultType(value.type, wanted);
  const notNull = value.refinements.notNull ?? false;
  if (!("element" in type)) return unknownValue(type, { notNull });
  const { min, max } = lengthBounds(value);
  // Elements may merge in a set, but never to none.
  return unknownValue(type, { notNull, minLength: type.kind === "set" ? Math.min(min, 1) : min, maxLength: max });
}

/** The wanted type with all attributes required, and its dynamic parts taken from the given type. */
export function resultType(given: Type, wanted: Type): Type {
  if (given.kind === "dynamic" || !hasDynamic(wanted)) return withoutOptional(wanted);
  switch (wanted.kind) {
    case "list":
    case "set":
    case "map":
      return { kind: wanted.kind, element: resultType(elementTypeOf(given), wanted.element) };
    case "tuple":
      return tupleType(wanted.elements.map((type, index) => resultType(partType(given, index), type)));
    case "object":
      return objectType(mapEntries(wanted.attributes, (type, name) => resultType(partType(given, name), type)));
    default:
      return given;
  }
}

function elementTypeOf(type: Type): Type {
  if (type.kind === "tuple" || type.kind === "object") return unify(partsOf(type)) ?? DYNAMIC;
  return "element" in type ? type.element : DYNAMIC;
}
