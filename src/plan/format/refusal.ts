import { PlanFormatError } from "../saved-plan.js";

/** It rises only for a change that earlier readers must not skip. Every earlier version stays readable. */
export const PLAN_FORMAT_VERSION = 1;

export function checkFormatVersion(version: number): void {
  if (version <= PLAN_FORMAT_VERSION) return;
  throw new PlanFormatError(
    `This plan is in format ${version}, and this release of Furrow reads formats up to ${PLAN_FORMAT_VERSION}. ` +
      "Upgrade Furrow, or plan again with this release.",
  );
}

/** Parts that passed their checksums hold something that Furrow never writes. */
export function malformed(what: string, cause?: unknown): PlanFormatError {
  return new PlanFormatError(`The plan cannot be read: ${what}. Plan again.`, { cause });
}

/** For a field or table entry that every plan has. */
export function present<T>(found: T | undefined, what: string): T {
  if (found === undefined) throw malformed(`${what} is missing or invalid`);
  return found;
}
