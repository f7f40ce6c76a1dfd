import type { ResourceChange } from "./plan.js";
import type { PlanHeader, SavedPlan } from "./saved-plan.js";

export * from "./events.js";
export * from "./plan.js";
export * from "./saved-plan.js";

/** Turns one plan into raw parts of at most about 1 MiB. The plan is every part that its methods return. */
export declare class PlanEncoder {
  /** For a change, drift or deferred change, as soon as it is decided. Usually one part. */
  change(change: ResourceChange): Uint8Array[];
  /** All the rest, including any change that `change` was not given. */
  finish(saved: SavedPlan): Uint8Array[];
}

export declare function encodePlan(saved: SavedPlan): Uint8Array[];
/** These three throw a `PlanFormatError`. */
export declare function decodePlan(parts: readonly Uint8Array[]): SavedPlan;
export declare function decodePlanHeader(parts: readonly Uint8Array[]): PlanHeader;
export declare function unpackPlanFile(file: Uint8Array): Uint8Array[];
/** The single file that `plan -out` writes. */
export declare function packPlanFile(parts: readonly Uint8Array[]): Uint8Array;
