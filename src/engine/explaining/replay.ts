import { blockOf, type ProviderSource, type ResourceInstanceAddress, UNKNOWN_KEY } from "../../addresses/index.js";
import { error } from "../../diagnostics/index.js";
import { ProviderUnavailable } from "../../providers/index.js";
import { keyFits } from "../evaluation/expansion.js";
import { buildGraph } from "../graph/build.js";
import { closure } from "../graph/digraph.js";
import type { Graph, Node } from "../graph/nodes.js";
import { plannedInputs } from "../inspection/inspect.js";
import type { Run } from "../walk/run.js";
import { traverse } from "../walk/traverse.js";
import { Walk } from "../walk/walk.js";
import type { Ledger } from "./ledger.js";

const WITHOUT_VALUE: ReadonlySet<Node["kind"]> = new Set(["provider", "validation", "check", "leftover"]);

/** Works out again the named values that planning saw on its way to these instances. Objects come from the plan. */
export async function replay(run: Run, ledger: Ledger, addresses: readonly ResourceInstanceAddress[]): Promise<Walk> {
  const { plan } = ledger;
  for (const [source, schema] of plan.schemas) run.schemas.set(source, schema);
  // Planning has reported what is wrong with the graph.
  const graph = buildGraph(run.context.configuration, run.schemas, [], []);
  const walk = new Walk(run, graph, {
    phase: "plan",
    persistent: true,
    allowDeferral: true,
    inputs: plannedInputs(run, plan, new Map()),
    planTimestamp: plan.timestamp,
    conditionSeverity: "warning",
  });
  if (plan.mode !== "normal") return walk;

  // A deferred delete may wait for anything that depends on it.
  const needed = [
    ...closure(plan.deferred.length > 0 ? graph.nodes : nodesOf(graph, addresses), (node) => node.dependencies),
  ];
  await loadFunctions(run, needed);
  await traverse(
    walk,
    needed.filter(({ kind }) => !WITHOUT_VALUE.has(kind)),
    {
      async resource({ resource: { name, repetition } }, module) {
        if (name.mode === "ephemeral") return;
        const instances = module.addResource(name.text, repetition);
        for (const { address } of ledger.instancesIn(module, name.text)) {
          const value =
            keyFits(repetition, address.key) || address.key === UNKNOWN_KEY ? ledger.valueOf(address) : undefined;
          if (value) instances.set(address.key, value);
        }
      },
    },
  );
  return walk;
}

/** The instances' blocks, and the calls that lead to them, which may outlast the blocks. */
function nodesOf(graph: Graph, addresses: readonly ResourceInstanceAddress[]): Node[] {
  const blocks = [...new Set(addresses.map(blockOf))];
  return graph.nodes.filter(({ kind, address }) =>
    kind === "expansion" ? blocks.some((block) => block.startsWith(`${address}.`)) : blocks.includes(address),
  );
}

/** A plan does not hold the signatures of providers' functions, so they are fetched where a file calls one. */
async function loadFunctions(run: Run, nodes: readonly Node[]): Promise<void> {
  const wanted = new Set<ProviderSource>();
  const files = new Map(
    nodes.flatMap(({ range, configuration }) => (range ? [[range.file, configuration] as const] : [])),
  );
  for (const [{ text }, { module }] of files) {
    for (const [name, { source }] of module.requiredProviders)
      if (text.includes(`provider::${name}::`)) wanted.add(source);
  }
  for (const source of wanted) {
    try {
      run.schemas.set(source, await run.context.providers.schema(source));
    } catch (thrown) {
      if (!(thrown instanceof ProviderUnavailable)) throw thrown;
      run.reporter.add([error("A provider's functions are not available", thrown.message)]);
    }
  }
}
