import { type BlockAddress, blockOf, type ModulePath, objectKey, providerConfig } from "../../addresses/index.js";
import { type Diagnostics, error, warning } from "../../diagnostics/index.js";
import type { Plan, ResourceChange } from "../../plan/index.js";
import { cached } from "../../values/index.js";
import { components } from "../graph/digraph.js";
import type { Graph, Node, ProviderNode, ResourceNode } from "../graph/nodes.js";
import type { Reach } from "../graph/reach.js";

/** Deletes that the rules cannot tell apart. One edge to the group stands for an edge to each. */
export interface DeleteGroup {
  readonly kind: "deletes";
  readonly address: BlockAddress;
  readonly module: ModulePath;
  readonly provider: ProviderNode | undefined;
  /** They follow the creates and updates related to them, where they would otherwise precede them. */
  readonly late: boolean;
  readonly dependencies: readonly BlockAddress[];
  /** The dependencies as they were before refresh added the configured ones. */
  readonly recorded: readonly BlockAddress[];
  readonly configured: readonly BlockAddress[];
  readonly changes: ResourceChange[];
}

/** A resource node stands for its block's creates, updates and reads: its "puts". */
export type Step = Node | DeleteGroup;

interface Constraint {
  readonly first: Step;
  readonly second: Step;
  /** The two halves of a replacement wait for each other instance by instance, not as whole steps. */
  readonly perInstance?: boolean;
  /** Why it may give way if it closes a cycle. */
  readonly yields?: (typeof YIELDING)[number] | undefined;
}

/**
 * In the order in which they give way. The last three are for a dependency that an edit has turned round: refresh adds
 * the new direction to the stored one, in this plan or an earlier one, but the objects still stand in the old. Once
 * the configuration has dropped both, nothing says which that was, and to refuse would leave the objects for ever.
 */
const YIELDING = ["check", "cross-provider", "added-by-refresh", "configured", "stored"] as const;

/** Where giving way is a guess, users are told why it was needed. */
const EXCUSES: Partial<Record<(typeof YIELDING)[number], string>> = {
  "cross-provider": "a provider's configuration needs them the other way round",
  stored: "the state also records the opposite",
};

export interface OperationOrder {
  readonly groups: readonly DeleteGroup[];
  /** In addition to the graph's own edges, which already put a block after those that it depends on. */
  readonly constraints: readonly Constraint[];
}

type Facts = Pick<Plan, "changes" | "storedState" | "priorState">;

/** The order of a plan's operations: a pure function of the plan, so that an apply finds what its plan checked. */
export function orderOperations(graph: Graph, reach: Reach, plan: Facts, diagnostics: Diagnostics): OperationOrder {
  const groups = groupDeletes(graph, reach, plan);
  const puts = putsOf(graph, reach, plan);
  const constraints = [...deleteConstraints(groups, puts), ...checkConstraints(puts)];
  return { groups, constraints: constraints.length > 0 ? withoutCycles(constraints, diagnostics) : [] };
}

export function isPut({ action }: ResourceChange): boolean {
  return action !== "no-op" && action !== "delete" && action !== "forget";
}

function groupDeletes(graph: Graph, reach: Reach, { changes, storedState }: Facts): DeleteGroup[] {
  const groups = new Map<string, DeleteGroup>();
  for (const change of changes) {
    const { address, previousAddress, deposedKey, provider, deletion } = change;
    if (!deletion) continue;
    const { dependencies, createBeforeDestroy: late } = deletion;
    const recorded =
      storedState.objects.get(objectKey(previousAddress ?? address, deposedKey))?.dependencies ?? dependencies;
    const block = blockOf(address);
    const node = graph.resources.get(block);
    const unkeyed = providerConfig(provider.module, provider.source, provider.alias).text;
    cached<string, DeleteGroup>(groups, [block, unkeyed, late, dependencies, recorded].join(" "), () => ({
      kind: "deletes",
      address: block,
      module: address.module.path,
      provider: graph.providers.get(unkeyed),
      late,
      dependencies,
      recorded,
      configured: node ? reach.addressesOf(node) : [],
      changes: [],
    })).changes.push(change);
  }
  return [...groups.values()];
}

interface Put {
  readonly node: ResourceNode;
  /** What its objects have recorded; for a new object, what its block refers to. */
  readonly dependencies: Set<BlockAddress>;
}

function putsOf(graph: Graph, reach: Reach, { changes, priorState }: Facts): Map<BlockAddress, Put> {
  const puts = new Map<BlockAddress, Put>();
  const merged = new Map<BlockAddress, readonly BlockAddress[]>();
  for (const change of changes) {
    const node = isPut(change) ? graph.resources.get(blockOf(change.address)) : undefined;
    if (!node) continue;
    const { dependencies } = cached(puts, node.address, () => ({ node, dependencies: new Set<BlockAddress>() }));
    const own = priorState.objects.get(change.address.text)?.dependencies ?? reach.addressesOf(node);
    if (merged.get(node.address) === own) continue;
    merged.set(node.address, own);
    for (const dependency of own) dependencies.add(dependency);
  }
  return puts;
}

/** A dependent is deleted before what it needs. Between a related put and delete, the delete goes first unless late. */
function* deleteConstraints(
  groups: readonly DeleteGroup[],
  puts: ReadonlyMap<BlockAddress, Put>,
): Generator<Constraint> {
  const byBlock = new Map<BlockAddress, DeleteGroup[]>();
  for (const group of groups) cached(byBlock, group.address, () => []).push(group);
  const against = (group: DeleteGroup, put: Node): Constraint =>
    group.late ? { first: put, second: group } : { first: group, second: put };

  for (const group of groups) {
    if (group.provider) yield { first: group.provider, second: group };
    const own = puts.get(group.address);
    if (own && (group.late || group.changes.some(isPut))) yield { ...against(group, own.node), perInstance: true };
    const [recorded, configured] = [new Set(group.recorded), new Set(group.configured)];
    for (const dependency of group.dependencies) {
      if (dependency === group.address) continue;
      const doubt = !recorded.has(dependency)
        ? "added-by-refresh"
        : configured.has(dependency)
          ? "configured"
          : "stored";
      for (const needed of byBlock.get(dependency) ?? []) {
        yield { first: group, second: needed, yields: needed.provider === group.provider ? doubt : "cross-provider" };
      }
      const put = puts.get(dependency)?.node;
      if (put)
        yield {
          ...against(group, put),
          yields: put.binding?.provider.node === group.provider ? undefined : "cross-provider",
        };
    }
  }
  for (const { node, dependencies } of groups.length > 0 ? puts.values() : []) {
    for (const dependency of dependencies) {
      if (dependency !== node.address) for (const group of byBlock.get(dependency) ?? []) yield against(group, node);
    }
  }
}

/** A check's data source is to see the world as the apply leaves it. */
function* checkConstraints(puts: ReadonlyMap<BlockAddress, Put>): Generator<Constraint> {
  for (const { node: read } of puts.values()) {
    if (read.resource.check === undefined) continue;
    for (const { node } of puts.values())
      if (node.resource.name.mode === "managed") yield { first: node, second: read, yields: "check" };
  }
}

function withoutCycles(all: readonly Constraint[], diagnostics: Diagnostics): readonly Constraint[] {
  let constraints = all;
  for (const reason of YIELDING) {
    const cycles = cyclesOf(constraints);
    if (cycles.size === 0) return constraints;
    const dropped = new Set(
      constraints.filter(
        ({ first, second, yields }) =>
          yields === reason && cycles.has(first) && cycles.get(first) === cycles.get(second),
      ),
    );
    for (const { first, second } of EXCUSES[reason] ? dropped : []) {
      const detail = `The ${describe(first)} should come before the ${describe(second)}, but ${EXCUSES[reason]}. To choose the order, apply them separately with -target.`;
      diagnostics.push(warning("Operations are out of their usual order", detail));
    }
    constraints = constraints.filter((constraint) => !dropped.has(constraint));
  }
  for (const cycle of new Set(cyclesOf(constraints).values())) {
    const lines = cycle
      .filter(({ kind }) => kind === "deletes" || kind === "resource")
      .map((step) => `  ${describe(step)}`);
    diagnostics.push(
      error(
        "Operations form a cycle",
        `Each of these has to wait for another:\n${lines.join("\n")}\nApply some of them first, with -target.`,
      ),
    );
  }
  return constraints;
}

/** Each step that is part of a cycle, with all the steps that it is tangled with. */
function cyclesOf(constraints: readonly Constraint[]): Map<Step, readonly Step[]> {
  const extra = new Map<Step, Step[]>();
  for (const { first, second } of constraints) cached(extra, second, () => []).push(first);
  const before = (step: Step): Step[] => [
    ...(step.kind === "deletes" ? [] : step.dependencies),
    ...(extra.get(step) ?? []),
  ];
  const tangles = components(extra.keys(), before).filter(({ length }) => length > 1);
  return new Map(tangles.flatMap((tangle) => tangle.map((step) => [step, tangle] as const)));
}

function describe(step: Step): string {
  return `${step.kind === "deletes" ? "delete of" : "change to"} ${step.address}`;
}
