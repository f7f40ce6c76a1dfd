import { FunctionError, type ValueFunction } from "../hcl/index.js";
import {
  BOOL,
  boolValue,
  cached,
  DYNAMIC,
  equals,
  FALSE,
  listType,
  listValue,
  NUMBER,
  numberValue,
  TRUE,
  type Type,
  UNDECIDED,
  unify,
  unknownValue,
  type Value,
} from "../values/index.js";
import { converted, elementTypeOf, kindOf } from "./arguments.js";
import { define, elementsOf, param, refuse } from "./define.js";

const ANY_LIST = listType(DYNAMIC);

/** Null counts as false. The first element that is not true decides, even an unknown before a false. */
export const alltrue: ValueFunction = define({
  parameters: [param.value("list", listType(BOOL))],
  returns: BOOL,
  call(list) {
    const decisive = elementsOf(list, 0).find((element) => !isTrue(element));
    return decisive?.kind === "unknown" ? UNDECIDED : boolValue(decisive === undefined);
  },
});

export const anytrue: ValueFunction = define({
  parameters: [param.value("list", listType(BOOL))],
  returns: BOOL,
  call: (list) => (elementsOf(list, 0).some(isTrue) ? TRUE : list.whollyKnown ? FALSE : UNDECIDED),
});

/** Like `==`, it converts nothing. */
export const contains: ValueFunction = define({
  parameters: [param.any("list"), param.any("value")],
  returns: BOOL,
  call(list, wanted) {
    const position = search(wanted, list);
    if (position !== "undecided") return boolValue(position !== "absent");
    return elementsOf(list, 0).some((element) => isTrue(equals(element, wanted))) ? TRUE : UNDECIDED;
  },
});

export const index: ValueFunction = define({
  parameters: [param.any("list"), param.any("value")],
  returns: NUMBER,
  call(list, wanted) {
    if (kindOf(list) !== "list" && kindOf(list) !== "tuple") refuse(list, "a list or tuple", 0);
    const position = search(wanted, list);
    if (position === "absent") throw new FunctionError("No element of the list equals it.", 1);
    return position === "undecided" ? unknownValue(NUMBER) : numberValue(position);
  },
});

/** The values whose key, at the same position, is among the wanted ones. */
export const matchkeys: ValueFunction = define({
  parameters: [param.value("values", ANY_LIST), param.value("keys", ANY_LIST), param.value("wanted", ANY_LIST)],
  returns(values, keys, wanted) {
    commonKeysType(keys, wanted);
    return values.type;
  },
  call(values, keys, wanted, _, type) {
    const candidates = elementsOf(values, 0);
    if (candidates.length !== elementsOf(keys, 1).length) throw new FunctionError("It must be as long as values.", 1);
    const keysType = commonKeysType(keys, wanted);
    const sought = converted(wanted, keysType, 2);
    if (elementsOf(sought, 2).length === 0) return listValue(elementTypeOf(type), []);
    if (!values.whollyKnown || !keys.whollyKnown) return unknownValue(type);
    const matches = elementsOf(converted(keys, keysType, 1), 1).map((key) => search(key, sought));
    // Where a match cannot be decided yet, Terraform answers with an empty list and not an unknown one.
    const kept = matches.includes("undecided")
      ? []
      : candidates.filter((_, position) => matches[position] !== "absent");
    return listValue(elementTypeOf(type), kept);
  },
});

function commonKeysType(keys: Value, wanted: Value): Type {
  const common = unify([keys.type, wanted.type]);
  if (!common) throw new FunctionError("Its elements have no type in common with the keys.", 2);
  return common;
}

function isTrue(value: Value): boolean {
  return value.kind === "bool" && value.value;
}

/** Where the first equal element is. That is undecided if one before it may yet turn out equal. */
function search(wanted: Value, list: Value): number | "absent" | "undecided" {
  const elements = elementsOf(list, 0);
  if (list.whollyKnown && wanted.kind === "string" && elements.length >= MIN_INDEXED_LENGTH) {
    return cached(stringPositions, elements, firstPositions).get(wanted.value) ?? "absent";
  }
  for (const [position, element] of elements.entries()) {
    const verdict = equals(element, wanted);
    if (verdict.kind === "unknown") return "undecided";
    if (isTrue(verdict)) return position;
  }
  return "absent";
}

// A long list is indexed by its strings, since each instance of a resource may search the one list.
const MIN_INDEXED_LENGTH = 32;
const stringPositions = new WeakMap<readonly Value[], ReadonlyMap<string, number>>();

function firstPositions(elements: readonly Value[]): ReadonlyMap<string, number> {
  const positions = new Map<string, number>();
  for (const [position, element] of elements.entries()) {
    if (element.kind === "string" && !positions.has(element.value)) positions.set(element.value, position);
  }
  return positions;
}
