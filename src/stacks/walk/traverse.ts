import { type ComponentAddress, stepInto, UNKNOWN_KEY, within } from "../../addresses/index.js";
import type { Output } from "../../config/index.js";
import { follow, Instances, type Iteration, NO_FAILURES, runTasks, succeeds, type Task } from "../../engine/index.js";
import type { Value } from "../../values/index.js";
import { visitExpansion, visitRemoval } from "./embedded.js";
import { outputsObject, type StackInstance } from "./instance.js";
import { visitLocal, visitOutput, visitProvider, visitValidation, visitVariable } from "./named-values.js";
import type { Node, NodeOf } from "./nodes.js";
import type { StackWalk } from "./walk.js";

/** One instance that a component block declares. */
export interface Declared {
  readonly node: NodeOf<"component">;
  readonly stack: StackInstance;
  readonly iteration: Iteration;
  readonly address: ComponentAddress;
}

/** What a phase does where the phases differ. */
export interface Visitor {
  /** Gives the outputs that references are to see. Any that it leaves out is unknown. */
  component(instance: Declared): Promise<ReadonlyMap<string, Value> | undefined>;
  rootOutput?(output: Output, value: Value): Promise<void>;
}

/** Visits the nodes, which must include their dependencies. */
export function traverse(walk: StackWalk, nodes: Iterable<Node>, visitor: Visitor): Promise<void> {
  return runTasks(tasksOf(walk, nodes, visitor).values());
}

export function tasksOf(walk: StackWalk, nodes: Iterable<Node>, visitor: Visitor): Map<Node, Task> {
  const tasks = new Map<Node, Task>();
  for (const node of nodes) {
    const visit = (): Promise<void> =>
      walk.run.limiter.each(walk.instancesOf(node.owner), (stack) => visitIn(walk, node, stack, visitor));
    tasks.set(node, {
      after: [],
      async run(inherited) {
        const done = inherited !== "all" && !walk.run.stopped && (await succeeds(visit()));
        return done || walk.settings.persistent ? NO_FAILURES : "all";
      },
    });
  }
  for (const [node, task] of tasks) for (const other of node.dependencies) follow(task, tasks.get(other));
  return tasks;
}

async function visitIn(walk: StackWalk, node: Node, stack: StackInstance, visitor: Visitor): Promise<void> {
  switch (node.kind) {
    case "variable":
      return visitVariable(walk, node.variable, stack);
    case "validation":
      return visitValidation(walk, node.variable, stack);
    case "local":
      return visitLocal(walk, node.local, stack);
    case "output": {
      const value = await visitOutput(walk, node.output, stack);
      return stack === walk.root ? visitor.rootOutput?.(node.output, value) : undefined;
    }
    case "provider":
      return visitProvider(walk, node.provider, stack);
    case "component":
      return visitComponent(walk, node, stack, visitor);
    case "removal":
      return visitRemoval(walk, node.call, stack);
    case "expansion":
      return visitExpansion(walk, node, stack);
  }
}

async function visitComponent(
  walk: StackWalk,
  node: NodeOf<"component">,
  stack: StackInstance,
  visitor: Visitor,
): Promise<void> {
  const { name, repetition, configuration } = node.call;
  const iterations = await walk.iterationsOf(stack, `component.${name}`, repetition);
  const values = new Instances<Value>(repetition, (value) => value);
  await walk.run.limiter.each(iterations, async (iteration) => {
    const { key } = iteration;
    if (key === UNKNOWN_KEY) walk.undecided.add(within(stack.address.text, `component.${name}`));
    const address = stepInto(stack.address, { kind: "component", name, key });
    const outputs = await visitor.component({ node, stack, iteration, address });
    values.set(key, outputsObject(configuration.module.outputs.keys(), outputs));
  });
  stack.values.set(`component.${name}`, values);
}
