import type { ProviderSource, ResourceName } from "../../addresses/index.js";
import type { Diagnostics } from "../../diagnostics/index.js";
import type { OutputChange, Plan, ResourceChange } from "../../plan/index.js";
import { type ProviderSchemas, schemaSubset } from "../../schema/index.js";
import type { State } from "../../state/index.js";
import { cached, compareText } from "../../values/index.js";
import type { EngineContext, PlanOptions } from "../context.js";
import type { Graph } from "../graph/nodes.js";
import { Reach } from "../graph/reach.js";
import { isTargeted, type Selection, selectBackward, selectForward } from "../graph/selection.js";
import { configuredCreateFirst } from "../ordering/create-before-destroy.js";
import { orderOperations } from "../ordering/operation-order.js";
import { generationProblems } from "../refactoring/generated.js";
import { moveProblems } from "../refactoring/move-check.js";
import { moveStatements } from "../refactoring/move-statements.js";
import { applyMoves } from "../refactoring/moves.js";
import { removalProblems } from "../refactoring/removals.js";
import { validatedGraph } from "../validation/validate.js";
import { Run } from "../walk/run.js";
import { inputProblems } from "../walk/variables.js";
import { Walk } from "../walk/walk.js";
import { ChangeList, compareChanges } from "./change-list.js";
import { deleteDeferrals } from "./deferring.js";
import { forgettingNotice, optionProblems, untargetedMoves } from "./notices.js";
import type { Planner } from "./planner.js";
import { PriorState } from "./prior-state.js";
import { relevantAttributes } from "./relevance.js";
import { walkBackward, walkForward } from "./walks.js";

/** What the walks decided. */
type Findings = Pick<
  Plan,
  | "priorState"
  | "schemas"
  | "changes"
  | "deferred"
  | "outputs"
  | "drift"
  | "relevantAttributes"
  | "checks"
  | "complete"
  | "applyable"
>;

/** Decides what to do, and changes nothing. A mistake goes to `emit`, and gives a plan that is marked as errored. */
export async function plan(context: EngineContext, options: PlanOptions): Promise<Plan> {
  const { state, mode, targets, excludes } = options;
  const run = new Run(context, options.emit);
  const timestamp = planTimestampOf(context);
  let findings: Findings = {
    priorState: state,
    schemas: new Map(),
    changes: [],
    deferred: [],
    complete: false,
    outputs: [],
    drift: [],
    relevantAttributes: [],
    checks: [],
    applyable: false,
  };
  await run.perform(async () => {
    findings = await decide(run, options, timestamp);
  });

  const { errored } = run.reporter;
  return {
    ...findings,
    mode,
    timestamp,
    ...plannedVariables(context, options),
    targets,
    excludes,
    storedState: state,
    allowDeferral: options.allowDeferral || undefined,
    errored,
    complete: !errored && findings.complete && !isTargeted(options),
    applyable: !errored && findings.applyable,
  };
}

export function planTimestampOf({ embedding, host }: EngineContext): string {
  return (
    embedding?.planTimestamp ??
    host
      .now()
      .toISOString()
      .replace(/\.\d+Z$/, "Z")
  );
}

export function plannedVariables(
  { configuration }: EngineContext,
  { variables }: PlanOptions,
): Pick<Plan, "variables" | "applyTimeVariables"> {
  const declared = configuration.module.variables;
  const given = [...variables].filter(([name]) => declared.has(name));
  const isEphemeral = (name: string): boolean => declared.get(name)?.ephemeral ?? false;
  return {
    variables: new Map(given.filter(([name]) => !isEphemeral(name)).map(([name, { value }]) => [name, value])),
    applyTimeVariables: given
      .filter(([name, { value }]) => isEphemeral(name) && value.kind !== "null")
      .map(([name]) => name),
  };
}

async function decide(run: Run, options: PlanOptions, planTimestamp: string): Promise<Findings> {
  const { configuration } = run.context;
  const { state, mode, allowDeferral, emit } = options;
  run.reporter.check(optionProblems(options));
  await run.loadSchemas(state);

  const early: Diagnostics = inputProblems(configuration.module, options.variables);
  const statements = moveStatements(configuration, early);
  const moves = applyMoves(configuration, statements, state.objects.values(), early);
  run.reporter.add(early);
  const graph = await validatedGraph(run, moves.objects);
  run.reporter.check([
    ...removalProblems(configuration, graph),
    ...[...graph.resources.values()].flatMap((node) =>
      node.generated ? generationProblems(node, options.generateConfig) : [],
    ),
    ...untargetedMoves(options, moves),
  ]);

  const reach = new Reach(graph);
  const forward = selectForward(graph, reach, options, moves.objects);
  const createFirst = configuredCreateFirst(graph.nodes.filter(forward.includesNode));
  const anyLate =
    createFirst.size > 0 ||
    moves.objects.some((object) => object.createBeforeDestroy || object.deposedKey !== undefined);
  const drift: ResourceChange[] = [];
  const prior = new PriorState(state, moves, options.refresh, (change) => {
    // What is about to be destroyed has no drift to speak of.
    if (mode === "destroy") return;
    drift.push(change);
    emit({ kind: "drift", change });
  });
  const changes = new ChangeList({ createFirst, anyLate: anyLate && mode === "normal", allowDeferral }, emit);
  const outputs: OutputChange[] = [];
  const addOutput = (change: OutputChange): void => {
    outputs.push(change);
    emit({ kind: "output-change", change });
  };
  const plannerFor = (selection: Selection): Planner => {
    const conditionSeverity = mode === "normal" ? "error" : "warning";
    const walk = new Walk(run, graph, {
      phase: "plan",
      inputs: options.variables,
      planTimestamp,
      conditionSeverity,
      allowDeferral,
    });
    return { walk, options, reach, selection, prior, changes, createFirst, beforeDestroy: false };
  };

  let planner = plannerFor(forward);
  if (mode !== "destroy") {
    await walkForward(planner, addOutput);
    if (!run.reporter.errored) run.reporter.add(moveProblems(planner.walk, statements));
  } else {
    const discard = (): void => {};
    const unheard = new ChangeList({ createFirst, anyLate: false, allowDeferral }, discard);
    if (options.refresh && state.objects.size + state.outputs.size > 0)
      await walkForward({ ...planner, changes: unheard, beforeDestroy: true }, discard);
    planner = plannerFor(selectBackward(graph, reach, options, prior.draft.objects.values()));
    if (!run.reporter.errored) await walkBackward(planner, addOutput);
  }

  const { changes: settled, deferred } = changes.finish(allowDeferral ? deleteDeferrals(planner) : () => undefined);
  const priorState = prior.draft.snapshot();
  const late = forgettingNotice(settled);
  if (!run.reporter.errored) orderOperations(graph, reach, { changes: settled, storedState: state, priorState }, late);
  run.reporter.add(late);
  const dropsData =
    mode === "destroy" &&
    deferred.length === 0 &&
    [...priorState.objects.values()].some(({ address }) => planner.selection.includes(address));
  return {
    priorState,
    schemas: schemasUsed(run.schemas, graph, state),
    changes: settled,
    deferred,
    complete:
      deferred.length === 0 &&
      planner.walk.deferredBlocks.size === 0 &&
      (mode === "destroy" || !planner.walk.undecided),
    outputs: outputs.sort((a, b) => compareText(a.name, b.name)),
    drift: drift.sort(compareChanges),
    relevantAttributes: relevantAttributes(planner.walk, settled, outputs),
    checks: planner.walk.checks.results(),
    applyable: mode === "refresh-only" ? prior.hasNews() : dropsData || changesAnything(settled, outputs),
  };
}

function changesAnything(changes: readonly ResourceChange[], outputs: readonly OutputChange[]): boolean {
  return (
    outputs.some(({ action }) => action !== "no-op") ||
    changes.some(({ action, previousAddress, importing }) => action !== "no-op" || previousAddress || importing)
  );
}

function schemasUsed(schemas: ProviderSchemas, graph: Graph, state: State): ProviderSchemas {
  const used = new Map<ProviderSource, Map<string, ResourceName>>();
  const add = (source: ProviderSource, name: ResourceName): void => {
    cached(used, source, () => new Map()).set(`${name.mode} ${name.type}`, name);
  };
  for (const { resource } of graph.resources.values()) add(resource.providerSource, resource.name);
  for (const { provider, address } of state.objects.values()) add(provider.source, address.resource);
  return new Map(
    Array.from(schemas, ([source, schema]) => [source, schemaSubset(schema, used.get(source)?.values() ?? [])]),
  );
}
