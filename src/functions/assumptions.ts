// OpenTofu's functions that promise something about an unknown value, and hold the value to it once it is known.

import { FunctionError, type ParameterOptions, type ValueFunction } from "../hcl/index.js";
import {
  DYNAMIC,
  DYNAMIC_UNKNOWN,
  equals,
  lengthBounds,
  listType,
  mapType,
  NUMBER,
  refine,
  refinementsOf,
  STRING,
  safePrefix,
  setType,
  type Type,
  unmarkedDeep,
  type Value,
} from "../values/index.js";
import { converted } from "./arguments.js";
import { define, integerOf, param, UNTOUCHED } from "./define.js";

const SUBJECT: ParameterOptions = { allowNull: true, allowUnknown: true, allowMarked: true };

/** The result is the second argument, with only its marks. */
export const assumeequal: ValueFunction = define({
  parameters: [param.any("actual", UNTOUCHED), param.any("expected", UNTOUCHED)],
  returns: (_, expected) => expected.type,
  mayReturnNull: true,
  call(actual, expected) {
    const same = equals(converted(unmarkedDeep(actual), expected.type, 0), unmarkedDeep(expected));
    if (same.kind === "bool" && !same.value) throw new FunctionError("It is not the value that was assumed.", 0);
    return expected;
  },
});

export const assumenotnull: ValueFunction = define({
  parameters: [param.any("value", { ...UNTOUCHED, allowNull: false })],
  returns: (value) => value.type,
  call: (value) => value,
});

export const assumestringprefix: ValueFunction = define({
  parameters: [param.value("string", STRING, SUBJECT), param.string("prefix")],
  returns: STRING,
  mayReturnNull: true,
  call(value, prefix) {
    const known = refinementsOf(value).prefix ?? "";
    if (value.kind === "null" || known.startsWith(prefix)) return value;
    if (value.kind !== "unknown" || !prefix.startsWith(known)) {
      throw new FunctionError("It does not start with the prefix that was assumed.", 0);
    }
    const safe = safePrefix(prefix);
    return safe.length > known.length ? refine(value, { prefix: safe }) : value;
  },
});

export const assumelistlength: ValueFunction = lengthAssumption(listType(DYNAMIC), ["min", "max"]);
export const assumelistlengthmin: ValueFunction = lengthAssumption(listType(DYNAMIC), ["min"]);
export const assumelistlengthmax: ValueFunction = lengthAssumption(listType(DYNAMIC), ["max"]);
export const assumesetlength: ValueFunction = lengthAssumption(setType(DYNAMIC), ["min", "max"]);
export const assumesetlengthmin: ValueFunction = lengthAssumption(setType(DYNAMIC), ["min"]);
export const assumesetlengthmax: ValueFunction = lengthAssumption(setType(DYNAMIC), ["max"]);
export const assumemaplength: ValueFunction = lengthAssumption(mapType(DYNAMIC), ["min", "max"]);
export const assumemaplengthmin: ValueFunction = lengthAssumption(mapType(DYNAMIC), ["min"]);
export const assumemaplengthmax: ValueFunction = lengthAssumption(mapType(DYNAMIC), ["max"]);

function lengthAssumption(type: Type, ends: readonly ("min" | "max")[]): ValueFunction {
  return {
    kind: "value",
    parameters: [
      { ...SUBJECT, name: type.kind, type },
      ...ends.map((end) => ({ name: `${end}_length`, type: NUMBER })),
    ],
    returns: ([collection]) => collection?.type ?? type,
    mayReturnNull: true,
    call([collection = DYNAMIC_UNKNOWN, ...limits]) {
      const assumed = { min: 0, max: Number.POSITIVE_INFINITY };
      for (const [index, limit] of limits.entries()) assumed[ends[index] ?? "max"] = lengthIn(limit, index + 1);
      if (collection.kind === "null") return collection;
      const actual = lengthBounds(collection);
      const [minLength, maxLength] = [Math.max(assumed.min, actual.min), Math.min(assumed.max, actual.max)];
      if (minLength > maxLength) throw new FunctionError("Its length is outside the bounds that were assumed.", 0);
      return refine(collection, { minLength, maxLength });
    },
  };
}

function lengthIn(limit: Value, argument: number): number {
  const length = integerOf(limit, argument);
  if (length < 0n) throw new FunctionError("It must not be negative.", argument);
  return Number(length);
}
