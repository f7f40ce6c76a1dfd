import type { ResourceInstanceAddress } from "../../addresses/index.js";
import type { State } from "../../state/index.js";
import { DYNAMIC_UNKNOWN } from "../../values/index.js";
import { expand } from "../evaluation/expansion.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { closure } from "../graph/digraph.js";
import { bindingOf, type Graph, type Node, type ResourceNode } from "../graph/nodes.js";
import { neededNodes, sourcesOf } from "../inspection/needed.js";
import { Onlooker } from "../inspection/onlooker.js";
import { readDeclared } from "../objects/check-data.js";
import { configOf } from "../objects/configuration.js";
import { openEphemeral } from "../objects/ephemeral.js";
import { declared, Subject } from "../objects/subject.js";
import type { Walk } from "../walk/walk.js";

/** The nodes that tell whether an instance is declared, and that configure its provider. */
export function prerequisitesOf(graph: Graph, node: ResourceNode, { module }: ResourceInstanceAddress): Set<Node> {
  const { repetition, provider } = node.resource;
  const expressions = [repetition?.expression, provider.key].filter((expression) => expression !== undefined);
  return closure([...neededNodes(graph, module, expressions), bindingOf(node).provider.node], (other) =>
    other.kind === "resource" && other.resource.name.mode !== "managed" ? other.dependencies : sourcesOf(other),
  );
}

/** Gives references the managed objects as they are stored. It reads data sources, and stores none of them. */
export class Preparer extends Onlooker {
  constructor(walk: Walk, state: State) {
    super(walk, { state });
  }

  override async resource(node: ResourceNode, module: ModuleInstance): Promise<void> {
    const { walk } = this;
    const { name, repetition } = node.resource;
    if (name.mode === "managed") return super.resource(node, module);
    if (name.mode === "ephemeral") return openEphemeral(walk, node, module);

    const iterations = await walk.evaluate(node.address, (found) => expand(repetition, walk.scope(module), found));
    if (!iterations) return;
    const values = module.addResource(name.text, repetition);
    await walk.run.limiter.each(iterations, async (iteration) => {
      const instance = declared(node, module, iteration);
      const config = await configOf(walk, instance);
      const read = config.whollyKnown
        ? await walk.run.limiter.run(async () =>
            readDeclared(await Subject.ofDeclared(walk, instance), instance, config),
          )
        : undefined;
      values.set(iteration.key, read?.value ?? DYNAMIC_UNKNOWN);
    });
  }
}
