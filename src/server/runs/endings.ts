import type { DiagnosticTextOptions, DiagnosticView } from "../../diagnostics/index.js";
import { RunStatus } from "../../gen/furrow/v1/event_pb.js";
import { type ActiveRun, type Chunk, JobFailure, type RunRecord } from "../../runs/index.js";
import { StoreError } from "../../store/index.js";
import { explainFailure } from "../dispatcher.js";
import type { Summary } from "../jobs.js";
import { StatusError } from "../rpc/status.js";
import { diagnosticToWire } from "../wire/diagnostic.js";
import { type Event, encodeEvents } from "../wire/events.js";
import { endFromSummary } from "../wire/run.js";
import { modeFromWire } from "../wire/summary.js";

// The last events of a run. They are the main thread's, since it alone knows all that can befall one.

/** What came of a run's work. A run that could not be recorded has none. */
export type Result = { readonly summary: Summary } | { readonly thrown: unknown } | undefined;

const IN_FLIGHT = " What it had done is recorded, and the next plan lists the operations that were in flight.";

/** Gives the log its one summary, and the record its end. */
export function endRun({ log, forced, isOverdue }: ActiveRun, result: Result, style: DiagnosticTextOptions): Summary {
  const { kind, lastSequence } = log.record;
  const aftermath = kind === "plan" ? "" : IN_FLIGHT;
  const problems: DiagnosticView[] = [];
  let summary: Summary = result && "summary" in result ? result.summary : { status: RunStatus.FAILED };
  const hasSucceeded = summary.status === RunStatus.SUCCEEDED;

  if (isOverdue && !hasSucceeded) {
    problems.push(failure("The run took too long", "It was cancelled at the daemon's limit, -max-run-time."));
  }
  if (forced.aborted && !hasSucceeded) {
    problems.push(failure("The run was forced to stop", `Its providers and provisioners were killed.${aftermath}`));
    summary = { ...summary, status: RunStatus.CANCELLED };
  } else if (
    result &&
    "thrown" in result &&
    (result.thrown instanceof StoreError || result.thrown instanceof StatusError)
  ) {
    problems.push(failure("Cannot keep the run's results", result.thrown.message));
  } else if (result && "thrown" in result) {
    const cause = result.thrown instanceof JobFailure ? result.thrown : new JobFailure(result.thrown);
    const headline = cause.outOfMemory ? "The run ran out of memory" : "The run crashed";
    problems.push(failure(headline, explainFailure(cause) + aftermath));
  }
  if (log.failure !== undefined) {
    const wasStopped = kind !== "plan" && !hasSucceeded;
    const effect = wasStopped ? "From then on, the run started no operation." : "The run cannot be watched later.";
    const view = failure("Cannot record the run", `${log.failure} ${effect}`);
    problems.push(wasStopped ? view : { ...view, severity: "warning" });
    if (wasStopped) summary = { ...summary, status: RunStatus.FAILED };
  }

  const { bytes, last } = ending(kind, lastSequence, problems, summary, style);
  if ("mode" in summary && summary.mode) log.update({ mode: modeFromWire(summary.mode) });
  log.update({ end: endFromSummary(summary, Date.now()) });
  log.append(bytes, last);
  return summary;
}

/** The ending of a run whose daemon has died. */
export function interruption({ kind }: RunRecord, afterSequence: number): Chunk {
  const detail = `Its daemon ended before it did.${kind === "plan" ? " Plan again." : IN_FLIGHT}`;
  const problems = [failure("The run was interrupted", detail)];
  return ending(kind, afterSequence, problems, { status: RunStatus.INTERRUPTED }, { color: false });
}

function ending(
  kind: RunRecord["kind"],
  afterSequence: number,
  problems: readonly DiagnosticView[],
  summary: Summary,
  style: DiagnosticTextOptions,
): Chunk {
  const events: Event[] = problems.map((view) => ({ case: "diagnostic", value: diagnosticToWire(view, style) }));
  events.push(kind === "plan" ? { case: "planSummary", value: summary } : { case: "applySummary", value: summary });
  return { first: afterSequence + 1, last: afterSequence + events.length, bytes: encodeEvents(afterSequence, events) };
}

function failure(summary: string, detail: string): DiagnosticView {
  return { severity: "error", summary, detail };
}
