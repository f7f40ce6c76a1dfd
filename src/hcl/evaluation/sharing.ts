import type { Expression } from "../expression.js";
import { traversalsOf } from "../references.js";
import type { Compiled, Compiler } from "./compiler.js";

/**
 * Lets the instances of a block share one result for a part that is the same in all of them. Otherwise each would
 * redo the `concat` in `element(concat(a, b), count.index)`, which costs the square of their number.
 */
export function shareable(expression: Expression, compiler: Compiler, compiled: Compiled): Compiled {
  const { variables } = compiler;
  if (compiled.constant || (variables.size > 0 && traversalsOf(expression).some(({ root }) => variables.has(root)))) {
    return compiled;
  }
  return (frame) => {
    const results = frame.scope.sharedResults?.(expression);
    if (!results) return compiled(frame);
    const earlier = results.get(expression);
    if (earlier) return earlier;
    const [checkpoint, reported] = [frame.checkpoint(), frame.diagnostics.length];
    const value = compiled(frame);
    if (!frame.failedSince(checkpoint) && frame.diagnostics.length === reported) results.set(expression, value);
    return value;
  };
}
