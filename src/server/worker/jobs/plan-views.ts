import { ExportPlanResponseSchema, RenderPlanResponseSchema } from "../../../gen/furrow/v1/run_pb.js";
import { decodePlanHeader, packPlanFile } from "../../../plan/index.js";
import type { JobInput } from "../../jobs.js";
import { loadFromSnapshot } from "../configuration.js";
import { bytePieces, textPieces } from "../pieces.js";
import { openPlan, partsOf, planText } from "../saved-plans.js";
import type { Task } from "../task.js";

export function exportPlan(task: Task, { plan }: JobInput<"exportPlan">): Promise<void> {
  return task.answer(ExportPlanResponseSchema, async (send) => {
    const parts = partsOf(plan);
    // Refuses parts that are damaged or incomplete, which would make a file that cannot be opened.
    decodePlanHeader(parts);
    for (const file of bytePieces(packPlanFile(parts))) send({ file });
  });
}

export function renderPlan(task: Task, input: JobInput<"renderPlan">): Promise<void> {
  return task.answer(RenderPlanResponseSchema, async (send) => {
    const { plan, snapshot } = openPlan(input.plan);
    const whole = planText(plan, () => loadFromSnapshot(snapshot), input.format, task.job.style);
    for (const text of textPieces(whole)) send({ text });
  });
}
