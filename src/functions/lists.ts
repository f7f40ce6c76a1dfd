import { FunctionError, type ValueFunction } from "../hcl/index.js";
import {
  compareText,
  DYNAMIC,
  DYNAMIC_UNKNOWN,
  equalityKey,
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
  tupleValue,
  unknownValue,
  type Value,
  withMarks,
} from "../values/index.js";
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

/** The index wraps around, in both directions. */
export const element: ValueFunction = define({
  parameters: [param.any("list", { allowMarked: true }), param.value("index", NUMBER)],
  returns(list, index) {
    const { type } = list;
    if (type.kind === "list") return type.element;
    if (type.kind !== "tuple") refuse(list, "a list or tuple", 0);
    return index.kind === "unknown" ? DYNAMIC : wrappedElement(type.elements, index);
  },
  mayReturnNull: true,
  call: (list, index) => withMarks(wrappedElement(elementsOf(list, 0), index), list.marks),
});

export const distinct: ValueFunction = define({
  parameters: [param.value("list", listType(DYNAMIC), { whollyKnown: true })],
  returns: (list) => list.type,
  call(list) {
    const firsts = new Map<string, Value>();
    for (const value of elementsOf(list, 0)) {
      const key = equalityKey(value);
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
        flat.push(value);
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

function wrappedElement<T>(elements: readonly T[], index: Value): T {
  const position = integerOf(index, 1);
  const found = elements.length > 0 ? elements.at(Number(position % BigInt(elements.length))) : undefined;
  if (found === undefined) throw new FunctionError("It is empty, so it has no element to give.", 0);
  return found;
}

/** A known container works out its whole type only on demand, which its kind does not need. */
function kindOf(value: Value): Type["kind"] {
  return value.kind === "unknown" || value.kind === "null" ? value.type.kind : value.kind;
}
