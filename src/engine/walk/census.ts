import type { Range } from "../../diagnostics/index.js";
import { limits, pastLimit } from "../../limits/index.js";
import { Halt } from "./reporter.js";
import type { Run } from "./run.js";

/** Counts the instances that one walk makes, toward the limit of the whole run, of which it may be one component. */
export class Census {
  private count = 0;

  constructor(private readonly run: Run) {}

  /** `address` names the block that has them. Past the limit it stops the run, and halts. */
  add(count: number, address: string, range: Range | undefined): void {
    const { run } = this;
    const { census } = run.facilities;
    this.count += count;
    // A run's walks go over the same instances, so only the one with the most counts.
    census.total += Math.max(0, this.count - run.mostInstances);
    run.mostInstances = Math.max(run.mostInstances, this.count);
    this.foresee(census.total, address, range);
  }

  /** Stops the run now if it is certain to come to a total that is past the limit. */
  foresee(total: number, address: string, range: Range | undefined): void {
    if (total <= limits["max-instances"]) return;
    const { run } = this;
    if (!run.stopped) run.reporter.add([pastLimit("max-instances", range)], address);
    run.stopStarting();
    throw new Halt();
  }
}
