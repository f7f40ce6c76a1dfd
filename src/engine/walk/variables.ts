import { within } from "../../addresses/index.js";
import type { InputValue, Module, Variable } from "../../config/index.js";
import { type Diagnostic, type Diagnostics, error, type Range, warning } from "../../diagnostics/index.js";
import { convertToConstraint, evaluate, formatType } from "../../hcl/index.js";
import { ConversionError, DYNAMIC, EPHEMERAL, type Value, withMarks } from "../../values/index.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { declaredMarks, unknownInput } from "../evaluation/scope.js";
import type { VariableNode } from "../graph/nodes.js";
import type { Walk } from "./walk.js";

export async function visitVariable(walk: Walk, node: VariableNode, module: ModuleInstance): Promise<void> {
  const { variable, input } = node;
  const { parent, iteration } = module;
  const given = (diagnostics: Diagnostics): Value | undefined => {
    if (parent) return input && evaluate(input, walk.scope(parent, { iteration }), diagnostics);
    return walk.settings.phase === "validate" ? unknownInput(variable) : walk.settings.inputs.get(variable.name)?.value;
  };
  const value = await walk.evaluate(addressOf(node, module), (diagnostics) =>
    finalValue(variable, given(diagnostics), sourceOf(walk, node, module), diagnostics),
  );
  module.variables.set(variable.name, value);
}

export async function visitValidation(walk: Walk, node: VariableNode, module: ModuleInstance): Promise<void> {
  const { name, validations } = node.variable;
  await walk.verify(node, addressOf(node, module), validations, walk.scope(module, { variable: name }), {
    summary: `Variable "${name}" fails its validation`,
    severity: "error",
    range: sourceOf(walk, node, module),
  });
}

/** What is wrong with the set of root variables that were given, whether or not a run comes to use them. */
export function inputProblems(root: Module, inputs: ReadonlyMap<string, InputValue>): Diagnostic[] {
  return [...root.variables.values()].flatMap(({ name, range, deprecated, default: fallback }) => {
    if (inputs.has(name))
      return deprecated === undefined ? [] : warning(`Variable "${name}" is deprecated`, deprecated, range);
    const detail = `It has no default. Set it with -var, in a variable file, or as TF_VAR_${name}.`;
    return fallback ? [] : error(`No value for variable "${name}"`, detail, range);
  });
}

/** The value that a variable has when it is given this one, or none. */
export function finalValue(
  variable: Variable,
  given: Value | undefined,
  range: Range,
  diagnostics: Diagnostics,
): Value {
  const marks = declaredMarks(variable);
  const refuse = (summary: string, detail: string): Value => {
    diagnostics.push(error(summary, detail, range));
    return unknownInput(variable);
  };
  const { name, constraint } = variable;
  if (!given) return variable.default ? withMarks(variable.default, marks) : unknownInput(variable);
  if (given.deepMarks & EPHEMERAL && !variable.ephemeral) {
    return refuse(
      "Ephemeral value for a stored variable",
      `To take this value, variable "${name}" must set ephemeral = true.`,
    );
  }
  // Marked first, so that a failed conversion keeps a secret's keys to itself.
  const value = constraint ? convertToConstraint(withMarks(given, marks), constraint) : given;
  if (value instanceof ConversionError) {
    return refuse(
      `Wrong type for variable "${name}"`,
      `It takes ${formatType(constraint?.type ?? DYNAMIC)}: ${value}.`,
    );
  }
  if (value.kind !== "null" || variable.nullable) return withMarks(value, marks);
  if (variable.default) return withMarks(variable.default, marks);
  return refuse(`Null for variable "${name}"`, "It sets nullable = false and has no default, so it needs a value.");
}

/** Where the value was given. */
function sourceOf(walk: Walk, { variable, input }: VariableNode, module: ModuleInstance): Range {
  if (module.parent) return input?.range ?? variable.range;
  return walk.settings.inputs.get(variable.name)?.range ?? variable.range;
}

function addressOf({ variable }: VariableNode, module: ModuleInstance): string {
  return within(module.address.text, `var.${variable.name}`);
}
