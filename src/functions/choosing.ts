import { FunctionError, type ValueFunction } from "../hcl/index.js";
import {
  ConversionError,
  convert,
  DYNAMIC,
  isSequence,
  lengthBounds,
  NUMBER,
  nullValue,
  type Type,
  unify,
  unknownValue,
  type Value,
  withMarks,
} from "../values/index.js";
import { kindOf } from "./arguments.js";
import { define, elementsOf, integerOf, param, refuse } from "./define.js";

const CANDIDATE = { allowNull: true, allowUnknown: true, allowDynamic: true };

/** The first argument that is neither null nor an empty string, as the type that all of them have in common. */
export const coalesce: ValueFunction = define({
  parameters: [],
  variadic: param.any("values", CANDIDATE),
  returns(values) {
    const common = unify(values.map((value) => value.type));
    if (!common) throw new FunctionError("It needs one or more arguments that have a type in common.");
    return common;
  },
  call(values, type) {
    for (const given of values) {
      const value = convert(given, type);
      // Terraform passes over an argument whose elements do not convert.
      if (value instanceof ConversionError) continue;
      if (value.kind === "unknown") return unknownValue(type);
      if (value.kind !== "null" && !(type.kind === "string" && value.kind === "string" && value.value === ""))
        return value;
    }
    throw new FunctionError("Every argument is null or an empty string.");
  },
});

/** The first argument that has elements, as it is. */
export const coalescelist: ValueFunction = define({
  parameters: [],
  variadic: param.any("lists", CANDIDATE),
  returns(lists) {
    for (const [index, list] of lists.entries()) {
      if (list.kind === "unknown") return DYNAMIC;
      if (kindOf(list) !== "list" && kindOf(list) !== "tuple") refuse(list, "a list or tuple", index);
    }
    // Either a known list is chosen, which has its own type, or the call fails.
    return DYNAMIC;
  },
  call(lists, type) {
    const chosen = lists.find((list) => list.kind === "unknown" || (isSequence(list) && list.elements.length > 0));
    if (!chosen) throw new FunctionError("No argument is a list with elements.");
    return chosen.kind === "unknown" ? unknownValue(type) : chosen;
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

/** The only element, or null if there is none. */
export const one: ValueFunction = define({
  parameters: [param.any("list")],
  returns(list): Type {
    const { type } = list;
    if (type.kind === "list" || type.kind === "set") return type.element;
    if (type.kind !== "tuple") refuse(list, "a list, set or tuple", 0);
    return onlyOf(type.elements) ?? DYNAMIC;
  },
  mayReturnNull: true,
  call(list, _, type) {
    const { min, max } = lengthBounds(list);
    return min === max ? (onlyOf(elementsOf(list, 0)) ?? nullValue(type)) : unknownValue(type);
  },
});

function onlyOf<T>(elements: readonly T[]): T | undefined {
  if (elements.length > 1) throw new FunctionError("It has more than one element.", 0);
  return elements[0];
}

function wrappedElement<T>(elements: readonly T[], index: Value): T {
  const position = integerOf(index, 1);
  const found = elements.length > 0 ? elements.at(Number(position % BigInt(elements.length))) : undefined;
  if (found === undefined) throw new FunctionError("It is empty, so it has no element to give.", 0);
  return found;
}
