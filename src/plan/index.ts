export * from "./events.js";
export type * from "./explanation.js";
export { decodePlan, decodePlanHeader } from "./format/decode.js";
export { encodePlan, PlanEncoder } from "./format/encode.js";
export { isPlanFile, packPlanFile, unpackPlanFile } from "./format/file.js";
export * from "./plan.js";
export * from "./saved-plan.js";
