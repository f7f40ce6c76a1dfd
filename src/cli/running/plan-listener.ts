import type { PlannedChange, RunStream } from "../../client/index.js";

/** Wants to know what a plan decides, whatever is shown of it. */
export interface PlanListener {
  /** It takes a block for each import that has none. */
  readonly generateConfig: boolean;
  hear(change: PlannedChange): void;
}

/** Passes a plan's events on, after the listener has heard the changes among them. */
export async function* overheard(stream: RunStream, listener: PlanListener): RunStream {
  for await (const batch of stream) {
    for (const { event } of batch.events) if (event.case === "plannedChange") listener.hear(event.value);
    yield batch;
  }
}
