import { type BlockAddress, blockOf } from "../../addresses/index.js";
import type { ResourceChange } from "../../plan/index.js";
import { cached } from "../../values/index.js";
import { closure } from "../graph/digraph.js";
import type { Node } from "../graph/nodes.js";

/** Those of these blocks that set `create_before_destroy`, and all that they depend on. An explicit `false` cannot stop that. */
export function configuredCreateFirst(nodes: readonly Node[]): Set<BlockAddress> {
  const seeds = nodes.filter((node) => node.kind === "resource" && node.resource.lifecycle.createBeforeDestroy);
  const reached = [...closure(seeds, (node) => node.dependencies)];
  return new Set(reached.filter((node) => node.kind === "resource").map(({ address }) => address));
}

/**
 * Adds the blocks that a late delete depends on: what it needs has to outlive it, so their deletes are late as well.
 * `deleting` holds each change with a deletion, whose own flag says whether it is late by itself.
 */
export function spreadCreateFirst(
  configured: ReadonlySet<BlockAddress>,
  deleting: readonly ResourceChange[],
): Set<BlockAddress> {
  const stored = new Map<BlockAddress, Set<BlockAddress>>();
  const seeds = new Set(configured);
  for (const { address, deletion } of deleting) {
    const needs = cached(stored, blockOf(address), () => new Set());
    for (const dependency of deletion?.dependencies ?? []) {
      needs.add(dependency);
      if (deletion?.createBeforeDestroy) seeds.add(dependency);
    }
  }
  return closure(seeds, (block) => stored.get(block) ?? []);
}
