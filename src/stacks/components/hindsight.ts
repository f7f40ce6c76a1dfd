import { enclosingAddresses, type ModuleInstanceAddress, moduleInstance } from "../../addresses/index.js";
import type { Diagnostics } from "../../diagnostics/index.js";
import { declaredMarks, type Iteration, inspect, Reporter, type Run } from "../../engine/index.js";
import { cached, SENSITIVE, type Value, withMarks } from "../../values/index.js";
import type { StackGraph } from "../walk/graph.js";
import { type Declared, traverse } from "../walk/traverse.js";
import { StackWalk, type WalkSettings } from "../walk/walk.js";
import { embed } from "./embedding.js";
import { recalledInputs } from "./records.js";
import type { Share } from "./translation.js";

/**
 * The stack as the state has it: each component with the outputs that it last had. What is removed gets its providers
 * from here, since it lives in the cluster that exists, and not in the one that a plan is about to make.
 */
export class Hindsight {
  readonly walk: StackWalk;
  /** Of the components that the stack declared in those terms, by address. */
  readonly iterations = new Map<string, Iteration>();
  /** A configuration need not make sense with yesterday's values, so these count only once something has failed. */
  private readonly mistakes: Diagnostics = [];

  private constructor(run: Run, graph: StackGraph, settings: WalkSettings, shares: ReadonlyMap<string, Share>) {
    const reporter = new Reporter((diagnostic) => this.mistakes.push(diagnostic));
    const stacks = storedStacks(shares);
    const removedStacks = (from: string): Iterable<ModuleInstanceAddress> => stacks.get(from)?.values() ?? [];
    this.walk = new StackWalk(run, graph, { ...settings, persistent: true, reporter, removedStacks });
  }

  static async of(
    run: Run,
    graph: StackGraph,
    settings: WalkSettings,
    shares: ReadonlyMap<string, Share>,
  ): Promise<Hindsight> {
    const hindsight = new Hindsight(run, graph, settings, shares);
    const { walk, iterations } = hindsight;
    const nodes = graph.nodes.filter(({ kind, owner }) => kind !== "output" || owner !== graph.root);
    await traverse(walk, nodes, {
      component(instance) {
        iterations.set(instance.address.text, instance.iteration);
        return storedOutputs(walk, instance, shares.get(instance.address.text));
      },
    });
    return hindsight;
  }

  /** Reports what may be the reason why a component cannot be removed. */
  explain(): void {
    this.walk.run.reporter.add(this.mistakes.splice(0));
  }
}

/** After a migration or a failed apply, an output that was never stored is worked out from the objects. */
export async function storedOutputs(
  walk: StackWalk,
  { node, address }: Declared,
  share: Share | undefined,
): Promise<ReadonlyMap<string, Value> | undefined> {
  const { configuration } = node.call;
  const missing = [...configuration.module.outputs.values()].filter(({ name }) => !share?.record.outputs.has(name));
  if (!share || missing.length === 0) return share?.record.outputs;

  const providers = new Map(Array.from(node.call.passed.keys(), (slot) => [slot, undefined]));
  const { answers } = await inspect(embed(walk, { address, configuration, providers }).context, {
    against: { state: share.state },
    variables: recalledInputs(configuration.module, share.record.inputs),
    expressions: missing.map(({ expression }) => expression),
  });
  const outputs = new Map(share.record.outputs);
  for (const [i, output] of missing.entries()) {
    const value = answers?.[i]?.value;
    if (value && !(value.deepMarks & ~SENSITIVE)) outputs.set(output.name, withMarks(value, declaredMarks(output)));
  }
  return outputs;
}

/** The instances of embedded stacks that hold anything, under their addresses with and without the last key. */
function storedStacks(shares: ReadonlyMap<string, Share>): Map<string, Map<string, ModuleInstanceAddress>> {
  const stacks = new Map<string, Map<string, ModuleInstanceAddress>>();
  for (const { record } of shares.values()) {
    const { steps } = record.address;
    for (let depth = 1; depth < steps.length; depth++) {
      const stack = moduleInstance(steps.slice(0, depth));
      for (const text of enclosingAddresses(stack).slice(-2))
        cached(stacks, text, () => new Map()).set(stack.text, stack);
    }
  }
  return stacks;
}
