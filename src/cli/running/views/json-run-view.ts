import {
  Action,
  type ApplySummary,
  type DeferredChange,
  type Output,
  type OutputChange,
  PlanMode,
  type PlannedChange,
  type PlanSummary,
  type Progress,
  type ResourceChange,
  ResourceMode,
  RunStatus,
} from "../../../client/index.js";
import type { JsonLog } from "../../ui/json-log.js";
import { Heartbeat } from "./in-flight.js";
import { actionName, changeAction, changeJson } from "./json-changes.js";
import { emitHook, emitStillRunning } from "./json-hooks.js";
import type { RunView } from "./run-view.js";
import { appliedText, countsOf, planText } from "./wording.js";

/** Runs as Terraform's machine-readable UI tells them. */
export class JsonRunView implements RunView {
  private readonly log: JsonLog;
  private readonly outputChanges: OutputChange[] = [];
  /** Undefined when a saved plan is applied. */
  private planMode: PlanMode | undefined;
  private heartbeat: Heartbeat | undefined;

  constructor(log: JsonLog) {
    this.log = log;
  }

  progress(progress: Progress): void {
    this.heartbeat ??= new Heartbeat((running, milliseconds) => emitStillRunning(this.log, running, milliseconds));
    this.heartbeat.track(progress);
    emitHook(this.log, progress);
  }

  plannedChange({ description }: PlannedChange): void {
    if (description.case === "output") this.outputChanges.push(description.value);
    else if (description.case === "resource") this.resourceChange(description.value);
    else if (description.case === "drift") this.drift(description.value);
    else if (description.case === "deferred") this.deferral(description.value);
  }

  /** None is asked for. */
  rendering(): void {}

  notice(text: string): void {
    this.log.emit("log", text);
  }

  settle(): void {
    this.heartbeat?.stop();
    this.heartbeat = undefined;
  }

  planBegins(mode: PlanMode): void {
    this.planMode = mode;
  }

  planEnded(summary: PlanSummary): void {
    if (summary.status !== RunStatus.SUCCEEDED) return;
    this.changeSummary(summary, "plan", planText(countsOf(summary)));
    if (this.outputChanges.length === 0) return;
    const entries = this.outputChanges
      .toSorted((a, b) => (a.name < b.name ? -1 : 1))
      .map(({ name, sensitive, action }) => [name, { sensitive, action: actionName(action) }]);
    this.log.emit("outputs", `Outputs: ${entries.length}`, { outputs: Object.fromEntries(entries) });
  }

  applyBegins(): void {}

  applyEnded(summary: ApplySummary): void {
    if (summary.status !== RunStatus.SUCCEEDED) return;
    this.changeSummary(summary, summary.mode === PlanMode.DESTROY ? "destroy" : "apply", appliedText(summary));
    this.showOutputs(summary);
  }

  showOutputs({ outputs }: ApplySummary): void {
    if (outputs.length === 0) return;
    this.log.emitEncoded(
      "outputs",
      `Outputs: ${outputs.length}`,
      "outputs",
      `{${outputs.map(outputMember).join(",")}}`,
    );
  }

  private deferral({ change, reason }: DeferredChange): void {
    if (change)
      this.log.emit("deferred_change", `${change.address?.text}: Deferred`, { change: changeJson(change), reason });
  }

  private resourceChange(change: ResourceChange): void {
    const action = changeAction(change);
    const dropsData = change.action === Action.DELETE && change.address?.mode === ResourceMode.DATA;
    // Of a saved plan, the format repeats only what needs an operation, and so no mere move or import.
    const isSettled = change.action === Action.NO_OP && this.planMode === undefined;
    if (action === "noop" || dropsData || isSettled) return;
    this.log.emit("planned_change", `${change.address?.text}: Plan to ${action}`, { change: changeJson(change) });
  }

  private drift(change: ResourceChange): void {
    if (this.planMode === undefined) return;
    // In the other modes, a mere move is a planned change.
    if (change.action === Action.NO_OP && this.planMode !== PlanMode.REFRESH_ONLY) return;
    const message = `${change.address?.text}: Drift detected (${changeAction(change)})`;
    this.log.emit("resource_drift", message, { change: changeJson(change) });
  }

  private changeSummary(summary: PlanSummary | ApplySummary, operation: string, message: string): void {
    const { added, changed, imported, removed } = countsOf(summary);
    const changes = { add: added, change: changed, import: imported, remove: removed, operation };
    this.log.emit("change_summary", message, { changes });
  }
}

function outputMember({ name, sensitive, value }: Output): string {
  const shown = sensitive ? "" : `,"value":${value?.json || "null"}`;
  return `${JSON.stringify(name)}:{"sensitive":${sensitive},"type":${value?.typeJson || '"dynamic"'}${shown}}`;
}
