import type { Diagnostics, Range } from "../../diagnostics/index.js";
import { limits, pastLimit } from "../../limits/index.js";

/** Counts what a configuration reaches. A few directories that each call the next twice would make billions. */
export class CallBudget {
  #calls = 0;

  constructor(private readonly diagnostics: Diagnostics) {}

  get isSpent(): boolean {
    return this.#calls > limits["max-module-calls"];
  }

  /** Whether a call that is `depth` levels down, and adds `count` modules, is within the limits. If not, it says so. */
  admits(depth: number, range: Range, count: number = 1): boolean {
    if (this.isSpent) return false;
    this.#calls += count;
    const past = this.isSpent
      ? "max-module-calls"
      : depth > limits["max-module-depth"]
        ? "max-module-depth"
        : undefined;
    if (past) this.diagnostics.push(pastLimit(past, range));
    return !past;
  }
}
