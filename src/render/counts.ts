import { isReplacement, type Plan, type ResourceChange } from "../plan/index.js";

export interface ChangeCounts {
  readonly add: number;
  readonly change: number;
  readonly remove: number;
  readonly import: number;
  readonly forget: number;
}

/** The numbers on the `Plan:` line, and in the `change_summary` event. A replacement counts twice. */
export function countChanges({ changes }: Pick<Plan, "changes">): ChangeCounts {
  const counts = { add: 0, change: 0, remove: 0, import: 0, forget: 0 };
  for (const { action, importing } of changes.filter(isReported)) {
    if (importing) counts.import++;
    if (action === "update") counts.change++;
    if (action === "create" || isReplacement(action)) counts.add++;
    if (action === "forget" || action === "create-then-forget") counts.forget++;
    else if (action === "delete" || isReplacement(action)) counts.remove++;
  }
  return counts;
}

/** Dropping a data source's result from the state is housekeeping, which no view mentions. */
export function isReported({ action, address }: ResourceChange): boolean {
  return action !== "delete" || address.resource.mode === "managed";
}
