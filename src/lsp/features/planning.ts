import { type CollectedPlan, collectPlan, Detail, PlanDelivery, type RunEvent, Severity } from "../../client/index.js";
import type { RootModule } from "../workspace/root-module.js";
import type { Settings } from "../workspace/settings.js";

export const PLAN_COMMAND = "furrow.plan";

/** Plans the text as it is in the editor. Nothing else here configures a provider or reads a data source. */
export async function speculate(root: RootModule, { state }: Settings, signal: AbortSignal): Promise<CollectedPlan> {
  return await root.ask(async (client, scope) => {
    // The stream is read to its end, since closing it would not stop the run.
    const onEvent = ({ event }: RunEvent): void => {
      if (event.case !== "started") return;
      const cancel = (): void => void client.cancelRun({ runId: event.value.runId }).catch(() => {});
      if (signal.aborted) cancel();
      else signal.addEventListener("abort", cancel);
    };
    const request = { ...scope, ...(state && { state }), delivery: PlanDelivery.HANDLE, detail: Detail.ACTIONS };
    const plan = await collectPlan(client.plan(request), { onEvent });
    if (signal.aborted && plan.summary.planHandle) await client.closePlan({ handle: plan.summary.planHandle });
    signal.throwIfAborted();
    return plan;
  }, signal);
}

/** It names what is deleted for want of a block, since no lens can show that. */
export function verdictOf({ succeeded, diagnostics, summary, changes }: CollectedPlan): string {
  if (!succeeded) {
    const error = diagnostics.find(({ severity }) => severity === Severity.ERROR);
    return error ? `The plan failed: ${error.summary}.` : "The plan was stopped.";
  }
  const { added = 0, changed = 0, removed = 0 } = summary.counts ?? {};
  const blockless = changes.filter(({ range }) => !range).map(({ address }) => address?.text);
  const more = blockless.length > 5 ? ` and ${blockless.length - 5} more` : "";
  const note = blockless.length > 0 ? ` Without a block: ${blockless.slice(0, 5).join(", ")}${more}.` : "";
  return `Plan: ${added} to add, ${changed} to change, ${removed} to destroy.${note}`;
}
