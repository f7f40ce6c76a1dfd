import { create } from "@bufbuild/protobuf";
import { type ChangeCounts, ChangeCountsSchema, PlanMode, RunStatus } from "../../gen/furrow/v1/event_pb.js";
import type { Plan } from "../../plan/index.js";
import { countChanges } from "../../render/index.js";

const MODES: Readonly<Record<Plan["mode"], PlanMode>> = {
  normal: PlanMode.NORMAL,
  destroy: PlanMode.DESTROY,
  "refresh-only": PlanMode.REFRESH_ONLY,
};

export function modeToWire(mode: Plan["mode"]): PlanMode {
  return MODES[mode];
}

export function modeFromWire(mode: PlanMode): Plan["mode"] {
  if (mode === PlanMode.DESTROY) return "destroy";
  return mode === PlanMode.REFRESH_ONLY ? "refresh-only" : "normal";
}

/** A cancel that came too late to stop anything does not spoil a success. */
export function statusOf(errored: boolean, signal: AbortSignal): RunStatus {
  if (!errored) return RunStatus.SUCCEEDED;
  return signal.aborted ? RunStatus.CANCELLED : RunStatus.FAILED;
}

export function countsToWire(plan: Plan): ChangeCounts {
  const { add, change, remove, import: imported, forget } = countChanges(plan);
  return create(ChangeCountsSchema, { added: add, changed: change, removed: remove, imported, forgotten: forget });
}
