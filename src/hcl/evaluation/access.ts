import { DYNAMIC_UNKNOWN, type Value } from "../../values/index.js";
import type { Access, AccessStep, Expression, Traversal } from "../expression.js";
import { Mistake } from "../mistake.js";
import { computedKeys, functionCallsOf, traversalsOf } from "../references.js";
import type { Compiled, Compiler } from "./compiler.js";
import type { Frame } from "./frame.js";
import { type CompiledStep, rememberingSplat, splat } from "./splat.js";
import { getIndex, takeStep } from "./steps.js";

export function compileTraversal(traversal: Traversal, compiler: Compiler): Compiled {
  const steps = traversal.steps.map((step) => compileStep(step, traversal, compiler));
  const variable = compiler.variables.get(traversal.root);
  if (variable !== undefined) return (frame) => follow(frame.slots[variable] ?? DYNAMIC_UNKNOWN, steps, 0, frame);

  const resolve: Compiled = (frame) => {
    const resolution = frame.scope.resolve(traversal, frame.diagnostics);
    return resolution ? follow(resolution.value, steps, resolution.consumed, frame) : DYNAMIC_UNKNOWN;
  };
  return compiler.variables.size > 0 ? once(resolve, compiler.newSlot()) : resolve;
}

export function compileAccess(access: Access, compiler: Compiler): Compiled {
  const source = compiler.compile(access.source);
  const steps = access.steps.map((step) => compileStep(step, access, compiler));
  return (frame) => follow(source(frame), steps, 0, frame);
}

/** Inside a loop, a reference to something outside it is resolved on the first round only. */
function once(resolve: Compiled, slot: number): Compiled {
  return (frame) => {
    const known = frame.slots[slot];
    if (known) return known;
    const checkpoint = frame.checkpoint();
    const value = resolve(frame);
    if (!frame.failedSince(checkpoint)) frame.slots[slot] = value;
    return value;
  };
}

function follow(start: Value, steps: readonly CompiledStep[], from: number, frame: Frame): Value {
  let value = start;
  for (let index = from; index < steps.length; index++) value = steps[index]?.(value, frame) ?? value;
  return value;
}

function compileStep(step: AccessStep, whole: Expression, compiler: Compiler): CompiledStep {
  const site = compiler.site(whole, step.range);
  const settle = (result: Value | Mistake, frame: Frame): Value =>
    result instanceof Mistake ? frame.fail(site, result) : result;
  switch (step.kind) {
    case "computed": {
      const key = compiler.compile(step.key);
      return (value, frame) => settle(getIndex(value, key(frame)), frame);
    }
    case "splat": {
      const steps = step.each.map((inner) => compileStep(inner, whole, compiler));
      const apply = splat((element, frame) => follow(element, steps, 0, frame), site);
      return computedKeys(step.each).every(isClosed) ? rememberingSplat(apply) : apply;
    }
    default:
      return (value, frame) => settle(takeStep(value, step), frame);
  }
}

function isClosed(expression: Expression): boolean {
  return traversalsOf(expression).length === 0 && functionCallsOf(expression).length === 0;
}
