import { type BlockAddress, within } from "../../addresses/index.js";
import { allModules, type Configuration, type Removed } from "../../config/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import { cached } from "../../values/index.js";
import type { Graph } from "../graph/nodes.js";

export interface Removal {
  readonly block: Removed;
  /** The module that holds the `removed` block. */
  readonly configuration: Configuration;
  /** The resource block or module that it names, from the root. */
  readonly address: string;
}

const removals = new WeakMap<Configuration, readonly Removal[]>();

/** The `removed` block that speaks for a resource block. One that forgets it wins over one that deletes it. */
export function removalOf(root: Configuration, address: BlockAddress): Removal | undefined {
  const matching = removalsIn(root).filter((removal) =>
    removal.block.from.resource ? removal.address === address : address.startsWith(`${removal.address}.`),
  );
  return (
    matching.find(({ block }) => !block.destroy) ?? matching.find(({ block }) => block.from.resource) ?? matching[0]
  );
}

export function removalProblems(root: Configuration, graph: Graph): Diagnostics {
  return removalsIn(root).flatMap(({ block, address }) => {
    const declared =
      graph.resources.get(address) ?? graph.nodes.find((node) => node.kind === "expansion" && node.address === address);
    const detail = `A removed block in ${block.range.file.name} names ${address}. Delete that block, or this one.`;
    return declared ? error("Removed, but still declared", detail, declared.range) : [];
  });
}

function removalsIn(root: Configuration): readonly Removal[] {
  return cached(removals, root, () =>
    [...allModules(root)].flatMap((configuration) =>
      configuration.module.removed.map((block) => ({
        block,
        configuration,
        address: within(configuration.path, block.from.text),
      })),
    ),
  );
}
