import {
  type BlockAddress,
  blockOf,
  type ResourceInstanceAddress,
  type Target,
  targetContains,
  within,
} from "../../addresses/index.js";
import type { StoredObject } from "../../state/index.js";
import { cached } from "../../values/index.js";
import { closure } from "./digraph.js";
import type { Graph, Node } from "./nodes.js";
import type { Reach } from "./reach.js";

/** The part of a configuration and its state that a run works on. */
export interface Selection {
  includesNode(node: Node): boolean;
  includes(address: ResourceInstanceAddress): boolean;
}

export interface Targeting {
  readonly targets: readonly Target[];
  readonly excludes: readonly Target[];
}

const EVERYTHING: Selection = { includesNode: () => true, includes: () => true };

export function isTargeted({ targets, excludes }: Targeting): boolean {
  return targets.length > 0 || excludes.length > 0;
}

/** For a run that creates and updates: a target brings what it needs, and an exclusion takes what needs it. */
export function selectForward(
  graph: Graph,
  reach: Reach,
  targeting: Targeting,
  stored: Iterable<StoredObject>,
): Selection {
  if (!isTargeted(targeting)) return EVERYTHING;
  return targeting.targets.length > 0
    ? selectTargets(graph, reach, targeting.targets)
    : selectRest(graph, targeting.excludes, needsOf(graph, reach, stored));
}

/** For a destroy: a target takes what needs it, and an exclusion keeps what it needs. */
export function selectBackward(
  graph: Graph,
  reach: Reach,
  targeting: Targeting,
  stored: Iterable<StoredObject>,
): Selection {
  if (!isTargeted(targeting)) return EVERYTHING;
  const objects = [...stored];
  const isTargeting = targeting.targets.length > 0;
  const named = isTargeting ? targeting.targets : targeting.excludes;
  const isNamed = (address: ResourceInstanceAddress): boolean =>
    named.some((target) => targetContains(target, address));
  const seeds = objects.filter(({ address }) => isNamed(address)).map(({ address }) => address);
  const related = spread(seeds, objects, isTargeting ? dependentsOf(objects) : needsOf(graph, reach, objects));
  return { includesNode: () => false, includes: (address) => (isNamed(address) || related(address)) === isTargeting };
}

/** Whether an instance follows from the seeds. Instances of one module have nothing to do with each other. */
function spread(
  seeds: readonly ResourceInstanceAddress[],
  objects: readonly StoredObject[],
  edges: Relation,
): (address: ResourceInstanceAddress) => boolean {
  const groupOf = (address: ResourceInstanceAddress): string => within(address.module.text, address.resource.text);
  const groups = new Map<BlockAddress, Map<string, ResourceInstanceAddress>>();
  for (const { address } of objects)
    cached(groups, blockOf(address), () => new Map()).set(address.module.text, address);

  const reached = new Set<string>();
  const pending = [...new Map(seeds.map((seed) => [groupOf(seed), seed])).values()];
  for (const from of pending) {
    for (const block of edges.get(blockOf(from)) ?? []) {
      const byModule = groups.get(block) ?? new Map<string, ResourceInstanceAddress>();
      const sameModule = byModule.values().next().value?.module.path === from.module.path;
      for (const next of sameModule ? [byModule.get(from.module.text)] : byModule.values()) {
        if (!next || reached.has(groupOf(next))) continue;
        reached.add(groupOf(next));
        pending.push(next);
      }
    }
  }
  return (address) => reached.has(groupOf(address));
}

function selectTargets(graph: Graph, reach: Reach, targets: readonly Target[]): Selection {
  const isNamed = (address: ResourceInstanceAddress): boolean =>
    targets.some((target) => targetContains(target, address));
  const named = graph.nodes.filter((node) =>
    node.kind === "leftover"
      ? node.objects.some(({ address }) => isNamed(address))
      : node.kind === "resource" && targets.some((target) => mentions(target, node.address)),
  );
  const nodes = closure(named, dependenciesOf);

  const restsOnSelected = (node: Node): boolean => {
    const resources = reach.resourcesOf(node);
    return resources.length > 0 && resources.every((resource) => nodes.has(resource));
  };
  const outputs = graph.nodes.filter(
    (node) => node.kind === "output" && node.configuration.path === "" && restsOnSelected(node),
  );
  const selected = closure([...nodes, ...outputs], dependenciesOf);

  const namedBlocks = new Set(named.map(({ address }) => address));
  const wholeBlocks = new Set(
    [...selected].map(({ address }) => address).filter((address) => !namedBlocks.has(address)),
  );
  return {
    includesNode: (node) => selected.has(node),
    includes: (address) => wholeBlocks.has(blockOf(address)) || isNamed(address),
  };
}

function selectRest(graph: Graph, excludes: readonly Target[], needs: Relation): Selection {
  const dropped = new Set<Node>();
  const touched = new Set<Node>();
  for (const node of graph.nodes) {
    if (node.dependencies.some((other) => touched.has(other))) dropped.add(node);
    const mentioned = excludes.filter((target) => node.kind === "resource" && mentions(target, node.address));
    if (mentioned.some((target) => target.key === undefined && target.modules.every(({ key }) => key === undefined)))
      dropped.add(node);
    if (dropped.has(node) || mentioned.length > 0) touched.add(node);
  }
  const isNamed = (address: ResourceInstanceAddress): boolean =>
    excludes.some((target) => targetContains(target, address));
  // What an untouched object still depends on cannot be deleted.
  const kept = graph.nodes.filter((node) =>
    node.kind === "leftover" ? node.objects.some(({ address }) => isNamed(address)) : touched.has(node),
  );
  const needed = new Set(kept.flatMap(({ address }) => [...(needs.get(address) ?? [])]));
  for (const node of graph.nodes) if (node.kind === "leftover" && needed.has(node.address)) dropped.add(node);

  const droppedBlocks = new Set([...dropped].map(({ address }) => address));
  return {
    includesNode: (node) => !dropped.has(node),
    includes: (address) => !droppedBlocks.has(blockOf(address)) && !isNamed(address),
  };
}

type Relation = ReadonlyMap<BlockAddress, ReadonlySet<BlockAddress>>;

/** The blocks whose objects have recorded a dependency on each block. */
function dependentsOf(stored: Iterable<StoredObject>): Relation {
  const dependents = new Map<BlockAddress, Set<BlockAddress>>();
  for (const { address, dependencies } of stored) {
    for (const other of dependencies) cached(dependents, other, () => new Set()).add(blockOf(address));
  }
  return dependents;
}

/** What each stored block depends on, by its objects' records or by its configuration. */
function needsOf(graph: Graph, reach: Reach, stored: Iterable<StoredObject>): Relation {
  const needs = new Map<BlockAddress, Set<BlockAddress>>();
  for (const { address, dependencies } of stored) {
    const node = graph.resources.get(blockOf(address));
    const known = cached(needs, blockOf(address), () => new Set(node ? reach.addressesOf(node) : []));
    for (const other of dependencies) known.add(other);
  }
  return needs;
}

/** Whether the target could contain an instance of the block. */
function mentions({ modules, resource }: Target, block: BlockAddress): boolean {
  const path = modules.map(({ name }) => `module.${name}`).join(".");
  return resource ? block === within(path, resource.text) : block.startsWith(`${path}.`);
}

function dependenciesOf(node: Node): readonly Node[] {
  return node.dependencies;
}
