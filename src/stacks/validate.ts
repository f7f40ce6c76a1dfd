import type { Configuration } from "../config/index.js";
import type { Diagnostic, Diagnostics } from "../diagnostics/index.js";
import * as engine from "../engine/index.js";
import { embed } from "./components/embedding.js";
import { inputsOf, providersOf } from "./walk/arguments.js";
import { buildGraph, type StackGraph } from "./walk/graph.js";
import { type Declared, traverse } from "./walk/traverse.js";
import { StackWalk } from "./walk/walk.js";

/** Finds every mistake in a stack and its modules that can be found without variable values or a state. */
export async function validate(context: engine.EngineContext): Promise<readonly Diagnostic[]> {
  const diagnostics: Diagnostics = [];
  const run = new engine.Run(context, (event) => {
    if (event.kind === "diagnostic") diagnostics.push(event.diagnostic);
  });
  await run.perform(async () => {
    await run.loadSchemas();
    await validatedGraph(run);
  });
  return diagnostics;
}

/** Builds the graph, and checks each block and each module once. It halts if anything is wrong. */
export async function validatedGraph(run: engine.Run): Promise<StackGraph> {
  const diagnostics: Diagnostics = [];
  const graph = buildGraph(run.context.configuration, run.schemas, diagnostics);
  run.reporter.add(diagnostics);
  const walk = new StackWalk(run, graph, {
    phase: "validate",
    persistent: true,
    inputs: new Map(),
    planTimestamp: undefined,
  });
  await traverse(walk, graph.nodes, { component: (instance) => checkArguments(walk, instance) });

  const modules = new Set<Configuration>(
    graph.nodes.flatMap((node) =>
      node.kind === "component" || node.kind === "removal" ? node.call.configuration : [],
    ),
  );
  await run.limiter.each([...modules], async (configuration) => {
    const { context } = embed(walk, { address: walk.root.address, configuration, providers: new Map() });
    run.reporter.add(await engine.validate(context));
  });
  if (run.reporter.errored || run.stopped) throw new engine.Halt();
  return graph;
}

async function checkArguments(walk: StackWalk, { node, stack, iteration, address }: Declared): Promise<undefined> {
  const { call } = node;
  const scope = walk.scope(stack, iteration);
  await walk.evaluate(address.text, (found) => {
    providersOf(walk, call, scope, found);
    for (const [name, { value, range = call.range }] of inputsOf(call, scope, found)) {
      const variable = call.configuration.module.variables.get(name);
      if (variable) engine.finalValue(variable, value, range, found);
    }
  });
}
