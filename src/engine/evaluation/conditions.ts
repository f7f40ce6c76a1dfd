import type { Condition } from "../../config/index.js";
import { type Diagnostics, error, hasErrors, type Range, type Severity, warning } from "../../diagnostics/index.js";
import { describeReferences, type Expression, evaluate, type Scope } from "../../hcl/index.js";
import type { CheckStatus } from "../../state/index.js";
import { BOOL, ConversionError, convert, describeType, STRING } from "../../values/index.js";

export interface Verdict {
  readonly status: CheckStatus;
  readonly failure?: string | undefined;
}

/** How a failure is reported. */
export interface Complaint {
  readonly summary: string;
  readonly severity: Severity;
  /** Defaults to the condition. */
  readonly range?: Range | undefined;
}

export function judge(rule: Condition, scope: Scope, complaint: Complaint, diagnostics: Diagnostics): Verdict {
  const problems: Diagnostics = [];
  const holds = evaluateFlag(rule.condition, "A condition", scope, problems);
  const message = evaluateMessage(rule.message, scope, problems);
  diagnostics.push(...problems);
  if (holds !== false) return { status: hasErrors(problems) ? "error" : holds ? "pass" : "unknown" };

  const failure = message ?? "Its error message cannot be shown.";
  const { summary, severity, range = rule.condition.range } = complaint;
  const origin = range === rule.condition.range ? "" : `\n\nThe rule is in ${rule.range.file.name}.`;
  diagnostics.push({
    severity,
    summary,
    detail: failure + origin,
    range,
    values: describeReferences(rule.condition, scope),
  });
  return { status: "fail", failure };
}

/** True, false, or undefined if it is unknown or a mistake. */
export function evaluateFlag(
  expression: Expression,
  noun: string,
  scope: Scope,
  diagnostics: Diagnostics,
): boolean | undefined {
  const value = evaluate(expression, scope, diagnostics);
  const flag = convert(value, BOOL);
  if (flag instanceof ConversionError || flag.kind === "null") {
    const given = value.kind === "null" ? "null" : `of type ${describeType(value.type)}`;
    diagnostics.push(
      error("Neither true nor false", `${noun} must be true or false, but this is ${given}.`, expression.range),
    );
    return undefined;
  }
  return flag.kind === "bool" ? flag.value : undefined;
}

function evaluateMessage(expression: Expression, scope: Scope, diagnostics: Diagnostics): string | undefined {
  const message = convert(evaluate(expression, scope, diagnostics), STRING);
  if (message instanceof ConversionError) {
    diagnostics.push(error("Unusable error message", "error_message must be a string.", expression.range));
    return undefined;
  }
  if (message.marks !== 0) {
    const detail = "It is built from a sensitive or ephemeral value, so it is never shown. Leave that value out of it.";
    diagnostics.push(warning("Error message holds a secret", detail, expression.range));
    return undefined;
  }
  return message.kind === "string" ? message.value.trim() : undefined;
}
