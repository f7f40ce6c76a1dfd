import { type Expression, functionCallsOf, traversalsOf } from "../../hcl/index.js";
import { cached } from "../../values/index.js";

/** Functions that may answer differently the next time: by chance, by the clock, from the disk, or from a provider. */
const UNSTEADY = /^(core::)?(uuid$|timestamp$|bcrypt$|file|template)|^provider::/;

const verdicts = new WeakMap<Expression, boolean>();

/** Whether an expression has the same value in every instance of the block that it stands in. */
export function isInstanceIndependent(expression: Expression): boolean {
  return cached(
    verdicts,
    expression,
    () =>
      traversalsOf(expression).every(({ root }) => root !== "count" && root !== "each") &&
      functionCallsOf(expression).every(({ name }) => !UNSTEADY.test(name)),
  );
}
