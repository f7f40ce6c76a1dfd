import { create } from "@bufbuild/protobuf";
import type { Diagnostic } from "../gen/furrow/v1/common_pb.js";
import {
  type ApplySummary,
  type ComponentChange,
  type DeferredChange,
  type InputChange,
  type OutputChange,
  type PlanSummary,
  type ResourceChange,
  type RunEvent,
  RunStatus,
} from "../gen/furrow/v1/event_pb.js";
import { type PlanRef, PlanRefSchema } from "../gen/furrow/v1/run_pb.js";
import { FurrowError } from "./error.js";
import type { HeldState } from "./held-state.js";

/** What `plan` and `apply` return: events, in batches. */
export type RunStream = AsyncIterable<{ readonly events: readonly RunEvent[] }>;

/** A run that has ended. A mistake in a configuration is no exception: look at `succeeded` and `diagnostics`. */
export interface CollectedRun<Summary> {
  readonly runId: string;
  readonly succeeded: boolean;
  readonly diagnostics: readonly Diagnostic[];
  /** The text that the request asked for, if it did. */
  readonly rendering: string;
  readonly summary: Summary;
}

/** Give it as the `plan` of `apply`, `renderPlan` or `exportPlan`. */
export interface CollectedPlan extends CollectedRun<PlanSummary> {
  readonly changes: readonly ResourceChange[];
  readonly drift: readonly ResourceChange[];
  readonly deferred: readonly DeferredChange[];
  readonly outputs: readonly OutputChange[];
  /** These two are empty but for a stack. */
  readonly components: readonly ComponentChange[];
  readonly inputs: readonly InputChange[];
  /** Its handle if the daemon keeps it, and otherwise its raw parts. */
  readonly ref: PlanRef["ref"];
}

export interface CollectOptions {
  /** Hears each event as it comes. If it throws, the run is still read to its end, and then that is thrown. */
  readonly onEvent?: ((event: RunEvent) => void) | undefined;
}

export interface CollectApplyOptions extends CollectOptions {
  /** The state that the request gave. Each change is folded into it, those of a failed apply too. */
  readonly state?: HeldState | undefined;
}

/** A run's events, one at a time. */
export async function* eventsOf(stream: RunStream): AsyncIterable<RunEvent> {
  for await (const { events } of stream) yield* events;
}

export async function collectPlan(stream: RunStream, options: CollectOptions = {}): Promise<CollectedPlan> {
  const parts: Uint8Array[] = [];
  const changes: ResourceChange[] = [];
  const drift: ResourceChange[] = [];
  const deferred: DeferredChange[] = [];
  const outputs: OutputChange[] = [];
  const components: ComponentChange[] = [];
  const inputs: InputChange[] = [];
  const run = await collect(stream, options, ({ event }) => {
    if (event.case !== "plannedChange") return event.case === "planSummary" ? event.value : undefined;
    const { raw, description } = event.value;
    for (const part of raw) parts.push(part);
    if (description.case === "resource") changes.push(description.value);
    else if (description.case === "drift") drift.push(description.value);
    else if (description.case === "deferred") deferred.push(description.value);
    else if (description.case === "output") outputs.push(description.value);
    else if (description.case === "component") components.push(description.value);
    else if (description.case === "input") inputs.push(description.value);
    return undefined;
  });
  const handle = run.summary.planHandle;
  const { ref } = create(PlanRefSchema, {
    ref: handle ? { case: "handle", value: handle } : { case: "raw", value: { parts } },
  });
  return { ...run, changes, drift, deferred, outputs, components, inputs, ref };
}

export function collectApply(
  stream: RunStream,
  options: CollectApplyOptions = {},
): Promise<CollectedRun<ApplySummary>> {
  return collect(stream, options, ({ event }) => {
    if (event.case === "appliedChange") options.state?.fold(event.value);
    return event.case === "applySummary" ? event.value : undefined;
  });
}

/** `take` sees every event, and returns the summary when it meets it. */
async function collect<Summary extends { status: RunStatus }>(
  stream: RunStream,
  { onEvent }: CollectOptions,
  take: (event: RunEvent) => Summary | undefined,
): Promise<CollectedRun<Summary>> {
  const diagnostics: Diagnostic[] = [];
  let runId = "";
  let rendering = "";
  let summary: Summary | undefined;
  let listenerFailure: { thrown: unknown } | undefined;
  for await (const { events } of stream) {
    for (const runEvent of events) {
      const { event } = runEvent;
      if (event.case === "started") runId = event.value.runId;
      else if (event.case === "diagnostic") diagnostics.push(event.value);
      else if (event.case === "rendering") rendering += event.value;
      else summary = take(runEvent) ?? summary;
      try {
        if (!listenerFailure) onEvent?.(runEvent);
      } catch (thrown) {
        // The run goes on whatever happens here, and leaving now would lose its changes to a held state.
        listenerFailure = { thrown };
      }
    }
  }
  if (listenerFailure) throw listenerFailure.thrown;
  if (!summary) throw new FurrowError("internal", "The run's stream ended without the summary that was expected.");
  return { runId, succeeded: summary.status === RunStatus.SUCCEEDED, diagnostics, rendering, summary };
}
