import type { ValueFunction } from "../hcl/index.js";
import { SENSITIVE, unmarked, withMarks } from "../values/index.js";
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
