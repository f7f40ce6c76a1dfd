import { blockOf } from "../../addresses/index.js";
import { type Diagnostics, error, warning } from "../../diagnostics/index.js";
import type { Plan } from "../../plan/index.js";
import { diffStates, type StateChange } from "../../state/index.js";
import type { ApplyOptions, ApplyResult, EngineContext } from "../context.js";
import { buildGraph } from "../graph/build.js";
import { closure } from "../graph/digraph.js";
import type { Node } from "../graph/nodes.js";
import { Reach } from "../graph/reach.js";
import { isTargeted, type Selection, selectBackward, selectForward } from "../graph/selection.js";
import { type OperationOrder, orderOperations, type Step } from "../ordering/operation-order.js";
import { Run } from "../walk/run.js";
import { follow, type Task } from "../walk/schedule.js";
import { runWalk, tasksOf } from "../walk/traverse.js";
import { Walk } from "../walk/walk.js";
import { Applier } from "./applier.js";
import { applyInputs } from "./inputs.js";
import { Recorder } from "./recorder.js";

/** Carries out a plan. A failure skips what depends on it, and all that was done is in the journal and the result. */
export async function apply(context: EngineContext, options: ApplyOptions): Promise<ApplyResult> {
  const run = new Run(context, options.emit);
  const recorder = new Recorder(run, options.plan.storedState, options.journal, options.emit);
  await run.perform(() => carryOut(run, recorder, options));
  return { state: recorder.draft.snapshot(), errored: run.reporter.errored };
}

async function carryOut(run: Run, recorder: Recorder, { plan, variables }: ApplyOptions): Promise<void> {
  const { configuration } = run.context;
  if (plan.errored)
    throw run.reporter.halt(error("The plan is incomplete", "Planning failed, so this plan cannot be applied."));
  const problems: Diagnostics = [];
  const inputs = applyInputs(configuration.module, plan, variables, problems);
  run.reporter.check(problems);
  await run.loadSchemas(plan.priorState);

  // The plan has already given these warnings.
  const repeated: Diagnostics = [];
  const graph = buildGraph(configuration, run.schemas, plan.priorState.objects.values(), repeated);
  const reach = new Reach(graph);
  const order = orderOperations(graph, reach, plan, repeated);
  run.reporter.check(repeated.filter(({ severity }) => severity === "error"));

  const conditionSeverity = plan.mode === "normal" ? "error" : "warning";
  const walk = new Walk(run, graph, {
    phase: "apply",
    inputs,
    planTimestamp: plan.timestamp,
    conditionSeverity,
    allowDeferral: plan.allowDeferral,
  });
  for (const { address, instances, status } of plan.checks) {
    if (instances.length > 0 || status !== "unknown")
      walk.checks.expect(address, () => instances.map((instance) => instance.address));
  }
  const selection = selectForward(graph, reach, plan, plan.priorState.objects.values());
  const applier = new Applier(walk, plan, reach, recorder);
  await recorder.commit([...diffStates(plan.storedState, plan.priorState), ...bookkeepingOf(plan)]);
  await runWalk(walk, scheduled(walk, applier, order, nodesToVisit(walk, selection, plan, applier, order)));

  const checks = plan.mode === "refresh-only" ? plan.checks : walk.checks.results();
  await recorder.commit([
    ...(plan.mode === "destroy" ? spentData(walk, reach, plan, recorder) : []),
    { kind: "put-checks", checks },
  ]);
  if (isTargeted(plan)) {
    run.reporter.add([
      warning(
        "This apply was partial",
        "Other changes may remain, and outputs may be out of date. A plan of everything will show them.",
      ),
    ]);
  }
}

/** The changes that only edit the state. */
function bookkeepingOf({ changes, outputs }: Plan): StateChange[] {
  return [
    ...changes
      .filter(({ action }) => action === "forget")
      .map(({ address, deposedKey }) => ({ kind: "delete-object", address, deposedKey }) as const),
    ...outputs
      .filter(({ action }) => action === "delete")
      .map(({ name }) => ({ kind: "delete-output", name }) as const),
  ];
}

/** Only what an operation, a condition or a root output needs is evaluated. A destroy needs only its providers. */
function nodesToVisit(
  walk: Walk,
  { includesNode }: Selection,
  plan: Plan,
  applier: Applier,
  order: OperationOrder,
): Set<Node> {
  const matters = (node: Node): boolean => {
    switch (node.kind) {
      case "resource": {
        const { name, preconditions, postconditions } = node.resource;
        return (
          applier.puts.has(node.address) ||
          (name.mode === "managed" && preconditions.length + postconditions.length > 0)
        );
      }
      case "output":
        return node.configuration.path === "" || node.output.preconditions.length > 0;
      default:
        return node.kind === "validation" || node.kind === "check";
    }
  };
  const wanted = plan.mode === "destroy" ? [] : walk.graph.nodes.filter((node) => matters(node) && includesNode(node));
  return closure([...wanted, ...order.groups.flatMap(({ provider }) => provider ?? [])], (node) => node.dependencies);
}

function scheduled(
  walk: Walk,
  applier: Applier,
  { groups, constraints }: OperationOrder,
  nodes: Iterable<Node>,
): Iterable<Task> {
  const tasks = new Map<Step, Task>(tasksOf(walk, nodes, applier));
  for (const group of groups)
    tasks.set(group, { after: [], module: group.module, run: (inherited) => applier.deleteAll(group, inherited) });
  for (const { first, second, perInstance } of constraints)
    if (!perInstance) follow(tasks.get(second), tasks.get(first));
  return tasks.values();
}

/** A destroy drops the results of data sources too, but for those that a surviving object depends on. */
function spentData(walk: Walk, reach: Reach, plan: Plan, { draft }: Recorder): StateChange[] {
  const { includes } = selectBackward(walk.graph, reach, plan, plan.priorState.objects.values());
  const objects = [...draft.objects.values()];
  const needed = new Set(objects.flatMap(({ dependencies }) => dependencies));
  return objects
    .filter(({ address }) => address.resource.mode === "data" && includes(address) && !needed.has(blockOf(address)))
    .map(({ address }) => ({ kind: "delete-object", address, deposedKey: undefined }));
}
