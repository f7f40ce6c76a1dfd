import { FunctionError, type ValueFunction } from "../hcl/index.js";
import {
  checkElementCount,
  DYNAMIC,
  equalityKey,
  lengthBounds,
  listType,
  listValue,
  setType,
  setValue,
  type Type,
  tupleType,
  tupleValue,
  unify,
  unknownValue,
  type Value,
  withMarks,
} from "../values/index.js";
import { converted, elementTypeOf, marksOf } from "./arguments.js";
import { define, elementsOf, param, refuse } from "./define.js";

const ANY_SET = setType(DYNAMIC);

export const setunion: ValueFunction = define({
  parameters: [param.value("set", ANY_SET)],
  variadic: param.value("sets", ANY_SET),
  returns: (first, others) => commonSetType([first, ...others]),
  call: (first, others, type) => setValue(elementTypeOf(type), membersOfEach([first, ...others], type).flat()),
});

export const setintersection: ValueFunction = define({
  parameters: [param.value("set", ANY_SET)],
  variadic: param.value("sets", ANY_SET),
  returns: (first, others) => commonSetType([first, ...others]),
  call: (first, others, type) => sift([first, ...others], type, (keys, key) => keys.has(key)),
});

export const setsubtract: ValueFunction = define({
  parameters: [param.value("set", ANY_SET), param.value("removed", ANY_SET)],
  returns: (set, removed) => commonSetType([set, removed]),
  call: (set, removed, _, type) => sift([set, removed], type, (keys, key) => !keys.has(key)),
});

/** A list if no argument is a set. The last argument varies fastest. */
export const setproduct: ValueFunction = define({
  parameters: [],
  variadic: param.any("sets", { allowUnknown: true, allowMarked: true }),
  returns(factors) {
    if (factors.length < 2) throw new FunctionError("It needs at least two sets or lists.");
    const combination = tupleType(factors.map(factorType));
    return factors.some((factor) => factor.type.kind === "set") ? setType(combination) : listType(combination);
  },
  call(factors, type) {
    const isSettled = (factor: Value): boolean =>
      factor.kind !== "unknown" && lengthBounds(factor).min === lengthBounds(factor).max;
    return withMarks(
      factors.every(isSettled) ? product(factors, type) : unknownProduct(factors, type),
      marksOf(factors),
    );
  },
});

/** An empty `[]` says nothing about the type of the elements. */
function commonSetType(sets: readonly Value[]): Type {
  const types = sets
    .filter((set) => set.kind !== "set" || set.elements.length > 0 || set.type.element.kind !== "dynamic")
    .map((set) => elementTypeOf(set.type));
  const common = types.length === 0 ? DYNAMIC : unify(types);
  if (!common) throw new FunctionError("The elements of the sets have no type in common.");
  return setType(common);
}

function membersOfEach(sets: readonly Value[], type: Type): (readonly Value[])[] {
  return sets.map((set, index) => elementsOf(converted(set, type, index), index));
}

/** The members of the first set that pass the test against every other. */
function sift(sets: readonly Value[], type: Type, test: (keys: ReadonlySet<string>, key: string) => boolean): Value {
  if (!sets.every((set) => set.whollyKnown)) return unknownValue(type);
  const [candidates = [], ...others] = membersOfEach(sets, type);
  const keySets = others.map((members) => new Set(members.map(equalityKey)));
  const kept = candidates.filter((member) => keySets.every((keys) => test(keys, equalityKey(member))));
  return setValue(elementTypeOf(type), kept);
}

function factorType(factor: Value, argument: number): Type {
  const { type } = factor;
  if (type.kind === "list" || type.kind === "set") return type.element;
  if (type.kind !== "tuple") refuse(factor, "a list, set or tuple", argument);
  const common = type.elements.length === 0 ? DYNAMIC : unify(type.elements);
  if (!common) throw new FunctionError("Its elements have no type in common.", argument);
  return common;
}

function product(factors: readonly Value[], type: Type): Value {
  const count = factors.reduce((total, factor) => total * lengthBounds(factor).max, 1);
  checkElementCount(count * (factors.length + 1));
  const choices = factors.map((factor, index) => {
    if (count === 0) return [];
    const common = factorType(factor, index);
    return elementsOf(factor, index).map((element) => converted(element, common, index));
  });
  const combinations = choices
    .reduce<Value[][]>((heads, tails) => heads.flatMap((head) => tails.map((tail) => head.concat(tail))), [[]])
    .map(tupleValue);
  return (type.kind === "set" ? setValue : listValue)(combinations[0]?.type ?? elementTypeOf(type), combinations);
}

/** Terraform bounds the length only of a small product, and then takes it not to be empty. */
function unknownProduct(factors: readonly Value[], type: Type): Value {
  let maxLength = 1;
  for (const factor of factors) {
    const { min, max } = lengthBounds(factor);
    maxLength *= max;
    if (max > 1024 || maxLength > 2048 || (factor.kind === "set" && min !== max)) return unknownValue(type);
  }
  return unknownValue(type, { minLength: Math.min(1, maxLength), maxLength });
}
