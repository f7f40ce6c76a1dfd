import { FunctionError, type ValueFunction } from "../hcl/index.js";
import { DYNAMIC } from "../values/index.js";
import { define, param, UNTOUCHED } from "./define.js";

export const list: ValueFunction = retired("tolist([a, b])");
export const map: ValueFunction = retired("tomap({ key = value })");

/** A function of Terraform 0.11 that remains only to name what took its place. */
function retired(successor: string): ValueFunction {
  const fail = (): never => {
    throw new FunctionError(`This function is no longer part of the language. Write ${successor} instead.`);
  };
  return define({ parameters: [], variadic: param.any("values", UNTOUCHED), returns: DYNAMIC, call: fail });
}
