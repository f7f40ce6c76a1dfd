import type { Configuration } from "../../config/index.js";
import { RenderFormat } from "../../gen/furrow/v1/common_pb.js";
import { decodePlan, type Plan, type SavedPlan, unpackPlanFile } from "../../plan/index.js";
import { planJson, renderPlan, renderPlanMarkdown, type TextOptions } from "../../render/index.js";
import type { PlanSource } from "../jobs.js";

/** These two throw a `PlanFormatError`. */
export function partsOf(source: PlanSource): readonly Uint8Array[] {
  return "file" in source ? unpackPlanFile(source.file) : source.parts;
}

export function openPlan(source: PlanSource): SavedPlan {
  return decodePlan(partsOf(source));
}

/** Only the JSON form needs the configuration. */
export function planText(
  plan: Plan,
  configuration: () => Configuration,
  format: RenderFormat,
  style: TextOptions,
): string {
  if (format === RenderFormat.JSON) return `${planJson(plan, configuration())}\n`;
  return format === RenderFormat.MARKDOWN ? renderPlanMarkdown(plan) : renderPlan(plan, style);
}
