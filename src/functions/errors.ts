import { type ExpressionFunction, type FailedAttempt, FunctionError } from "../hcl/index.js";
import { BOOL, DYNAMIC_UNKNOWN, FALSE, TRUE, unknownValue, withMarks } from "../values/index.js";

// An expression with an unknown part may yet fail once that is known, so neither function can answer for it.

const tryFunction: ExpressionFunction = {
  kind: "expression",
  parameters: [{ name: "expression" }],
  variadic: { name: "fallbacks" },
  call(args) {
    const failures: FailedAttempt[] = [];
    for (const argument of args) {
      const result = argument.attempt();
      if (result.kind !== "failed") return result.whollyKnown ? result : withMarks(DYNAMIC_UNKNOWN, result.marks);
      failures.push(result);
    }
    const reasons = failures.map((failure, index) => `\n  ${index + 1}. ${failure.explain()[0]?.detail}`);
    throw new FunctionError(`Every argument has an error:${reasons.join("")}`);
  },
};

export { tryFunction as try };

export const can: ExpressionFunction = {
  kind: "expression",
  parameters: [{ name: "expression" }],
  call([argument]) {
    const result = argument?.attempt();
    if (!result || result.kind === "failed") return FALSE;
    return result.whollyKnown ? TRUE : unknownValue(BOOL);
  },
};
