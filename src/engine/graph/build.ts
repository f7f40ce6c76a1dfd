import { type BlockAddress, blockOf, displayProvider, type ProviderConfigAddress } from "../../addresses/index.js";
import type { Configuration } from "../../config/index.js";
import { type Diagnostic, type Diagnostics, didYouMean, error } from "../../diagnostics/index.js";
import type { ProviderSchemas } from "../../schema/index.js";
import type { StoredObject } from "../../state/index.js";
import { cached } from "../../values/index.js";
import { declareModules, importedBlock, type ModuleNodes } from "./declare.js";
import { components, shortestCycle } from "./digraph.js";
import { Linker } from "./link.js";
import type { Graph, LeftoverNode, Node, ResourceNode } from "./nodes.js";
import { ProviderNodes } from "./provider-nodes.js";
import { nounOf } from "./reference-check.js";

/**
 * Builds the block graph, reporting each bad reference and each cycle. The result has no cycle even then, so that
 * validation can go on to find other mistakes.
 */
export function buildGraph(
  root: Configuration,
  schemas: ProviderSchemas,
  stored: Iterable<StoredObject>,
  diagnostics: Diagnostics,
): Graph {
  if (root.stack) diagnostics.push(error("Not supported in a stack", "This works only on a root module."));
  const providers = new ProviderNodes(root);
  const modules = declareModules(root, providers);
  const resources = new Map<BlockAddress, ResourceNode>();
  let linker: Linker | undefined;
  for (const module of modules) {
    for (const node of module.resources.values()) {
      node.binding = bind(node, module, providers, schemas, diagnostics);
      resources.set(node.address, node);
    }
    linker ??= new Linker(module, schemas, diagnostics);
    linker.link(module);
  }
  for (const block of root.module.imports) {
    if (resources.has(importedBlock(block))) continue;
    const detail = `Declare ${importedBlock(block)} first. A block can be generated only in the root module.`;
    diagnostics.push(error("No resource block to import into", detail, block.to.range));
  }

  const declared = modules.flatMap(({ boundary, members }) => (boundary ? [...members, boundary.completion] : members));
  const leftovers = leftoverNodes(root, stored, resources, providers, diagnostics);
  const nodes = inOrder([...declared, ...leftovers, ...providers.byAddress.values()], diagnostics);
  return { nodes, resources, providers: providers.byAddress };
}

function bind(
  { resource }: ResourceNode,
  module: ModuleNodes,
  providers: ProviderNodes,
  schemas: ProviderSchemas,
  diagnostics: Diagnostics,
): ResourceNode["binding"] {
  const { mode, type } = resource.name;
  const provider = providers.choose(resource, module, diagnostics);
  const offered = schemas.get(resource.providerSource);
  const schema = offered?.resource(mode, type);
  if (offered && !schema) {
    const otherMode = offered.resource(mode === "data" ? "managed" : "data", type);
    const hint = otherMode
      ? ` Did you mean a "${mode === "data" ? "resource" : "data"}" block?`
      : didYouMean(type, offered.resourceTypes(mode));
    const noun = nounOf(resource.name);
    const detail = `The provider ${displayProvider(resource.providerSource)} has no ${noun} "${type}".${hint}`;
    diagnostics.push(error(`Unknown ${noun} type`, detail, resource.range));
  }
  return provider && schema && { provider, schema };
}

function leftoverNodes(
  root: Configuration,
  stored: Iterable<StoredObject>,
  resources: ReadonlyMap<BlockAddress, ResourceNode>,
  providers: ProviderNodes,
  diagnostics: Diagnostics,
): LeftoverNode[] {
  const nodes = new Map<string, LeftoverNode>();
  const reported = new Set<BlockAddress>();
  for (const object of stored) {
    const address = blockOf(object.address);
    if (resources.has(address) || object.address.resource.mode !== "managed") continue;
    const provider = providers.find(object.provider);
    if (provider) {
      cached<string, LeftoverNode>(nodes, `${address} ${provider.address}`, () => ({
        kind: "leftover",
        address,
        configuration: root,
        range: undefined,
        dependencies: [provider],
        provider,
        objects: [],
      })).objects.push(object);
    } else if (!reported.has(address)) {
      reported.add(address);
      diagnostics.push(providerGone(object.address.text, object.provider));
    }
  }
  return [...nodes.values()];
}

export function providerGone(address: string, provider: ProviderConfigAddress): Diagnostic {
  return error(
    "Provider configuration is gone",
    `${address} was made with ${provider.text}, which the configuration no longer has. Put it back until the object has been deleted.`,
  );
}

interface Vertex<T> extends Pick<Node, "address" | "range"> {
  readonly kind: string;
  dependencies: T[];
}

/** Each node after its dependencies. A cycle is reported, and its edges are taken out. */
export function inOrder<T extends Vertex<T>>(nodes: readonly T[], diagnostics: Diagnostics): T[] {
  return components(nodes, (node) => node.dependencies).flatMap((component) => {
    if (component.length === 1) return component;
    const members = new Set(component);
    const start = component.findLast((node) => node.kind === "resource" || node.kind === "local") ?? component[0];
    if (start) diagnostics.push(cycleError(shortestCycle(start, members, (node) => node.dependencies)));
    for (const node of component) node.dependencies = node.dependencies.filter((other) => !members.has(other));
    return component;
  });
}

function cycleError(cycle: readonly Vertex<unknown>[]): Diagnostic {
  const name = (node: Vertex<unknown>): string =>
    node.kind === "completion" ? `all of ${node.address}` : node.address;
  const lines = cycle.map((node, i) => `  ${name(node)} needs ${name(cycle[(i + 1) % cycle.length] ?? node)}`);
  return error(
    "Dependency cycle",
    `None of these can go first:\n${lines.join("\n")}\nRemove one of the references or depends_on entries.`,
    cycle[0]?.range,
  );
}
