import { within } from "../../addresses/index.js";
import type { Output } from "../../config/index.js";
import { type Diagnostics, error, warning } from "../../diagnostics/index.js";
import {
  checkRoomToEncode,
  convertToConstraint,
  evaluate,
  formatType,
  type Scope,
  withinLimits,
} from "../../hcl/index.js";
import { ConversionError, DYNAMIC_UNKNOWN, EPHEMERAL, SENSITIVE, type Value, withMarks } from "../../values/index.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { declaredMarks } from "../evaluation/scope.js";
import type { CheckNode, LocalNode, OutputNode } from "../graph/nodes.js";
import type { Walk } from "./walk.js";

export async function visitLocal(walk: Walk, { local }: LocalNode, module: ModuleInstance): Promise<void> {
  const address = within(module.address.text, `local.${local.name}`);
  module.locals.set(
    local.name,
    await walk.evaluate(address, (found) => evaluate(local.expression, walk.scope(module), found)),
  );
}

export async function visitOutput(walk: Walk, node: OutputNode, module: ModuleInstance): Promise<Value> {
  const { output } = node;
  const address = within(module.address.text, `output.${output.name}`);
  const scope = walk.scope(module);
  if (output.preconditions.length > 0) {
    const complaint = { summary: "Output precondition failed", severity: walk.settings.conditionSeverity };
    await walk.verify(node, address, output.preconditions, scope, complaint);
  }
  const { embedding, mayBeCalled } = walk.run.context;
  const taker = module.parent || mayBeCalled ? "caller" : embedding ? "embedding" : "state";
  const value = await walk.evaluate(address, (found) => outputValue(output, taker, scope, found));
  module.outputs.set(output.name, withMarks(value, declaredMarks(output)));
  return value;
}

/** A caller takes any value; a larger run stores it with its sensitive parts marked; a state has one flag for it. */
export function outputValue(
  output: Output,
  taker: "caller" | "embedding" | "state",
  scope: Scope,
  diagnostics: Diagnostics,
): Value {
  const { name, expression, constraint } = output;
  const value = withinLimits(expression.range, diagnostics, () => {
    const result = evaluate(expression, scope, diagnostics);
    return taker === "caller" ? result : checkRoomToEncode(result);
  });
  if (value.deepMarks & EPHEMERAL && !output.ephemeral) {
    const fix =
      taker === "caller"
        ? "Set ephemeral = true on it."
        : "Root outputs are stored; remove the value with ephemeralasnull().";
    diagnostics.push(error(`Output "${name}" holds an ephemeral value`, fix, expression.range));
  } else if (taker !== "caller" && output.ephemeral) {
    diagnostics.push(
      error(
        "Ephemeral root output",
        "Root outputs are stored, so only a called module's may be ephemeral.",
        output.range,
      ),
    );
  } else if (taker === "state" && value.deepMarks & SENSITIVE && !output.sensitive) {
    const detail = "Set sensitive = true on it to confirm that you mean to export the secret.";
    diagnostics.push(error(`Output "${name}" holds a sensitive value`, detail, output.range));
  }
  if (!constraint) return value;
  const converted = convertToConstraint(value, constraint);
  if (!(converted instanceof ConversionError)) return converted;
  const detail = `It is declared as ${formatType(constraint.type)}: ${converted}.`;
  diagnostics.push(error(`Wrong type for output "${name}"`, detail, expression.range));
  return DYNAMIC_UNKNOWN;
}

export async function visitCheck(walk: Walk, node: CheckNode, module: ModuleInstance): Promise<void> {
  const { name, assertions } = node.check;
  const address = within(module.address.text, `check.${name}`);
  // A verdict this early says that the check's data source could not be read.
  if (walk.checks.verdicts(node.address, address).length > 0) return;
  const scope = walk.scope(module);
  if (walk.settings.phase === "validate") {
    await walk.evaluate(address, (found) =>
      assertions.map(({ condition, message }) => [condition, message].map((part) => evaluate(part, scope, found))),
    );
    return;
  }
  const verdicts = await walk.verify(node, address, assertions, scope, {
    summary: `Check "${name}" failed`,
    severity: "warning",
  });
  const undecided = assertions.filter((_, i) => verdicts[i]?.status === "unknown");
  const detail = "It depends on a value that only the apply will give.";
  walk.run.reporter.add(
    undecided.map(({ condition }) => warning(`Check "${name}" cannot be decided yet`, detail, condition.range)),
    address,
  );
}
