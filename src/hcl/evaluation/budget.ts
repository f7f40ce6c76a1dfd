import { type Diagnostics, error, type Range } from "../../diagnostics/index.js";
import { LimitExceeded, limits, pastLimit } from "../../limits/index.js";
import { DYNAMIC_UNKNOWN, type Value } from "../../values/index.js";

// Evaluation is synchronous, so a thread does one at a time, along with those inside it, such as a template's.
let isEvaluating = false;
let rounds = 0;
/** The last of the inner evaluations that a failure has ended. */
let abandoned: Range | undefined;

/**
 * Does an evaluation, and reports a limit that it goes past. That ends the outermost evaluation: if `try` or a
 * condition could discard it, the result would silently differ from what it is without the limit.
 */
export function withinLimits(range: Range, diagnostics: Diagnostics, work: () => Value): Value {
  const isOutermost = !isEvaluating;
  if (isOutermost) rounds = 0;
  isEvaluating = true;
  try {
    return work();
  } catch (thrown) {
    const place = abandoned?.file === range.file ? abandoned : range;
    abandoned = isOutermost ? undefined : range;
    if (!isOutermost) throw thrown;
    if (thrown instanceof LimitExceeded) diagnostics.push(pastLimit(thrown.limit, place));
    else if (exhaustsRuntime(thrown)) diagnostics.push(error("Too large to evaluate", BEYOND_RUNTIME, place));
    else throw thrown;
    return DYNAMIC_UNKNOWN;
  } finally {
    isEvaluating = !isOutermost;
  }
}

/** A loop spends all its rounds before it makes the first. */
export function spendRounds(count: number): void {
  rounds += count;
  if (rounds > limits["max-loop-rounds"]) throw new LimitExceeded("max-loop-rounds");
}

const BEYOND_RUNTIME = "It nests deeper, or makes a longer text, than a run can hold, whatever the limits are set to.";

/** Work that is within each limit can still combine them, as when a deep expression compares deep values. */
function exhaustsRuntime(thrown: unknown): boolean {
  return (
    thrown instanceof Error && /^(Maximum call stack|Invalid string length|Cannot create a string)/.test(thrown.message)
  );
}
