import { type Diagnostics, error, hasErrors, type Range } from "../../diagnostics/index.js";
import { type Attribute, type Expression, evaluateConstant, functionCallsOf, traversalsOf } from "../../hcl/index.js";
import { BOOL, ConversionError, convert, quoteString, STRING, type Type, type Value } from "../../values/index.js";
import { parseVersionConstraints } from "../versions/constraints.js";

// Each of these gives undefined for an argument that is absent, and also after reporting one that is wrong.

type Argument = Pick<Attribute, "name" | "expression">;

export function constantValue(expression: Expression, diagnostics: Diagnostics): Value | undefined {
  const found: Diagnostics = [];
  const value = evaluateConstant(expression, found);
  for (const diagnostic of found) diagnostics.push(diagnostic);
  // Without an error here, an unknown stands for a syntax error, which the parser has reported.
  return hasErrors(found) || !value.whollyKnown ? undefined : value;
}

export function constantString(argument: Argument | undefined, diagnostics: Diagnostics): string | undefined {
  const value = argument && constantOf(STRING, "a string", argument, diagnostics);
  return value?.kind === "string" ? value.value : undefined;
}

export function constantBool(argument: Argument | undefined, diagnostics: Diagnostics): boolean | undefined {
  const value = argument && constantOf(BOOL, "true or false", argument, diagnostics);
  return value?.kind === "bool" ? value.value : undefined;
}

function constantOf(type: Type, wanted: string, argument: Argument, diagnostics: Diagnostics): Value | undefined {
  const value = constantValue(argument.expression, diagnostics);
  if (!value) return undefined;
  const converted = convert(value, type);
  if (!(converted instanceof ConversionError) && converted.kind !== "null") return converted;
  diagnostics.push(error("Wrong type of value", `"${argument.name}" must be ${wanted}.`, argument.expression.range));
  return undefined;
}

/** The text of a valid version constraint. `null` sets none. */
export function constantConstraint(argument: Argument | undefined, diagnostics: Diagnostics): string | undefined {
  if (!argument || (argument.expression.kind === "literal" && argument.expression.value.kind === "null")) {
    return undefined;
  }
  const text = constantString(argument, diagnostics);
  return text !== undefined && checkConstraint(text, argument.expression.range, diagnostics) ? text : undefined;
}

function checkConstraint(text: string, range: Range, diagnostics: Diagnostics): boolean {
  if (parseVersionConstraints(text)) return true;
  const detail =
    `${quoteString(text)} is not a version constraint. Write versions with =, !=, >, >=, <, <= or ~> before them ` +
    'and commas between them, as in ">= 1.2, < 2.0".';
  diagnostics.push(error("Malformed version constraint", detail, range));
  return false;
}

export function isConstant(expression: Expression): boolean {
  return traversalsOf(expression).length === 0 && functionCallsOf(expression).length === 0;
}
