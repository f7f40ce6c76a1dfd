import { blockOf, type ModulePath, type ResourceName, within } from "../../addresses/index.js";
import { type Diagnostic, type Diagnostics, hasErrors } from "../../diagnostics/index.js";
import type { State } from "../../state/index.js";
import { compareText } from "../../values/index.js";
import type { EngineContext } from "../context.js";
import { buildGraph } from "../graph/build.js";
import type { Graph, Node } from "../graph/nodes.js";
import { Run } from "../walk/run.js";

/** A resource block, or the stored objects of one that is gone. */
interface GraphedResource {
  readonly module: ModulePath;
  readonly name: ResourceName;
  readonly address: string;
  /** The blocks that it depends on, in the graph's order, less those that it reaches through another of them. */
  readonly dependencies: readonly string[];
}

export interface ResourceGraph {
  /** By module, mode, type and name. Undefined after an error. */
  readonly resources: readonly GraphedResource[] | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

type Block = Omit<GraphedResource, "dependencies">;

/** Which resources depend on which, through whatever lies between them. It needs schemas, and evaluates nothing. */
export async function resourceGraph(context: EngineContext, state: State): Promise<ResourceGraph> {
  let resources: GraphedResource[] | undefined;
  const diagnostics: Diagnostics = [];
  const run = new Run(context, (event) => {
    if (event.kind === "diagnostic") diagnostics.push(event.diagnostic);
  });
  await run.perform(async () => {
    await run.loadSchemas(state);
    const graph = buildGraph(context.configuration, run.schemas, state.objects.values(), diagnostics);
    resources = withNearestDependencies(blocksOf(graph, state), graph);
  });
  return { resources: hasErrors(diagnostics) ? undefined : resources, diagnostics };
}

function blocksOf(graph: Graph, state: State): Block[] {
  const blocks = new Map<string, Block>();
  const add = (module: ModulePath, name: ResourceName): void => {
    const address = within(module, name.text);
    blocks.set(address, { module, name, address });
  };
  for (const { configuration, resource } of graph.resources.values()) add(configuration.path, resource.name);
  for (const { address } of state.objects.values()) {
    if (!blocks.has(blockOf(address))) add(address.module.path, address.resource);
  }
  return [...blocks.values()].sort(
    (a, b) =>
      compareText(a.module, b.module) ||
      compareText(a.name.mode, b.name.mode) ||
      compareText(a.name.type, b.name.type) ||
      compareText(a.name.name, b.name.name),
  );
}

/** A transitive reduction, in one pass over bit sets of blocks. */
function withNearestDependencies(blocks: readonly Block[], graph: Graph): GraphedResource[] {
  const indexes = new Map(blocks.map(({ address }, i) => [address, BigInt(i)]));
  const indexOf = ({ kind, address }: Node): bigint | undefined =>
    kind === "resource" || kind === "leftover" ? indexes.get(address) : undefined;
  /** What a node that depends on this one reaches by it, and which of that lies behind a resource. */
  const offered = new Map<Node, { readonly reached: bigint; readonly behind: bigint }>();
  const nearest = new Map<string, bigint>();
  for (const node of graph.nodes) {
    let [reached, behind] = [0n, 0n];
    for (const next of node.dependencies) {
      reached |= offered.get(next)?.reached ?? 0n;
      behind |= offered.get(next)?.behind ?? 0n;
    }
    const index = indexOf(node);
    offered.set(
      node,
      index === undefined ? { reached, behind } : { reached: reached | (1n << index), behind: reached },
    );
    if (index !== undefined) nearest.set(node.address, (nearest.get(node.address) ?? 0n) | (reached & ~behind));
  }
  return blocks.map((block) => ({ ...block, dependencies: membersOf(nearest.get(block.address) ?? 0n, blocks) }));
}

function membersOf(bits: bigint, blocks: readonly Block[]): string[] {
  const digits = bits.toString(2);
  return Array.from(digits.matchAll(/1/g), ({ index }) => blocks[digits.length - 1 - index]?.address ?? "").reverse();
}
