import { create } from "@bufbuild/protobuf";
import { StateLocked } from "../../../backends/index.js";
import { providerRequirements, resolveVariables } from "../../../config/index.js";
import type { Diagnostics } from "../../../diagnostics/index.js";
import type * as engine from "../../../engine/index.js";
import { ChangeCountsSchema, RunStatus } from "../../../gen/furrow/v1/event_pb.js";
import type { ApplyEvent, Plan, SavedPlan } from "../../../plan/index.js";
import { renderOutputs } from "../../../render/index.js";
import type { StateEdit } from "../../../runs/index.js";
import type { ApplyOutcome, JobInput } from "../../jobs.js";
import { outputsToWire } from "../../wire/applied-change.js";
import { changesOf, describeChange } from "../../wire/planned-change.js";
import { countsToWire, modeToWire, statusOf } from "../../wire/summary.js";
import { refusedProvisioners } from "../commands.js";
import { loadFromSnapshot } from "../configuration.js";
import { engineContext } from "../engine-context.js";
import { EventStream } from "../event-stream.js";
import { developmentWarnings, withProviders } from "../providers.js";
import { Recording } from "../recording.js";
import { reasonsFor, refuseIfErrors } from "../refusal.js";
import { runtimeOf } from "../runtime.js";
import { openPlan } from "../saved-plans.js";
import { mismatches } from "../staleness.js";
import { workspaceOf } from "../states.js";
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
  readonly #recording: Recording;

  constructor(task: Task, input: Input) {
    this.#task = task;
    this.#input = input;
    this.#events = new EventStream(task);
    this.#recording = new Recording(task, input, this.#events);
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
    return { summary: this.#summary, started: this.#recording.started };
  }

  async #checkAndApply(saved: SavedPlan): Promise<void> {
    const [task, input] = [this.#task, this.#input];
    const { plan, workspace } = saved;
    this.#summary.mode = modeToWire(plan.mode);
    const warnings: Diagnostics = [];
    const configuration = loadFromSnapshot(saved.snapshot, warnings);
    refuseIfErrors(refusedProvisioners(task, configuration));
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
    // A caller that asks what the plan holds has not seen its warnings either.
    if (input.describePlan) this.#events.report([...warnings, ...(await developmentWarnings(task, configuration))]);

    await this.#recording.locked(module.backend, async (edit, holder) => {
      refuseIfErrors(mismatches(saved, edit, holder, await workspaceOf(task)));
      await withProviders(task, providerRequirements(configuration), async ({ host, verify }) => {
        await verify(saved.providers, diagnostics);
        refuseIfErrors(diagnostics);
        const { parallelism } = input;
        await this.#carryOut(engineContext(task, { configuration, providers: host, workspace, parallelism }), edit, {
          plan,
          variables,
        });
      });
    });
  }

  async #carryOut(
    context: engine.EngineContext,
    edit: StateEdit,
    { plan, variables }: Pick<engine.ApplyOptions, "plan" | "variables">,
  ): Promise<void> {
    const [input, events] = [this.#input, this.#events];
    if (input.describePlan) this.#describe(plan);
    const { state: final, errored } = await this.#recording.perform(edit, plan.schemas, (journal, send) => {
      const emit = (event: ApplyEvent): void => {
        this.#count(event);
        send(event);
      };
      return runtimeOf(context.configuration).apply(context, { plan, variables, journal, emit });
    });
    if (this.#recording.started) {
      const { imported, forgotten } = countsToWire(plan);
      Object.assign(this.#counts, { imported, forgotten });
    }
    this.#summary.outputs = outputsToWire(final, input.values);
    await this.#recording.commit(edit, final, errored ? "failed" : "succeeded");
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
    const count = event.kind === "progress" && event.status === "completed" && COUNTED.get(event.operation);
    if (count) this.#counts[count]++;
  }
}
