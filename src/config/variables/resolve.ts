import {
  type Diagnostics,
  didYouMean,
  error,
  hasErrors,
  type Range,
  type SourceFile,
  warning,
} from "../../diagnostics/index.js";
import { type Attribute, evaluateConstant, parseExpression } from "../../hcl/index.js";
import {
  CodecError,
  DYNAMIC_UNKNOWN,
  decodeJson,
  impliedJsonType,
  isPrimitiveType,
  JsonSyntaxError,
  parseJson,
  quoteString,
  stringValue,
  type Value,
} from "../../values/index.js";
import { isSecret } from "../blocks/variable.js";
import { conceal, discreet, movedTo } from "../conceal.js";
import type { Module, Variable } from "../module.js";
import { parseVariableFile } from "./file.js";
import type { VariableSource } from "./sources.js";

/** A root variable's value as it was given, before conversion and without marks. It is unknown after an error. */
export interface InputValue {
  readonly value: Value;
  /** Where a file gives it. Secrets in that file are starred out, so the range is safe to show. */
  readonly range: Range | undefined;
  readonly origin: "environment" | "auto-file" | "file" | "argument" | "plan";
}

/** What the last source to name a variable says. Only that one is evaluated, so mistakes in the others do not count. */
type Assignment =
  | Exclude<VariableSource, { kind: "file" }>
  | {
      readonly kind: "attribute";
      readonly attribute: Attribute;
      readonly shown: SourceFile;
      readonly automatic: boolean;
    };

/** The values that the sources give to a module's variables. A later source beats an earlier one. */
export function resolveVariables(
  { variables }: Pick<Module, "variables">,
  sources: readonly VariableSource[],
  diagnostics: Diagnostics,
): Map<string, InputValue> {
  const assignments = new Map<string, Assignment>();
  for (const source of sources) {
    if (source.kind !== "file") {
      assignments.set(source.name, source);
      continue;
    }
    const file = parseVariableFile(source.path, source.content, variables, diagnostics);
    if (!file) continue;
    for (const [name, attribute] of file.attributes) {
      assignments.set(name, { kind: "attribute", attribute, shown: file.shown, automatic: source.automatic === true });
    }
  }

  const values = new Map<string, InputValue>();
  const surplus = new Map<string, Range>();
  for (const [name, assignment] of assignments) {
    const variable = variables.get(name);
    if (variable) values.set(name, inputOf(assignment, variable, diagnostics));
    else if (assignment.kind === "attribute")
      surplus.set(name, { ...assignment.attribute.nameRange, file: assignment.shown });
    else if (assignment.kind !== "environment") {
      diagnostics.push(error(UNDECLARED, undeclaredDetail(name, variables)));
    }
  }
  warnOfSurplus(surplus, variables, diagnostics);
  return values;
}

function inputOf(assignment: Assignment, variable: Variable, diagnostics: Diagnostics): InputValue {
  switch (assignment.kind) {
    case "attribute": {
      const { expression } = assignment.attribute;
      const { shown, automatic } = assignment;
      const value = guarded(variable, shown, diagnostics, (found) => evaluateConstant(expression, found));
      return { value, range: { ...expression.range, file: shown }, origin: automatic ? "auto-file" : "file" };
    }
    case "environment":
      return { value: textValue(assignment.text, variable, diagnostics), range: undefined, origin: "environment" };
    case "text":
      return { value: textValue(assignment.text, variable, diagnostics), range: undefined, origin: "argument" };
    case "json":
      return { value: jsonValue(assignment.json, variable, diagnostics), range: undefined, origin: "argument" };
    case "value":
      return { value: assignment.value, range: undefined, origin: "argument" };
  }
}

/** Without a type the text is a string, but with `type = any` it is an expression. */
function textValue(text: string, variable: Variable, diagnostics: Diagnostics): Value {
  if (!variable.constraint || isPrimitiveType(variable.constraint.type)) return stringValue(text);
  const file = { name: `<value for var.${variable.name}>`, text };
  const shown = isSecret(variable) ? conceal(file, [{ start: 0, end: text.length }]) : file;
  return guarded(variable, shown, diagnostics, (found) => {
    const expression = parseExpression(file, found);
    return hasErrors(found) ? DYNAMIC_UNKNOWN : evaluateConstant(expression, found);
  });
}

function jsonValue(text: string, { name }: Variable, diagnostics: Diagnostics): Value {
  try {
    const json = parseJson(text);
    return decodeJson(json, impliedJsonType(json));
  } catch (thrown) {
    if (!(thrown instanceof JsonSyntaxError || thrown instanceof CodecError)) throw thrown;
    const where = thrown instanceof JsonSyntaxError ? ` at offset ${thrown.offset}` : "";
    diagnostics.push(error("Malformed JSON value", `The JSON for var.${name} cannot be read${where}.`));
    return DYNAMIC_UNKNOWN;
  }
}

/** Reads a value so that what is reported points into `shown`, and says nothing of a secret. */
function guarded(
  variable: Variable,
  shown: SourceFile,
  diagnostics: Diagnostics,
  read: (found: Diagnostics) => Value,
): Value {
  const found: Diagnostics = [];
  const value = read(found);
  for (const diagnostic of found) diagnostics.push((isSecret(variable) ? discreet : movedTo)(diagnostic, shown));
  return hasErrors(found) ? DYNAMIC_UNKNOWN : value;
}

const UNDECLARED = "Value for a variable that is not declared";

function undeclaredDetail(name: string, variables: Module["variables"]): string {
  const fix = didYouMean(name, variables.keys()) || " Declare it with a variable block, or remove the value.";
  return `The root module has no variable ${quoteString(name)}.${fix}`;
}

/** One file often serves several configurations, so its surplus values are only worth a few warnings. */
function warnOfSurplus(surplus: Map<string, Range>, variables: Module["variables"], diagnostics: Diagnostics): void {
  const entries = [...surplus];
  for (const [name, range] of entries.splice(0, 2)) {
    diagnostics.push(warning(UNDECLARED, undeclaredDetail(name, variables), range));
  }
  if (entries.length === 0) return;
  const names = entries.map(([name]) => quoteString(name)).join(", ");
  diagnostics.push(
    warning("More values that are not used", `The root module does not declare these either: ${names}.`),
  );
}
