import { join } from "node:path";
import { create } from "@bufbuild/protobuf";
import { StateError, StateLocked, writeDurably } from "../../../backends/index.js";
import { LANGUAGE_VERSION, providerRequirements, resolveVariables } from "../../../config/index.js";
import { type Diagnostic, type Diagnostics, error, messageOf } from "../../../diagnostics/index.js";
import * as engine from "../../../engine/index.js";
import { ChangeCountsSchema, RunStatus } from "../../../gen/furrow/v1/event_pb.js";
import type { ApplyEvent, Plan, SavedPlan } from "../../../plan/index.js";
import { renderOutputs } from "../../../render/index.js";
import { retryWhileLocked, StateEdit } from "../../../runs/index.js";
import { type State, stateToRecords, writeStateFile } from "../../../state/index.js";
import type { ApplyOutcome, JobInput } from "../../jobs.js";
import { outputsToWire } from "../../wire/applied-change.js";
import { changesOf, describeChange } from "../../wire/planned-change.js";
import { countsToWire, modeToWire, statusOf } from "../../wire/summary.js";
import { loadFromSnapshot } from "../configuration.js";
import { engineContext } from "../engine-context.js";
import { EventStream } from "../event-stream.js";
import { Patches } from "../patches.js";
import { withProviders } from "../providers.js";
import { reasonsFor, refuseIfErrors } from "../refusal.js";
import { openPlan } from "../saved-plans.js";
import { mismatches } from "../staleness.js";
import { holderOf, workspaceOf } from "../states.js";
import type { Task } from "../task.js";
import { describeMissing, variableSources } from "../variables.js";

type Input = JobInput<"apply">;

export function apply(task: Task, input: Input): Promise<ApplyOutcome> {
  return new ApplyJob(task, input).run();
}

const COUNTED = new Map<string, "added" | "changed" | "removed">([
  ["create", "added"],
  ["update", "changed"],
  ["delete", "removed"],
]);

class ApplyJob {
  readonly #task: Task;
  readonly #input: Input;
  readonly #events: EventStream;
  readonly #counts = create(ChangeCountsSchema);
  readonly #summary: ApplyOutcome["summary"] = { status: RunStatus.FAILED, counts: this.#counts };
  #started = false;

  constructor(task: Task, input: Input) {
    this.#task = task;
    this.#input = input;
    this.#events = new EventStream(task);
  }

  async run(): Promise<ApplyOutcome> {
    try {
      await this.#checkAndApply(openPlan(this.#input.plan));
    } catch (thrown) {
      this.#events.report(reasonsFor(thrown));
      this.#summary.status = RunStatus.FAILED;
      this.#summary.stateLocked = thrown instanceof StateLocked;
    } finally {
      this.#events.flush();
    }
    return { summary: this.#summary, started: this.#started };
  }

  async #checkAndApply(saved: SavedPlan): Promise<void> {
    const [task, input] = [this.#task, this.#input];
    const { plan, workspace } = saved;
    this.#summary.mode = modeToWire(plan.mode);
    const configuration = loadFromSnapshot(saved.snapshot);
    const { module } = configuration;
    const diagnostics: Diagnostics = [];
    const variables = resolveVariables(module, variableSources(task, input.variables), diagnostics);
    // The plan has given the warnings that its variable files deserve.
    refuseIfErrors(diagnostics.splice(0));

    const missing = plan.applyTimeVariables.flatMap((name) =>
      variables.has(name) ? [] : (module.variables.get(name) ?? []),
    );
    if (input.askForVariables && missing.length > 0) {
      this.#summary.status = RunStatus.NEEDS_VARIABLES;
      this.#summary.missingVariables = describeMissing(missing);
      return;
    }

    const holder = await holderOf(task, input.state, module.backend, (state) => this.#deliver(state));
    const open = (): Promise<StateEdit> => StateEdit.open(holder, task.job.id);
    const edit = await retryWhileLocked(open, input.lockTimeoutMilliseconds, task.link.signal);
    try {
      refuseIfErrors(mismatches(saved, edit.state, holder, await workspaceOf(task)));
      await withProviders(task, providerRequirements(configuration), async ({ host, verify }) => {
        await verify(saved.providers, diagnostics);
        refuseIfErrors(diagnostics);
        const { parallelism } = input;
        await this.#carryOut(engineContext(task, { configuration, providers: host, workspace, parallelism }), edit, {
          plan,
          variables,
        });
      });
    } finally {
      await edit.close();
    }
  }

  async #carryOut(
    context: engine.EngineContext,
    edit: StateEdit,
    { plan, variables }: Pick<engine.ApplyOptions, "plan" | "variables">,
  ): Promise<void> {
    const [input, events] = [this.#input, this.#events];
    if (input.describePlan) this.#describe(plan);
    const warnings: Diagnostics = [];
    const journal = await edit.begin(warnings);
    events.report(warnings);
    const patches = new Patches(events, edit, plan.schemas, input);
    patches.begin(input.state);

    const emit = (event: ApplyEvent): void => {
      this.#count(event);
      if (this.#started) patches.ensureLineage();
      if (event.kind === "applied") patches.add(event);
      else events.addCommon(event);
    };
    const { state, errored } = await engine.apply(context, { plan, variables, journal, emit });
    const final = this.#started || edit.state !== edit.stored ? edit.versioned(state) : edit.stored;
    patches.setVersion(final);
    if (this.#started) {
      const { imported, forgotten } = countsToWire(plan);
      Object.assign(this.#counts, { imported, forgotten });
    }
    this.#summary.outputs = outputsToWire(final, input.values);
    try {
      await edit.commit(final, errored ? "failed" : "succeeded");
    } catch (thrown) {
      throw new StateError([...reasonsFor(thrown), this.#rescue(final)]);
    }
    this.#summary.status = statusOf(errored, context.signal);
    if (input.renderOutputs && !errored) events.addRendering(renderOutputs(final.outputs));
  }

  #describe(plan: Plan): void {
    for (const change of changesOf(plan)) {
      const description = describeChange(change, this.#input);
      if (description) this.#events.add({ case: "plannedChange", value: { description } });
    }
  }

  #count(event: ApplyEvent): void {
    if (event.kind !== "diagnostic") this.#started = true;
    const count = event.kind === "progress" && event.status === "completed" && COUNTED.get(event.operation);
    if (count) this.#counts[count]++;
  }

  async #deliver(state: State): Promise<void> {
    const source = this.#input.state;
    const records = source.kind === "client" && source.retained ? stateToRecords(state) : undefined;
    this.#events.flush();
    if (await this.#task.link.call("deliver", records)) return;
    throw new StateError([
      error("The state did not reach its holder", "The client stopped reading this run's events."),
    ]);
  }

  /** The journal stays too, but it may be on the disk that has failed, or belong to a lineage that nobody has heard of. */
  #rescue(state: State): Diagnostic {
    const { home, id } = this.#task.job;
    const path = join(home, "rescued", `${id}.tfstate`);
    try {
      writeDurably(path, writeStateFile(state, LANGUAGE_VERSION));
      const detail = `The state after this apply is in ${path}. The next plan says whether it has been recovered.`;
      return error("The state was saved elsewhere", detail);
    } catch (thrown) {
      return error(
        "Cannot save a copy of the state",
        `Only its journal has this apply's results. ${messageOf(thrown)}`,
      );
    }
  }
}
