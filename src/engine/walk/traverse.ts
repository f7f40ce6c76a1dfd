import { type Value, withMarks } from "../../values/index.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { declaredMarks } from "../evaluation/scope.js";
import type { LeftoverNode, Node, OutputNode, ResourceNode } from "../graph/nodes.js";
import { type Expander, visitExpansion } from "./instances.js";
import { visitCheck, visitLocal, visitOutput } from "./named-values.js";
import { visitProvider } from "./provider-config.js";
import { Halt, succeeds } from "./reporter.js";
import { type Failures, failedIn, follow, NO_FAILURES, runTasks, type Task } from "./schedule.js";
import { visitValidation, visitVariable } from "./variables.js";
import type { Walk } from "./walk.js";

/** What a phase does where the phases differ. Values, modules and providers are the same in all of them. */
export interface Visitor {
  resource(node: ResourceNode, module: ModuleInstance): Promise<void>;
  /** For what belongs to no module instance that exists. It follows `resource` for all of those. */
  strays?(node: ResourceNode | LeftoverNode): Promise<void>;
  /** Decides a call's instances in its own way. Undefined leaves them unknown. */
  instances?: Expander;
  rootOutput?(node: OutputNode, value: Value): Promise<void>;
  /** The node will do nothing more, whether it ran, failed or was skipped. */
  settled?(node: Node): void;
}

/** Visits the nodes, which must include their dependencies, and closes what they opened. */
export async function traverse(walk: Walk, nodes: Iterable<Node>, visitor: Visitor): Promise<void> {
  await runWalk(walk, tasksOf(walk, nodes, visitor).values());
}

export async function runWalk(walk: Walk, tasks: Iterable<Task>): Promise<void> {
  try {
    await runTasks(tasks);
  } finally {
    for (const cleanup of walk.cleanups.splice(0).reverse()) await succeeds(cleanup());
  }
}

export function tasksOf(walk: Walk, nodes: Iterable<Node>, visitor: Visitor): Map<Node, Task> {
  const tasks = new Map<Node, Task>();
  const { persistent } = walk.settings;
  for (const node of nodes) {
    tasks.set(node, {
      after: [],
      module: node.kind === "resource" ? node.configuration.path : undefined,
      async run(inherited) {
        try {
          const failures =
            inherited === "all" || walk.run.stopped ? "all" : await visit(walk, node, visitor, inherited);
          return persistent ? NO_FAILURES : failures;
        } finally {
          visitor.settled?.(node);
        }
      },
    });
  }
  for (const [node, task] of tasks) {
    for (const other of node.dependencies) follow(task, narrowed(walk, node, other, tasks.get(other)));
  }
  return tasks;
}

/** A resource that names only certain instances of another is applied if those have been, whatever became of the rest. */
function narrowed(walk: Walk, node: Node, other: Node, task: Task | undefined): Task | undefined {
  if (!task || walk.settings.phase !== "apply" || node.kind !== "resource" || other.kind !== "resource") return task;
  const keys = node.picks.get(other);
  if (!keys || keys.includes(undefined)) return task;
  const lacksOne = ({ resources }: ModuleInstance): boolean =>
    keys.some((key) => !resources.get(other.resource.name.text)?.get(key));
  return {
    after: [task],
    module: task.module,
    async run(inherited) {
      if (inherited === "all" || inherited.size === 0) return inherited;
      const failed = (walk.instancesOf(other.configuration.path) ?? []).filter(({ address }) =>
        inherited.has(address.text),
      );
      return new Set(failed.filter(lacksOne).map(({ address }) => address.text));
    },
  };
}

async function visit(walk: Walk, node: Node, visitor: Visitor, inherited: Failures): Promise<Failures> {
  const whole = async (work: Promise<void> | undefined): Promise<Failures> =>
    !work || (await succeeds(work)) ? NO_FAILURES : "all";
  switch (node.kind) {
    case "completion":
      return NO_FAILURES;
    case "expansion":
      return whole(visitExpansion(walk, node, visitor.instances?.bind(visitor)));
    case "leftover":
      return whole(visitor.strays?.(node));
  }

  walk.checks.expect(node.address, () => []);
  const failed = new Set<string>();
  const visitInstance = async (module: ModuleInstance): Promise<void> => {
    const { text } = module.address;
    if (failedIn(inherited, text) || !(await succeeds(visitIn(walk, node, module, visitor)))) failed.add(text);
  };
  const modules = walk.instancesOf(node.configuration.path) ?? [];
  if (node.kind !== "resource") {
    for (const module of modules) await visitInstance(module);
    return failed;
  }
  await walk.run.limiter.each(modules, visitInstance);
  return failed.size > 0 ? failed : whole(visitor.strays?.(node));
}

async function visitIn(walk: Walk, node: Node, module: ModuleInstance, visitor: Visitor): Promise<void> {
  if (walk.run.stopped) throw new Halt();
  switch (node.kind) {
    case "variable":
      return visitVariable(walk, node, module);
    case "validation":
      return visitValidation(walk, node, module);
    case "local":
      return visitLocal(walk, node, module);
    case "output": {
      const value = await visitOutput(walk, node, module);
      if (module.parent) return;
      const { embedding } = walk.run.context;
      if (!embedding) return visitor.rootOutput?.(node, value);
      return embedding.output(node.output.name, withMarks(value, declaredMarks(node.output)));
    }
    case "provider":
      return visitProvider(walk, node, module);
    case "check":
      return visitCheck(walk, node, module);
    case "resource":
      return visitor.resource(node, module);
  }
}
