import { blockOf, providerConfig } from "../../addresses/index.js";
import { traversalsOf } from "../../hcl/index.js";
import type { OutputChange } from "../../plan/index.js";
import type { StoredObject } from "../../state/index.js";
import { closure } from "../graph/digraph.js";
import type { Graph, Node } from "../graph/nodes.js";
import { isTargeted } from "../graph/selection.js";
import { publishStored } from "../objects/frozen.js";
import { Population } from "../objects/population.js";
import { succeeds } from "../walk/reporter.js";
import { NO_FAILURES, type Task } from "../walk/schedule.js";
import { runWalk, tasksOf, traverse } from "../walk/traverse.js";
import { planRemovals } from "./deletes.js";
import { outputChange, outputDeletion, outputUpdate, requireStorable } from "./outputs.js";
import type { Planner } from "./planner.js";
import { ResourcePlanner } from "./resources.js";

/** Plans the configuration against the state. */
export async function walkForward(planner: Planner, addOutput: (change: OutputChange) => void): Promise<void> {
  const { walk, options, prior, selection } = planner;
  const resources = new ResourcePlanner(planner);
  await traverse(walk, walk.graph.nodes.filter(selection.includesNode), {
    resource: (node, module) => resources.resource(node, module),
    strays: (node) => resources.strays(node),
    async rootOutput({ output }, value) {
      requireStorable(walk.run, output, value);
      addOutput(outputChange(output, options.state.outputs.get(output.name), value));
      if (value.whollyKnown) prior.draft.apply(outputUpdate(output, value));
    },
  });

  for (const object of [...prior.draft.objects.values()]) {
    const isLeftover = object.address.resource.mode === "data" && !walk.graph.resources.has(blockOf(object.address));
    if (isLeftover && selection.includes(object.address)) prior.remove(object);
  }
  for (const [name, output] of options.targets.length > 0 ? [] : options.state.outputs) {
    if (!walk.root.configuration.module.outputs.has(name)) addOutput(outputDeletion(name, output));
  }
}

/** Plans to delete what is stored. Only what the providers and `prevent_destroy` need is evaluated, from the state. */
export async function walkBackward(planner: Planner, addOutput: (change: OutputChange) => void): Promise<void> {
  const { walk, options, prior, selection } = planner;
  const stored = [...prior.draft.objects.values()];
  const doomed = stored.filter(({ address }) => address.resource.mode === "managed" && selection.includes(address));
  const frozen = new Population(stored);
  const roots = doomed.flatMap((object) => neededToDelete(walk.graph, object));
  const tasks = tasksOf(
    walk,
    closure(roots, (node) => node.dependencies),
    {
      resource: (node, module) => publishStored(walk, node, module, frozen),
    },
  );
  const deletes: Task = {
    after: [...tasks.values()],
    run: async (inherited) =>
      inherited !== "all" && (await succeeds(planRemovals(planner, doomed))) ? NO_FAILURES : "all",
  };
  await runWalk(walk, [deletes]);
  if (isTargeted(options)) return;
  for (const [name, output] of prior.draft.outputs) addOutput(outputDeletion(name, output));
  for (const name of walk.root.configuration.module.outputs.keys())
    walk.checks.expect(`output.${name}`, () => [`output.${name}`]);
}

function neededToDelete(graph: Graph, { address, provider }: StoredObject): Node[] {
  const node = graph.resources.get(blockOf(address));
  const guard = node?.resource.lifecycle.preventDestroy;
  if (node && guard && traversalsOf(guard).length > 0) return [node];
  const recorded = graph.providers.get(providerConfig(provider.module, provider.source, provider.alias).text);
  return [node?.binding?.provider.node, recorded].filter((other) => other !== undefined);
}
