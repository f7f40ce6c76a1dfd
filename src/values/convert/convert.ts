import { lengthBounds } from "../bounds.js";
import { mapEntries } from "../collections.js";
import {
  FALSE,
  listValue,
  mapValue,
  nullValue,
  numberValue,
  setValue,
  stringValue,
  TRUE,
  tupleValue,
  unknownValue,
} from "../construct.js";
import { unmarked, withMarks } from "../marking.js";
import { NO_MARKS } from "../marks.js";
import { Num } from "../number/num.js";
import { attributeStep, indexStep, type Path, type PathStep, type Slot, valueAtPath } from "../path.js";
import { ObjectNode } from "../representation.js";
import { stepTo } from "../traverse.js";
import { type CollectionType, DYNAMIC, type ObjectType, type Type } from "../type.js";
import { hasDynamic, typesEqual, withoutOptional } from "../type-relations.js";
import { isMapping, isSequence, type MappingValue, type SequenceValue, type Value } from "../value.js";
import { ConversionError } from "./conversion-error.js";
import { convertUnknown, resultType } from "./placeholders.js";
import { findObstacle, gatheredElementType, missingAttributes, mixedElements, unify } from "./type-rules.js";

/** The value as the wanted type, whose dynamic parts take their type from the value. Marks are kept, save on some nulls. */
export function convert(value: Value, wanted: Type): Value | ConversionError {
  if (isSettled(value, withoutOptional(wanted))) return value;
  try {
    return checkAndConvert(value, wanted);
  } catch (thrown) {
    if (thrown instanceof ConversionError) return new ConversionError(thrown.message, visiblePart(thrown.path, value));
    throw thrown;
  }
}

// Below this line a failure is thrown, and gathers its path on the way out.

function isSettled(value: Value, wanted: Type): boolean {
  return wanted.kind === "dynamic" || typesEqual(value.type, wanted);
}

function checkAndConvert(value: Value, wanted: Type): Value {
  const obstacle = findObstacle(value.type, wanted);
  if (obstacle !== undefined) throw obstacle;
  return convertChecked(value, wanted);
}

function convertChecked(value: Value, wanted: Type): Value {
  // A marked value takes the long way through optional attributes, on which its nulls may lose their marks.
  if (isSettled(value, value.deepMarks === NO_MARKS ? withoutOptional(wanted) : wanted)) return value;
  return withMarks(convertContent(value, wanted), value.marks);
}

/**
 * Terraform drops the marks of a null that it converts into an object or a set, or from one collection to a list.
 * A null hides nothing, and configurations rely on this when they output such a value without `sensitive`.
 */
function unmarkedIfNull(value: Value): Value {
  return value.kind === "null" ? unmarked(value) : value;
}

function convertContent(value: Value, wanted: Type): Value {
  switch (value.kind) {
    case "null":
      return nullValue(resultType(value.type, wanted));
    case "unknown":
      return convertUnknown(value, wanted);
    case "number":
    case "bool":
      return stringValue(value.value.toString());
    case "string":
      return wanted.kind === "number" ? readNumber(value.value) : readBool(value.value);
  }
  if (isSequence(value) && wanted.kind === "tuple") {
    return tupleValue(value.elements.map((part, i) => convertPart(value, i, part, wanted.elements[i] ?? DYNAMIC)));
  }
  if (isMapping(value) && wanted.kind === "object") return toObject(value, wanted);
  if (!("element" in wanted)) throw new Error(`A ${value.kind} passed the check for a ${wanted.kind}`);
  return isSequence(value) ? toListOrSet(value, wanted) : toMap(value, wanted);
}

function readNumber(text: string): Value {
  const number = Num.parse(text);
  if (number === undefined) throw new ConversionError("expected a number, but the string does not spell one");
  return numberValue(number);
}

function readBool(text: string): Value {
  if (text === "true" || text === "1") return TRUE;
  if (text === "false" || text === "0") return FALSE;
  throw new ConversionError('expected a bool, but the string is not exactly "true" or "false"');
}

function toObject(value: MappingValue, wanted: ObjectType): Value {
  const entries = mapEntries(wanted.attributes, (type, name) => {
    const given = value.entries.get(name);
    if (given === undefined) {
      if (!wanted.optional.has(name)) throw missingAttributes(wanted, value.entries);
      return nullValue(withoutOptional(type));
    }
    try {
      // Whether a map's elements suit an optional attribute matters only now that it is there.
      return unmarkedIfNull(value.kind === "map" ? checkAndConvert(given, type) : convertChecked(given, type));
    } catch (thrown) {
      throw located(thrown, attributeStep(name));
    }
  });
  const type = withoutOptional(wanted);
  return new ObjectNode(type.kind === "object" && !hasDynamic(type) ? type : undefined, entries);
}

function toListOrSet(value: SequenceValue, wanted: CollectionType): Value {
  const { min, max } = lengthBounds(value);
  if (wanted.kind === "list" && min !== max) return unknownValue(resultType(value.type, wanted));
  const { type, elements } = convertElements(value, wanted, value.elements.entries());
  if (wanted.kind === "set") return setValue(type, elements.map(unmarkedIfNull));
  return listValue(type, value.kind === "tuple" ? elements : elements.map(unmarkedIfNull));
}

function toMap(value: MappingValue, wanted: CollectionType): Value {
  const { type, elements } = convertElements(value, wanted, value.entries);
  let index = 0;
  return mapValue(
    type,
    mapEntries(value.entries, (original) => elements[index++] ?? original),
  );
}

interface Elements {
  readonly type: Type;
  readonly elements: readonly Value[];
}

function convertElements(
  container: SequenceValue | MappingValue,
  wanted: CollectionType,
  parts: Iterable<readonly [Slot, Value]>,
): Elements {
  const target = elementTarget(container, wanted);
  const elements: Value[] = [];
  for (const [slot, part] of parts) elements.push(convertPart(container, slot, part, target));
  if (elements.length === 0 || !hasDynamic(target)) return { type: withoutOptional(target), elements };
  return shareOneType(reconciles(container, wanted, target) ? unifyElements(elements, wanted) : elements, wanted);
}

function elementTarget({ type }: SequenceValue | MappingValue, wanted: CollectionType): Type {
  if ("element" in type) return wanted.element.kind === "dynamic" ? type.element : wanted.element;
  const target = gatheredElementType(type, wanted);
  if (target === undefined) throw mixedElements(wanted);
  return target;
}

/** Whether elements whose dynamic parts came out differently get a second round. Terraform grants it unevenly. */
function reconciles(container: Value, wanted: CollectionType, target: Type): boolean {
  if (wanted.kind === "map") return target.kind === "object" || "element" in target;
  return wanted.kind === "list" && container.kind === "tuple";
}

function unifyElements(elements: readonly Value[], wanted: CollectionType): readonly Value[] {
  const common = unify(elements.map((element) => element.type));
  if (common === undefined) throw mixedElements(wanted);
  try {
    return elements.map((element) => checkAndConvert(element, common));
  } catch (thrown) {
    throw thrown instanceof ConversionError ? mixedElements(wanted) : thrown;
  }
}

/** Nulls and unknowns that have no type take that of the others, which must all have the same. */
function shareOneType(elements: readonly Value[], wanted: CollectionType): Elements {
  const type = elements.find((element) => element.type.kind !== "dynamic")?.type ?? DYNAMIC;
  const adopt = (element: Value): Value => {
    if (element.type.kind === "dynamic") return convertChecked(element, type);
    if (!typesEqual(element.type, type)) throw mixedElements(wanted);
    return element;
  };
  return { type, elements: elements.map(adopt) };
}

function convertPart(container: Value, slot: Slot, part: Value, wanted: Type): Value {
  try {
    return convertChecked(part, wanted);
  } catch (thrown) {
    throw located(thrown, typeof slot === "string" ? indexStep(stringValue(slot)) : stepTo(container, slot, part));
  }
}

function located(thrown: unknown, step: PathStep): unknown {
  return thrown instanceof ConversionError ? thrown.within(step) : thrown;
}

/** Indexes are content of the value, so the path ends before any into a marked one. Names come from the wanted type. */
function visiblePart(path: Path, value: Value): Path {
  let current = value;
  for (const [depth, step] of path.entries()) {
    if (current.deepMarks === NO_MARKS) break;
    const next = valueAtPath(current, [step]);
    if (step.kind === "index" && (current.marks !== NO_MARKS || next === undefined)) return path.slice(0, depth);
    current = next ?? current;
  }
  return path;
}
