import {
  checkedValue,
  DYNAMIC_UNKNOWN,
  EMPTY_TUPLE,
  isSequence,
  lengthBounds,
  listType,
  listValue,
  type SequenceValue,
  type Type,
  tupleType,
  tupleValue,
  typesEqual,
  type UnknownValue,
  unknownValue,
  unmarked,
  type Value,
  withMarks,
} from "../../values/index.js";
import { Mistake } from "../mistake.js";
import { spendRounds } from "./budget.js";
import type { Frame, Site } from "./frame.js";

export type CompiledStep = (value: Value, frame: Frame) => Value;

/** Shorter splats are quicker to redo than to remember. */
const MIN_REMEMBERED_LENGTH = 16;

/** Applies `each` to the elements of a sequence. Any other value counts as one element, or as none if it is null. */
export function splat(each: CompiledStep, site: Site): CompiledStep {
  const apply: CompiledStep = (source, frame) => {
    if (isSequence(source)) return checkedValue(overElements(source, each, frame));
    const { kind } = source.type;
    const isSingle = kind !== "list" && kind !== "set" && kind !== "tuple";
    if (source.kind === "null") {
      return isSingle
        ? EMPTY_TUPLE
        : frame.fail(site, new Mistake("Splat of null", `This ${kind} is null, not empty.`));
    }
    if (source.kind === "unknown" && !isSingle) return overUnknown(source, each, frame);
    if (kind === "dynamic") return DYNAMIC_UNKNOWN;
    const result = checkedValue(tupleValue([each(unmarked(source), frame)]));
    return source.kind === "unknown" && !source.refinements.notNull ? DYNAMIC_UNKNOWN : result;
  };
  return (source, frame) => {
    const { marks } = source;
    return marks
      ? withMarks(
          frame.inside(marks, () => apply(source, frame)),
          marks,
        )
      : apply(source, frame);
  };
}

/**
 * For a splat that depends on nothing but its source. Each instance of a resource may take one element of the same
 * splat, which would otherwise cost the square of their number. The key is the array of elements, since marking a
 * value makes a new one around the same array.
 */
export function rememberingSplat(apply: CompiledStep): CompiledStep {
  const results = new WeakMap<readonly Value[], { readonly kind: Value["kind"]; readonly value: Value }>();
  return (source, frame) => {
    if (!isSequence(source) || source.elements.length < MIN_REMEMBERED_LENGTH) return apply(source, frame);
    const earlier = results.get(source.elements);
    if (earlier?.kind === source.kind) return withMarks(earlier.value, source.marks);
    const checkpoint = frame.checkpoint();
    const value = apply(source, frame);
    if (!frame.failedSince(checkpoint)) results.set(source.elements, { kind: source.kind, value: unmarked(value) });
    return value;
  };
}

function overElements(source: SequenceValue, each: CompiledStep, frame: Frame): Value {
  const checkpoint = frame.checkpoint();
  spendRounds(source.elements.length);
  const results = source.elements.map((element) => each(element, frame));
  if (frame.failedSince(checkpoint)) {
    const reported = frame.checkpoint();
    const type = resultType(source.type, each, frame);
    frame.withdraw(reported);
    return unknownValue(type);
  }
  if (source.kind === "tuple") return tupleValue(results);
  const typed = results.find((result) => result.type.kind !== "dynamic") ?? results[0];
  const { type } = typed ?? each(unknownValue(source.type.element), frame);
  if (results.every((result) => typesEqual(result.type, type))) return listValue(type, results);
  // Nested splats can give each element a type of its own, which no list can hold.
  const fits = (result: Value): boolean => result.type.kind === "dynamic" || typesEqual(result.type, type);
  if (!results.every(fits)) return tupleValue(results);
  const retyped = (result: Value): Value =>
    result.type.kind === "dynamic" ? withMarks(unknownValue(type), result.marks) : result;
  return listValue(type, results.map(retyped));
}

function overUnknown(source: UnknownValue, each: CompiledStep, frame: Frame): Value {
  const { min, max } = lengthBounds(source);
  return unknownValue(resultType(source.type, each, frame), { notNull: true, minLength: min, maxLength: max });
}

function resultType(source: Type, each: CompiledStep, frame: Frame): Type {
  const typeAfter = (element: Type): Type => each(unknownValue(element), frame).type;
  if (source.kind === "tuple") return tupleType(source.elements.map(typeAfter));
  return source.kind === "list" || source.kind === "set" ? listType(typeAfter(source.element)) : source;
}
