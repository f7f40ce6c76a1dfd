import type { ValueFunction } from "../hcl/index.js";
import {
  BOOL,
  boolValue,
  EPHEMERAL,
  isSensitive,
  nullValue,
  SENSITIVE,
  transformValue,
  unknownValue,
  unmarked,
  type Value,
  withMarks,
} from "../values/index.js";
import { define, param, UNTOUCHED } from "./define.js";

export const sensitive: ValueFunction = define({
  parameters: [param.any("value", UNTOUCHED)],
  returns: (value) => value.type,
  mayReturnNull: true,
  call: (value) => withMarks(value, SENSITIVE),
});

/** Parts of the value that are sensitive by themselves stay so. */
export const nonsensitive: ValueFunction = define({
  parameters: [param.any("value", UNTOUCHED)],
  returns: (value) => value.type,
  mayReturnNull: true,
  call: (value) => withMarks(unmarked(value), value.marks & ~SENSITIVE),
});

/** Looks at the value itself, and not at its parts. An unknown value may yet turn out to be sensitive. */
export const issensitive: ValueFunction = define({
  parameters: [param.any("value", UNTOUCHED)],
  returns: BOOL,
  mayReturnNull: true,
  call: (value) =>
    value.kind === "unknown" && !isSensitive(value) ? unknownValue(BOOL) : boolValue(isSensitive(value)),
});

/** The value with a null of the same type in place of each ephemeral part. */
export const ephemeralasnull: ValueFunction = define({
  parameters: [param.any("value", UNTOUCHED)],
  returns: (value) => value.type,
  mayReturnNull: true,
  call: (value) => (value.deepMarks & EPHEMERAL ? transformValue(value, nullIfEphemeral) : value),
});

function nullIfEphemeral(value: Value): Value {
  if (!(value.marks & EPHEMERAL)) return value;
  const blank = value.kind === "unknown" ? unknownValue(value.type) : nullValue(value.type);
  return withMarks(blank, value.marks & ~EPHEMERAL);
}
