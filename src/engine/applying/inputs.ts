import type { InputValue, Module } from "../../config/index.js";
import { type Diagnostics, error, warning } from "../../diagnostics/index.js";
import type { Plan } from "../../plan/index.js";
import { identical } from "../../values/index.js";

/** The plan's variables, and the ephemeral ones that were given again. Nothing else may differ from the plan. */
export function applyInputs(
  root: Module,
  plan: Plan,
  given: ReadonlyMap<string, InputValue>,
  diagnostics: Diagnostics,
): Map<string, InputValue> {
  const inputs = new Map<string, InputValue>();
  for (const { name, range, ephemeral, default: fallback } of root.variables.values()) {
    const input = given.get(name);
    const planned = plan.variables.get(name);
    if (ephemeral && input) inputs.set(name, input);
    else if (planned) inputs.set(name, { value: planned, range: undefined, origin: "plan" });

    if (!input && plan.applyTimeVariables.includes(name)) {
      const detail = "It is ephemeral, so the plan does not hold its value. Give it again.";
      diagnostics.push(error(`No value for variable "${name}"`, detail, range));
    }
    const decided = planned ?? fallback;
    if (ephemeral || !input || !decided || identical(decided, input.value) || input.origin === "auto-file") continue;
    // The environment is merely there; anything else was asked for.
    const report = input.origin === "environment" ? warning : error;
    diagnostics.push(
      report(
        `Variable "${name}" differs from the plan`,
        "A plan keeps the value that it was made with. Plan again to change it.",
        range,
      ),
    );
  }
  return inputs;
}
