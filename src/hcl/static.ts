import type { Diagnostics } from "../diagnostics/index.js";
import type { Call, Expression, Pair, Traversal } from "./expression.js";
import { jsonSource } from "./json/string.js";
import { expressionIn, traversalIn } from "./native/parse.js";

// These read an expression's form without evaluating it, in either syntax. Each gives undefined for another form.

/** A reference, such as `aws_vpc.main`. `true`, `false` and `null` count as names. */
export function asTraversal(expression: Expression): Traversal | undefined {
  switch (expression.kind) {
    case "traversal":
      return expression;
    case "bareKey":
      return expression.traversal;
    case "jsonString":
      return traversalIn(jsonSource(expression), []);
    case "literal": {
      const { value, range } = expression;
      if (value.kind !== "bool" && value.kind !== "null") return undefined;
      const root = value.kind === "bool" ? String(value.value) : "null";
      return { kind: "traversal", root, rootRange: range, steps: [], range };
    }
    default:
      return undefined;
  }
}

/** A single name, such as the `destroy` of `when = destroy`. */
export function asKeyword(expression: Expression): string | undefined {
  const traversal = asTraversal(expression);
  return traversal?.steps.length === 0 ? traversal.root : undefined;
}

export function asList(expression: Expression): readonly Expression[] | undefined {
  return expression.kind === "tuple" ? expression.elements : undefined;
}

export function asPairs(expression: Expression): readonly Pair[] | undefined {
  return expression.kind === "object" || expression.kind === "jsonObject" ? expression.pairs : undefined;
}

export function asCall(expression: Expression): Call | undefined {
  const native = asNative(expression);
  return native?.kind === "call" ? native : undefined;
}

/** A JSON string's text parsed as a native expression, unless it is malformed. Any other expression as it is. */
export function asNative(expression: Expression): Expression | undefined {
  if (expression.kind !== "jsonString") return expression;
  const errors: Diagnostics = [];
  const native = expressionIn(jsonSource(expression), errors);
  return errors.length === 0 ? native : undefined;
}
