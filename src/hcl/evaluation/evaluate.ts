import { type Diagnostics, error, hasErrors } from "../../diagnostics/index.js";
import { limits } from "../../limits/index.js";
import { checkedValue, DYNAMIC_UNKNOWN, formatPath, stringValue, type Value } from "../../values/index.js";
import type { BareKey, Expression, JsonString, Step } from "../expression.js";
import { jsonTemplate } from "../json/string.js";
import { Mistake } from "../mistake.js";
import { NO_FUNCTIONS, type Scope } from "../scope.js";
import { compileAccess, compileTraversal } from "./access.js";
import { withinLimits } from "./budget.js";
import { compileCall } from "./call.js";
import { compileObject, compileTuple } from "./collections.js";
import { type Compiled, Compiler, constant } from "./compiler.js";
import { compileConditional } from "./conditional.js";
import { explain } from "./explain.js";
import { Frame } from "./frame.js";
import { compileFor } from "./loop.js";
import { compileOperation, compileUnary } from "./operators.js";
import { shareable } from "./sharing.js";
import { takeStep } from "./steps.js";
import { compileTemplate, compileTemplateLoop } from "./template.js";

const closures = new WeakMap<Expression, Compiled>();

/** The expression's value; after an error, an unknown one. Each expression is compiled once, on first use. */
export function evaluate(expression: Expression, scope: Scope, diagnostics: Diagnostics): Value {
  if (expression.kind === "literal") return expression.value;
  let compiled = closures.get(expression);
  if (!compiled) {
    compiled = new Compiler({ dispatch, jsonTemplates: true, slotCount: 0 }, NO_VARIABLES).compile(expression);
    closures.set(expression, compiled);
  }
  // A constant is no larger than its source, but syntax may be allowed to nest deeper than a value.
  if (compiled.constant && compiled.constant.depth <= limits["max-value-nesting"]) return compiled.constant;
  return run(expression, compiled, scope, diagnostics);
}

/** Evaluates where there are no names or functions, as in a variable's default. JSON strings are plain text here. */
export function evaluateConstant(expression: Expression, diagnostics: Diagnostics): Value {
  const compiler = new Compiler({ dispatch, jsonTemplates: false, slotCount: 0 }, NO_VARIABLES);
  return run(expression, compiler.compile(expression), CONSTANT_SCOPE, diagnostics);
}

export function applySteps(value: Value, steps: readonly Step[], diagnostics: Diagnostics): Value {
  let current = value;
  for (const step of steps) {
    const next = takeStep(current, step);
    if (next instanceof Mistake) {
      diagnostics.push(error(next.summary, next.describe(), step.range));
      return DYNAMIC_UNKNOWN;
    }
    current = next;
  }
  return current;
}

const NO_VARIABLES: ReadonlyMap<string, number> = new Map();

const CONSTANT_SCOPE: Scope = {
  functions: NO_FUNCTIONS,
  resolve({ range, steps }, diagnostics) {
    const advice = steps.length === 0 ? " If this is meant as text, put it in quotes." : "";
    diagnostics.push(error("Reference not allowed", `This value must be a constant.${advice}`, range));
    return undefined;
  },
};

function run({ range }: Expression, compiled: Compiled, scope: Scope, diagnostics: Diagnostics): Value {
  const frame = new Frame(scope, diagnostics);
  const reported = diagnostics.length;
  const value = withinLimits(range, diagnostics, () => checkedValue(compiled(frame)));
  if (frame.problems.length === 0 && diagnostics.length === reported) return value;
  for (const diagnostic of explain(frame.problems, scope)) diagnostics.push(diagnostic);
  return hasErrors(diagnostics.slice(reported)) ? DYNAMIC_UNKNOWN : value;
}

function dispatch(expression: Expression, compiler: Compiler): Compiled {
  switch (expression.kind) {
    case "literal":
      return constant(expression.value);
    case "traversal":
      return compileTraversal(expression, compiler);
    case "access":
      return compileAccess(expression, compiler);
    case "tuple":
      return compileTuple(expression, compiler);
    case "object":
    case "jsonObject":
      return compileObject(expression, compiler);
    case "bareKey":
      return compileBareKey(expression, compiler);
    case "call":
      return shareable(expression, compiler, compileCall(expression, compiler));
    case "unary":
      return compileUnary(expression, compiler);
    case "operation":
      return compileOperation(expression, compiler);
    case "conditional":
      return shareable(expression, compiler, compileConditional(expression, compiler));
    case "for":
      return shareable(expression, compiler, compileFor(expression, compiler));
    case "template":
      return compileTemplate(expression, compiler);
    case "templateLoop":
      return compileTemplateLoop(expression, compiler);
    case "parentheses":
    case "interpolation":
      return compiler.compile(expression.inner);
    case "jsonString":
      return compileJsonString(expression, compiler);
    case "invalid":
      return constant(DYNAMIC_UNKNOWN);
  }
}

function compileBareKey(key: BareKey, compiler: Compiler): Compiled {
  const { root, steps } = key.traversal;
  if (steps.length === 0) return constant(stringValue(root));
  const written = root + formatPath(steps);
  const detail = `Write (${written}) to use the value of this reference as the key, or put the key in quotes.`;
  const site = compiler.site(key);
  return (frame) => frame.fail(site, new Mistake("Ambiguous key", detail));
}

function compileJsonString(string: JsonString, compiler: Compiler): Compiled {
  if (!compiler.unit.jsonTemplates) return constant(stringValue(string.text));
  const { expression, errors } = jsonTemplate(string);
  if (errors.length === 0) return compiler.compile(expression);
  return (frame) => {
    frame.diagnostics.push(...errors);
    return DYNAMIC_UNKNOWN;
  };
}
