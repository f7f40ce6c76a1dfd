import type { BlockAddress } from "../../addresses/index.js";
import { cached, compareText } from "../../values/index.js";
import type { Graph, Node, ResourceNode } from "./nodes.js";

/** Which resource blocks each node depends on, directly or not. One pass over the graph works it out, as bit sets. */
export class Reach {
  private readonly sorted: readonly ResourceNode[];
  private readonly bits = new Map<Node, bigint>();
  private readonly addresses = new Map<Node, readonly BlockAddress[]>();

  constructor(graph: Graph) {
    this.sorted = [...graph.resources.values()].sort((a, b) => compareText(a.address, b.address));
    const own = new Map<Node, bigint>(this.sorted.map((node, i) => [node, 1n << BigInt(i)]));
    for (const node of graph.nodes) {
      let reached = 0n;
      for (const next of node.dependencies) reached |= (this.bits.get(next) ?? 0n) | (own.get(next) ?? 0n);
      this.bits.set(node, reached);
    }
  }

  /** In address order. */
  resourcesOf(node: Node): ResourceNode[] {
    const digits = (this.bits.get(node) ?? 0n).toString(2);
    const found: ResourceNode[] = [];
    for (let at = digits.indexOf("1"); at >= 0; at = digits.indexOf("1", at + 1)) {
      const resource = this.sorted[digits.length - 1 - at];
      if (resource) found.push(resource);
    }
    return found.reverse();
  }

  /** What the state records as an object's dependencies. Every instance of the block shares the one array. */
  addressesOf(node: Node): readonly BlockAddress[] {
    return cached(this.addresses, node, () => this.resourcesOf(node).map(({ address }) => address));
  }
}
