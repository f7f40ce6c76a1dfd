import type { AccessStep, Call, Expression, ForExpression, Traversal } from "./expression.js";
import { jsonTemplate } from "./json/string.js";

/** The references that an expression makes, in source order, without those to its own `for` variables. */
export function traversalsOf(expression: Expression): readonly Traversal[] {
  return usesOf(expression).traversals;
}

/** Every function call in an expression, outer ones first. */
export function functionCallsOf(expression: Expression): readonly Call[] {
  return usesOf(expression).calls;
}

/** Their second argument is a type, in which `string` is no reference and `list(string)` no call. */
const TAKES_TYPE: ReadonlySet<string> = new Set(["convert", "core::convert"]);

/** The expressions directly inside one that are evaluated, in source order. */
export function childrenOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case "literal":
    case "traversal":
    case "bareKey":
    case "invalid":
      return [];
    case "access":
      return [expression.source, ...computedKeys(expression.steps)];
    case "tuple":
      return expression.elements;
    case "object":
    case "jsonObject":
      return expression.pairs.flatMap(({ key, value }) => [key, value]);
    case "call":
      return TAKES_TYPE.has(expression.name) ? expression.args.slice(0, 1) : expression.args;
    case "unary":
      return [expression.operand];
    case "operation":
      return [expression.first, ...expression.rest.map(({ operand }) => operand)];
    case "conditional":
      return [expression.condition, expression.whenTrue, expression.whenFalse];
    case "for":
      return [expression.collection, ...loopBody(expression)];
    case "template":
      return expression.parts;
    case "templateLoop":
      return [expression.loop];
    case "parentheses":
    case "interpolation":
      return [expression.inner];
    case "jsonString":
      return [jsonTemplate(expression).expression];
  }
}

export function computedKeys(steps: readonly AccessStep[]): Expression[] {
  return steps.flatMap((step) => {
    if (step.kind === "splat") return computedKeys(step.each);
    return step.kind === "computed" ? [step.key] : [];
  });
}

interface Uses {
  readonly traversals: Traversal[];
  readonly calls: Call[];
}

const cache = new WeakMap<Expression, Uses>();

function usesOf(expression: Expression): Uses {
  let uses = cache.get(expression);
  if (!uses) {
    uses = { traversals: [], calls: [] };
    collect(expression, [], uses);
    cache.set(expression, uses);
  }
  return uses;
}

function collect(expression: Expression, bound: readonly (string | undefined)[], uses: Uses): void {
  if (expression.kind === "traversal") {
    if (!bound.includes(expression.root)) uses.traversals.push(expression);
  } else if (expression.kind === "for") {
    collect(expression.collection, bound, uses);
    const inner = [...bound, expression.keyVariable?.name, expression.valueVariable.name];
    for (const part of loopBody(expression)) collect(part, inner, uses);
  } else {
    if (expression.kind === "call") uses.calls.push(expression);
    for (const child of childrenOf(expression)) collect(child, bound, uses);
  }
}

function loopBody({ key, value, condition }: ForExpression): Expression[] {
  return [key, value, condition].filter((part) => part !== undefined);
}
