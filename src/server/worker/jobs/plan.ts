import { parseResourceInstance, parseTarget } from "../../../addresses/index.js";
import { type Configuration, providerRequirements, resolveVariables } from "../../../config/index.js";
import { type Diagnostics, error } from "../../../diagnostics/index.js";
import type * as engine from "../../../engine/index.js";
import { RenderFormat } from "../../../gen/furrow/v1/common_pb.js";
import { PlanMode, RunStatus } from "../../../gen/furrow/v1/event_pb.js";
import { PlanDelivery } from "../../../gen/furrow/v1/run_pb.js";
import { encodePlan, type Plan, PlanEncoder, type PlanEvent, type SavedPlan } from "../../../plan/index.js";
import { countInterruptions, readState, retryWhileLocked } from "../../../runs/index.js";
import type { JobInput, PlanOutcome } from "../../jobs.js";
import { type ChangeEvent, type DescriptionOptions, describeChange } from "../../wire/planned-change.js";
import { countsToWire, modeFromWire, statusOf } from "../../wire/summary.js";
import { loadFromDisk } from "../configuration.js";
import { engineContext } from "../engine-context.js";
import { EventStream } from "../event-stream.js";
import { developmentWarnings, withProviders } from "../providers.js";
import { reasonsFor, refuseIfErrors } from "../refusal.js";
import { runtimeOf } from "../runtime.js";
import { planText } from "../saved-plans.js";
import { holderOf, workspaceOf } from "../states.js";
import type { Task } from "../task.js";
import { describeMissing, variableSources } from "../variables.js";

type Input = JobInput<"plan">;

export async function plan(task: Task, input: Input): Promise<PlanOutcome> {
  const events = new EventStream(task);
  try {
    return await makePlan(task, input, events);
  } catch (thrown) {
    events.report(reasonsFor(thrown));
    return { summary: { status: RunStatus.FAILED } };
  } finally {
    events.flush();
  }
}

async function makePlan(task: Task, input: Input, events: EventStream): Promise<PlanOutcome> {
  const diagnostics: Diagnostics = [];
  const sources = variableSources(task, input.variables);
  const { configuration, snapshot } = loadFromDisk(task, diagnostics, sources);
  // An empty directory is more often the wrong one than a wish to delete everything.
  if (input.mode !== PlanMode.DESTROY && snapshot.size === 0) {
    const detail = "The directory has no .tf or .tf.json file. To delete all that the state holds, plan a destroy.";
    diagnostics.push(error("No configuration files", detail));
  }
  const { module } = configuration;
  const choices = choicesOf(input, diagnostics);
  const variables = resolveVariables(module, sources, diagnostics);
  refuseIfErrors(diagnostics);
  const holder = await holderOf(task, input.state, module.backend);
  const workspace = await workspaceOf(task);

  const missing = [...module.variables.values()].filter(
    (variable) => !variable.default && !variables.has(variable.name),
  );
  if (input.askForVariables && missing.length > 0) {
    return { summary: { status: RunStatus.NEEDS_VARIABLES, missingVariables: describeMissing(missing) } };
  }
  if (input.lockTimeoutMilliseconds > 0) {
    const lock = await retryWhileLocked(
      () => holder.lock(task.job.id),
      input.lockTimeoutMilliseconds,
      task.link.signal,
    );
    await lock.release();
  }
  const state = await readState(holder, task.job.id, diagnostics);
  const interruptions = countInterruptions(diagnostics);
  events.report([...diagnostics, ...(await developmentWarnings(task, configuration))]);

  const delivery = new Delivery({ ...input, declaredIn: configuration }, events);
  const saved = await withProviders(task, providerRequirements(configuration), async ({ host, builds }) => {
    const context = engineContext(task, { configuration, providers: host, workspace, parallelism: input.parallelism });
    const plan = await runtimeOf(configuration).plan(context, { ...choices, state, variables, emit: delivery.emit });
    return { plan, snapshot, providers: builds, stateLocation: holder.location, workspace, interruptions };
  });
  const parts = delivery.finish(saved);
  render(task, input, saved.plan, configuration, events);
  const { errored, applyable, complete } = saved.plan;
  const status = statusOf(errored, task.link.signal);
  return { summary: { status, applyable, complete, counts: countsToWire(saved.plan) }, parts };
}

function choicesOf(input: Input, diagnostics: Diagnostics): Omit<engine.PlanOptions, "state" | "variables" | "emit"> {
  const parseAll = <T>(texts: readonly string[], parse: (text: string) => T | undefined, wanted: string): T[] =>
    texts.flatMap((text) => {
      const address = parse(text);
      if (address !== undefined) return [address];
      const hint = /\[[^"\d]/.test(text) ? " A key needs double quotes, which the shell may have removed." : "";
      diagnostics.push(error("Invalid address", `${JSON.stringify(text)} is not the address of ${wanted}.${hint}`));
      return [];
    });
  const anything = "a module, a resource or an instance";
  return {
    mode: modeFromWire(input.mode),
    refresh: !input.skipRefresh,
    targets: parseAll(input.targets, parseTarget, anything),
    excludes: parseAll(input.excludes, parseTarget, anything),
    replace: parseAll(input.replace, parseResourceInstance, "a resource instance"),
    generateConfig: input.generateConfig,
    allowDeferral: input.allowDeferral,
  };
}

function render(task: Task, input: Input, plan: Plan, configuration: Configuration, events: EventStream): void {
  if (input.render === RenderFormat.UNSPECIFIED) return;
  events.addRendering(planText(plan, () => configuration, input.render, task.job.style));
}

/** Gets a plan to its caller in the way that they chose, each change as soon as it is decided. */
class Delivery {
  readonly #input: Input & DescriptionOptions;
  readonly #events: EventStream;
  readonly #encoder: PlanEncoder | undefined;

  constructor(input: Input & DescriptionOptions, events: EventStream) {
    const isRaw = input.delivery === PlanDelivery.RAW || input.delivery === PlanDelivery.UNSPECIFIED;
    this.#input = input;
    this.#events = events;
    this.#encoder = isRaw ? new PlanEncoder() : undefined;
  }

  readonly emit = (event: PlanEvent): void => {
    if (event.kind === "diagnostic" || event.kind === "progress") this.#events.addCommon(event);
    else this.#addChange(event);
  };

  /** Gives the parts, if they are to stay in the daemon. */
  finish(saved: SavedPlan): Uint8Array[] | undefined {
    for (const part of this.#encoder?.finish(saved) ?? []) {
      this.#events.add({ case: "plannedChange", value: { raw: [part] } });
    }
    return this.#input.delivery === PlanDelivery.HANDLE ? encodePlan(saved) : undefined;
  }

  #addChange(event: ChangeEvent): void {
    const description = describeChange(event, this.#input);
    const change = event.kind === "deferred-change" ? event.deferred.change : event.change;
    const raw = "provider" in change ? this.#encoder?.change(change) : undefined;
    if (description || raw?.length) this.#events.add({ case: "plannedChange", value: { raw, description } });
  }
}
