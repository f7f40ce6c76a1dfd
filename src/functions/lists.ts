import { FunctionError, type ValueFunction } from "../hcl/index.js";
import {
  checkElementCount,
  compareText,
  comparisonKey,
  DYNAMIC,
  DYNAMIC_UNKNOWN,
  graphemeCount,
  isSequence,
  lengthBounds,
  lengthOf,
  listType,
  listValue,
  NO_MARKS,
  NUMBER,
  Num,
  numberValue,
  STRING,
  stringValue,
  type Type,
  tupleType,
  tupleValue,
  unify,
  unknownValue,
  type Value,
  withMarks,
} from "../values/index.js";
import { converted, kindOf, marksOf } from "./arguments.js";
import { define, elementsOf, integerOf, param, refuse, textOf } from "./define.js";

const MAX_RANGE_LENGTH = 1024;

export const length: ValueFunction = define({
  parameters: [param.any("value", { allowUnknown: true, allowDynamic: true, allowMarked: true })],
  returns: NUMBER,
  call(value) {
    if (value.kind === "string") return withMarks(numberValue(graphemeCount(value.value)), value.marks);
    const kind = kindOf(value);
    if (kind === "number" || kind === "bool") refuse(value, "a string or a collection", 0);
    if (value.kind !== "unknown" || (kind !== "string" && kind !== "dynamic")) return lengthOf(value);
    const lower = { value: Num.fromInteger(graphemeCount(value.refinements.prefix ?? "")), inclusive: true };
    return withMarks(unknownValue(NUMBER, kind === "string" ? { lower } : {}), value.marks);
  },
});

export const slice: ValueFunction = define({
  parameters: [param.any("list", { allowMarked: true }), param.integer("start"), param.integer("end")],
  returns(list, start, end) {
    const { type } = list;
    if (type.kind !== "list" && type.kind !== "tuple") refuse(list, "a list or tuple", 0);
    const length = list.kind === "unknown" && type.kind === "list" ? Number.POSITIVE_INFINITY : lengthBounds(list).max;
    const [from, to] = [sliceBound(start, length, 1), sliceBound(end, length, 2)];
    if (from === undefined || to === undefined) return type.kind === "list" ? type : DYNAMIC;
    if (from > to) throw new FunctionError("It must not be greater than the end.", 1);
    return type.kind === "tuple" ? tupleType(type.elements.slice(from, to)) : type;
  },
  call(list, start, end, _, type) {
    return withMarks(sequenceOf(type, elementsOf(list, 0).slice(Number(start), Number(end))), list.marks);
  },
});

/** A size of zero makes one chunk. */
export const chunklist: ValueFunction = define({
  parameters: [param.value("list", listType(DYNAMIC), { allowMarked: true }), param.integer("size")],
  returns: (list) => listType(list.type),
  call(list, size) {
    if (size < 0) throw new FunctionError("It must not be negative.", 1);
    const elements = elementsOf(list, 0);
    const step = Number(size) || elements.length;
    const chunks: Value[] = [];
    for (let start = 0; start < elements.length; start += step) {
      chunks.push(sequenceOf(list.type, elements.slice(start, start + step)));
    }
    return withMarks(listValue(list.type, chunks), list.marks);
  },
});

export const compact: ValueFunction = define({
  parameters: [param.value("list", listType(STRING), { whollyKnown: true })],
  returns: listType(STRING),
  call: (list) =>
    listValue(
      STRING,
      elementsOf(list, 0).filter((value) => value.kind === "string" && value.value !== ""),
    ),
});

/** The result is a list only if all arguments are lists, with a type in common. */
export const concat: ValueFunction = define({
  parameters: [],
  variadic: param.any("lists", { allowMarked: true }),
  returns(lists) {
    if (lists.length === 0) throw new FunctionError("It needs at least one list.");
    const common = lists.every((list) => kindOf(list) === "list") && unify(lists.map((list) => list.type));
    if (common) return common;
    for (const [index, list] of lists.entries()) {
      if (kindOf(list) !== "list" && kindOf(list) !== "tuple") refuse(list, "a list or tuple", index);
      if (list.kind === "unknown" && list.type.kind === "list") return DYNAMIC;
    }
    // A known tuple needs no type worked out in advance.
    return lists.every(isSequence) ? DYNAMIC : tupleType(lists.flatMap(elementTypesOf));
  },
  call(lists, type) {
    checkElementCount(lists.reduce((count, list) => count + lengthBounds(list).max, 0));
    const elements: Value[] = [];
    for (const [index, list] of lists.entries()) {
      for (const value of elementsOf(converted(list, type, index), index)) elements.push(value);
    }
    return withMarks(sequenceOf(type, elements), marksOf(lists));
  },
});

export const reverse: ValueFunction = define({
  parameters: [param.any("list", { allowMarked: true })],
  returns(list) {
    const { type } = list;
    if (type.kind === "tuple") return tupleType(type.elements.toReversed());
    return type.kind === "list" || type.kind === "set"
      ? listType(type.element)
      : refuse(list, "a list, set or tuple", 0);
  },
  call: (list, _, type) => withMarks(sequenceOf(type, elementsOf(list, 0).toReversed()), list.marks),
});

export const distinct: ValueFunction = define({
  parameters: [param.value("list", listType(DYNAMIC), { whollyKnown: true })],
  returns: (list) => list.type,
  call(list) {
    const firsts = new Map<string, Value>();
    for (const value of elementsOf(list, 0)) {
      const key = comparisonKey(value);
      if (!firsts.has(key)) firsts.set(key, value);
    }
    return list.kind === "list" ? listValue(list.type.element, [...firsts.values()]) : list;
  },
});

export const flatten: ValueFunction = define({
  parameters: [param.any("list", { allowMarked: true })],
  returns: DYNAMIC,
  call(list) {
    const flat: Value[] = [];
    let marks = NO_MARKS;
    let known = true;
    const add = (value: Value): void => {
      if (isSequence(value)) {
        marks |= value.marks;
        const { min, max } = lengthBounds(value);
        known &&= min === max;
        for (const inner of value.elements) add(inner);
      } else if (value.kind === "unknown" && MAY_BE_SEQUENCE.has(value.type.kind)) {
        marks |= value.marks;
        known = false;
      } else {
        checkElementCount(flat.push(value));
      }
    };
    if (!isSequence(list)) refuse(list, "a list, set or tuple", 0);
    add(list);
    return withMarks(known ? tupleValue(flat) : DYNAMIC_UNKNOWN, marks);
  },
});

const MAY_BE_SEQUENCE: ReadonlySet<Type["kind"]> = new Set(["list", "set", "tuple", "dynamic"]);

export const sort: ValueFunction = define({
  parameters: [param.value("list", listType(STRING), { allowUnknown: true })],
  returns: listType(STRING),
  call(list) {
    if (!list.whollyKnown) {
      const { min, max } = lengthBounds(list);
      return unknownValue(list.type, { minLength: min, maxLength: max });
    }
    const texts = elementsOf(list, 0).map((value) => textOf(value, 0));
    return listValue(STRING, texts.sort(compareText).map(stringValue));
  },
});

export const range: ValueFunction = define({
  parameters: [],
  variadic: param.number("numbers"),
  returns: listType(NUMBER),
  call([first, second, third, surplus]) {
    if (!first || surplus) throw new FunctionError("It takes a limit; a start and a limit; or those and a step.");
    const [start, limit] = second ? [first, second] : [Num.fromInteger(0), first];
    const step = third ?? Num.fromInteger(limit.compare(start) < 0 ? -1 : 1);
    const direction = step.sign() < 0 ? -1 : 1;
    if (start.compare(limit) === direction || (step.sign() === 0 && start.compare(limit) !== 0)) {
      throw new FunctionError("The step must lead from the start towards the limit.", 2);
    }
    const numbers: Value[] = [];
    for (let next: Num | undefined = start; next?.compare(limit) !== 0; next = next.add(step)) {
      if (!next) throw new FunctionError("An infinite step cannot be taken from an infinite start.");
      if (next.compare(limit) === direction) break;
      if (numbers.length === MAX_RANGE_LENGTH) throw new FunctionError(`It gives at most ${MAX_RANGE_LENGTH} numbers.`);
      numbers.push(numberValue(next));
    }
    return listValue(NUMBER, numbers);
  },
});

/** A list if the type is one, and otherwise a tuple. */
function sequenceOf(type: Type, elements: readonly Value[]): Value {
  return type.kind === "list" ? listValue(type.element, elements) : tupleValue(elements);
}

function elementTypesOf(list: Value): readonly Type[] {
  return list.type.kind === "tuple" ? list.type.elements : elementsOf(list, 0).map((value) => value.type);
}

/** Undefined if it is not known yet. */
function sliceBound(bound: Value, length: number, argument: number): number | undefined {
  if (bound.kind === "unknown") return undefined;
  const position = Number(integerOf(bound, argument));
  if (position < 0) throw new FunctionError("It must not be negative.", argument);
  if (position > length)
    throw new FunctionError(`It lies beyond the end of the list, whose length is ${length}.`, argument);
  return position;
}
