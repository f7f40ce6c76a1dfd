import type { MessageInitShape } from "@bufbuild/protobuf";
import type { DiagnosticTextOptions } from "../diagnostics/index.js";
import { type RunEventSchema, RunStatus } from "../gen/furrow/v1/event_pb.js";
import { JobFailure, RunRegistry } from "../runs/index.js";
import { Activity } from "./activity.js";
import { type Dispatch, explainFailure } from "./dispatcher.js";
import { type ApplyOutcome, type PlanOutcome, STARTED_SEQUENCE } from "./jobs.js";
import type { Log } from "./log.js";
import type { Owner } from "./rpc/call.js";
import { StatusError } from "./rpc/status.js";
import { diagnosticToWire } from "./wire/diagnostic.js";

type RunEventInit = MessageInitShape<typeof RunEventSchema>;
type Summary = PlanOutcome["summary"] | ApplyOutcome["summary"];

export interface RunRequest {
  readonly kind: "plan" | "apply";
  readonly owner: Owner;
  readonly style: DiagnosticTextOptions;
  /** Plan and Apply have responses of one shape. */
  readonly send: (response: { events: RunEventInit[] } | Uint8Array) => void;
}

/** Gives each run its id, its first event and its one summary, whatever becomes of its worker. */
export class RunStreams {
  readonly #log: Log;
  readonly #registry = new RunRegistry();
  readonly #activity = new Activity();
  #draining = false;

  constructor(log: Log) {
    this.#log = log;
  }

  get size(): number {
    return this.#registry.size;
  }

  async run({ kind, owner, style, send }: RunRequest, work: (dispatch: Dispatch) => Promise<Summary>): Promise<void> {
    if (this.#draining) throw new StatusError("UNAVAILABLE", "The daemon is stopping, and starts no more runs.");
    let sequence = STARTED_SEQUENCE;
    const onOutput: Dispatch["onOutput"] = (output) => {
      sequence = output.sequence ?? sequence;
      send(output.bytes);
    };
    const emit = (event: RunEventInit["event"]): void => send({ events: [{ sequence: ++sequence, event }] });

    const perform = async ({ id, signal }: { id: string; signal: AbortSignal }): Promise<void> => {
      const startTime = performance.now();
      this.#log.info({ runId: id, kind }, "run started");
      send({ events: [{ sequence, event: { case: "started", value: { runId: id } } }] });
      let summary: Summary;
      try {
        summary = await work({ id, signal, onOutput });
      } catch (thrown) {
        if (!(thrown instanceof JobFailure)) throw thrown;
        const headline = thrown.outOfMemory ? "The run ran out of memory" : "The run crashed";
        const detail = explainFailure(thrown) + (kind === "apply" ? " What it had done is recorded." : "");
        emit({ case: "diagnostic", value: diagnosticToWire({ severity: "error", summary: headline, detail }, style) });
        summary = { status: RunStatus.FAILED };
      }
      const milliseconds = Math.round(performance.now() - startTime);
      this.#log.info({ runId: id, kind, status: RunStatus[summary.status ?? 0], milliseconds }, "run ended");
      emit(kind === "plan" ? { case: "planSummary", value: summary } : { case: "applySummary", value: summary });
    };
    await this.#activity.during(() => this.#registry.run(owner, perform));
  }

  cancel(owner: Owner, runId: string): void {
    if (!this.#registry.cancel(owner, runId)) throw new StatusError("NOT_FOUND", "No run with that id is active.");
    this.#log.info({ runId }, "run cancelled");
  }

  cancelAll(): void {
    this.#registry.cancelAll();
  }

  /** Refuses new runs, and resolves when the others have ended. */
  drain(): Promise<void> {
    this.#draining = true;
    return this.#activity.idle();
  }
}
