import { type Client, FurrowError, type RunEvent, type RunStream } from "../../client/index.js";
import type { Context } from "../context.js";
import { CommandError } from "../errors.js";
import type { Interrupts } from "../interrupts.js";
import { type Reporter, viewOf } from "../ui/reporter.js";
import type { RunView } from "./views/run-view.js";

export interface Follower {
  readonly client: Client;
  readonly context: Context;
  readonly view: RunView;
  readonly interrupts: Interrupts;
}

const CANCELLING = "Interrupted. Waiting for the operations in flight, whose results will be kept.";
const FORCING = "Interrupted twice. Killing the providers and provisioners.";

/**
 * Shows a run's events, and returns the last, which is its summary. An interrupt cancels the run, and a second forces
 * it. It then still has results to tell of, so reading goes on.
 */
export async function follow(stream: RunStream, follower: Follower): Promise<RunEvent["event"] | undefined> {
  const { client, context, view, interrupts } = follower;
  let runId: string | undefined;
  let last: RunEvent["event"] | undefined;

  const cancel = (): void => {
    if (runId === undefined) return;
    const force = interrupts.second.aborted;
    view.notice(force ? FORCING : CANCELLING);
    client.cancelRun({ runId, force }).catch((thrown: unknown) => {
      // It has ended by itself, and its stream says how.
      if (thrown instanceof FurrowError && (thrown.code === "not_found" || thrown.code === "cancelled")) return;
      view.notice(`The run could not be cancelled, and goes on. ${thrown instanceof Error ? thrown.message : ""}`);
    });
  };

  const signals = [interrupts.first, interrupts.second];
  for (const signal of signals) signal.addEventListener("abort", cancel);
  try {
    for await (const { events } of stream) {
      for (const { event } of events) {
        last = event;
        if (event.case === "started") {
          runId = event.value.runId;
          if (interrupts.first.aborted) cancel();
        } else show(event, view, context.reporter);
      }
      await context.terminal.written();
    }
    return last;
  } catch (thrown) {
    if (runId !== undefined && thrown instanceof FurrowError && thrown.code === "unavailable") {
      const detail = `${thrown.message} The next plan recovers whatever run ${runId} had changed.`;
      throw new CommandError("The daemon was lost during the run", detail);
    }
    throw thrown;
  } finally {
    for (const signal of signals) signal.removeEventListener("abort", cancel);
    view.settle();
  }
}

/** Any event but the first and the last. */
export function show(event: RunEvent["event"], view: RunView, reporter: Reporter): void {
  if (event.case === "diagnostic") reporter.report(viewOf(event.value));
  else if (event.case === "progress") view.progress(event.value);
  else if (event.case === "plannedChange") view.plannedChange(event.value);
  else if (event.case === "rendering") view.rendering(event.value);
}
