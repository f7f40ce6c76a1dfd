import { childModule, within } from "../../addresses/index.js";
import type { Repetition } from "../../config/index.js";
import { limits } from "../../limits/index.js";
import { cached } from "../../values/index.js";
import { expand, expandKnown, type Iteration, NO_ITERATION, UNKNOWN_ITERATION } from "../evaluation/expansion.js";
import { ModuleInstance } from "../evaluation/module-instance.js";
import type { ExpansionNode } from "../graph/nodes.js";
import { succeeds } from "./reporter.js";
import type { Walk } from "./walk.js";

/** A block's instances in one module instance. Validation checks the block once, for any instance. */
export async function iterationsOf(
  walk: Walk,
  repetition: Repetition | undefined,
  module: ModuleInstance,
  name: string,
): Promise<readonly Iteration[]> {
  const address = within(module.address.text, name);
  const iterations = repetition ? await evaluateIterations(walk, repetition, module, address) : [NO_ITERATION];
  if (walk.settings.phase === "validate") return iterations;
  const { path } = module.configuration;
  const siblings = walk.instancesOf(path) ?? [];
  // Rather than plan up to the limit and only then refuse, see whether the module's other instances are as large.
  if (repetition && iterations.length * siblings.length > limits["max-instances"]) {
    const total = await cached(walk.blockTotals, within(path, name), () => totalIn(walk, siblings, repetition));
    walk.census.foresee(total, address, repetition.expression.range);
  }
  walk.census.add(iterations.length, address, repetition?.expression.range);
  return iterations;
}

async function evaluateIterations(
  walk: Walk,
  repetition: Repetition,
  module: ModuleInstance,
  address: string,
): Promise<readonly Iteration[]> {
  const scope = walk.scope(module);
  if (walk.settings.phase === "validate") {
    await succeeds(walk.evaluate(address, (found) => expand(repetition, scope, found)));
    return [NO_ITERATION];
  }
  const expander = walk.settings.allowDeferral ? expand : expandKnown;
  const iterations = await walk.evaluate(address, (found) => expander(repetition, scope, found));
  walk.undecided ||= !iterations;
  return iterations ?? [UNKNOWN_ITERATION];
}

/** It counts no further than the limit. */
async function totalIn(walk: Walk, modules: readonly ModuleInstance[], repetition: Repetition): Promise<number> {
  let total = 0;
  for (const module of modules) {
    total += (await walk.attempt((found) => expand(repetition, walk.scope(module), found))).result?.length ?? 0;
    if (total > limits["max-instances"]) break;
  }
  return total;
}

export type Expander = (node: ExpansionNode, parent: ModuleInstance) => Promise<readonly Iteration[] | undefined>;

/** Counts a call's instances in all of its callers before it makes any. */
export async function visitExpansion(walk: Walk, node: ExpansionNode, expander: Expander | undefined): Promise<void> {
  const { call, caller, configuration } = node;
  const { name, repetition, range } = call;
  const singles = [...configuration.module.resources.values()].filter((resource) => !resource.repetition).length;
  const expansions = new Map<ModuleInstance, readonly Iteration[]>();
  let total = 0;
  for (const parent of walk.instancesOf(caller) ?? []) {
    const address = within(parent.address.text, `module.${name}`);
    const iterations = await (expander?.(node, parent) ??
      (repetition ? evaluateIterations(walk, repetition, parent, address) : [NO_ITERATION]));
    if (!iterations) continue;
    expansions.set(parent, iterations);
    if (walk.settings.phase === "validate") continue;
    total += iterations.length;
    walk.census.foresee(total * (1 + singles), address, repetition?.expression.range ?? range);
    walk.census.add(iterations.length, address, repetition?.expression.range ?? range);
  }

  const children: ModuleInstance[] = [];
  for (const [parent, iterations] of expansions) {
    const instances = parent.addCall(name, repetition);
    for (const iteration of iterations) {
      const child = new ModuleInstance(
        childModule(parent.address, name, iteration.key),
        configuration,
        parent,
        iteration,
      );
      instances.set(iteration.key, child);
      children.push(child);
    }
  }
  walk.setInstances(configuration.path, children);
}
