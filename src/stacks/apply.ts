import type { Configuration } from "../config/index.js";
import { type Diagnostics, error } from "../diagnostics/index.js";
import * as engine from "../engine/index.js";
import type { Plan } from "../plan/index.js";
import type { StateChange } from "../state/index.js";
import { ComponentApplier } from "./components/applier.js";
import { Hindsight } from "./components/hindsight.js";
import { byBlock, dependenciesOf, giveWay, removalTasks } from "./components/removal-order.js";
import { type Share, sharesOf } from "./components/translation.js";
import { buildGraph, type StackGraph } from "./walk/graph.js";
import { tasksOf } from "./walk/traverse.js";
import { StackWalk } from "./walk/walk.js";

/** Carries out a stack's plan. A component that fails holds back what depends on it, and the others go on. */
export async function apply(context: engine.EngineContext, options: engine.ApplyOptions): Promise<engine.ApplyResult> {
  const run = new engine.Run(context, options.emit);
  const recorder = new engine.Recorder(run, options.plan.storedState, options.journal, options.emit);
  await run.perform(() => carryOut(run, recorder, options));
  return { state: recorder.draft.snapshot(), errored: run.reporter.errored };
}

async function carryOut(run: engine.Run, recorder: engine.Recorder, options: engine.ApplyOptions): Promise<void> {
  const { plan } = options;
  const { configuration } = run.context;
  if (plan.errored)
    throw run.reporter.halt(error("The plan is incomplete", "Planning failed, so this plan cannot be applied."));
  const problems: Diagnostics = [];
  const inputs = engine.applyInputs(configuration.module, plan, options.variables, problems);
  run.reporter.check(problems.splice(0));
  await run.loadSchemas(plan.priorState);
  const graph = buildGraph(configuration, run.schemas, problems);
  run.reporter.check(problems.filter(({ severity }) => severity === "error"));

  const shares = sharesOf(plan.storedState);
  const applier = new ComponentApplier(run, recorder, options, shares);
  const settings = { phase: "apply", inputs, planTimestamp: plan.timestamp } as const;
  const departing = [...shares.values()].filter(({ record }) => applier.removes(record.address));
  const past = departing.length > 0 ? await Hindsight.of(run, graph, settings, shares) : undefined;
  if (run.reporter.errored) return;
  await recorder.commit(bookkeepingOf(plan, configuration));

  const present = new StackWalk(run, graph, settings);
  const tasks = tasksOf(present, plan.mode === "destroy" ? [] : graph.nodes, {
    component: (instance) => applier.applyDeclared(present, instance),
    rootOutput: (output, value) => applier.storeOutput(output, value),
  });
  const puts = new Map(
    [...tasks].flatMap(([node, task]) => (applier.changesBlock(node) ? [[node.address, task]] : [])),
  );
  const modules = modulesOf(graph);
  const removals = removalTasks(run, departing, (share) => applier.remove(past?.walk ?? present, share, modules));
  const leaving = new Set(departing);
  interleave(
    puts,
    removals,
    departing,
    [...shares.values()].filter((share) => !leaving.has(share)),
  );
  await engine.runTasks([...tasks.values(), ...removals.values()]);
  if (!run.reporter.errored && !run.stopped) applier.checkNoneMissed();
}

/**
 * A component is removed before anything changes in those that it used. It waits for those that used it to let go,
 * unless they themselves wait for such a change.
 */
function interleave(
  puts: ReadonlyMap<string, engine.Task>,
  removals: ReadonlyMap<string, engine.Task>,
  departing: readonly Share[],
  staying: readonly Share[],
): void {
  for (const [block, shares] of byBlock(departing))
    for (const used of dependenciesOf(shares)) engine.follow(puts.get(used), removals.get(block));
  for (const [block, shares] of byBlock(staying))
    for (const used of dependenciesOf(shares)) engine.follow(removals.get(used), puts.get(block));
  const optional = new Set(puts.values());
  giveWay(removals.values(), (earlier) => optional.has(earlier));
}

/** The changes that only edit the state. */
function bookkeepingOf({ outputs, stack }: Plan, { module }: Configuration): StateChange[] {
  return [
    ...outputs.flatMap(({ name, action }): StateChange | [] =>
      action === "delete" ? { kind: "delete-output", name } : [],
    ),
    ...(stack?.inputs ?? []).flatMap(({ name, action, after: value }): StateChange | [] => {
      if (action === "no-op") return [];
      if (value.kind === "null") return { kind: "delete-input", name };
      return { kind: "put-input", name, input: { value, sensitive: module.variables.get(name)?.sensitive ?? false } };
    }),
  ];
}

/** The root modules that components may run, by directory. */
function modulesOf({ nodes }: StackGraph): Map<string, Configuration> {
  const calls = nodes.flatMap((node) => (node.kind === "component" || node.kind === "removal" ? node.call : []));
  return new Map(calls.map(({ configuration }) => [configuration.directory, configuration]));
}
