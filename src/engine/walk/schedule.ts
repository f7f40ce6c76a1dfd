import type { ModulePath } from "../../addresses/index.js";
import { components } from "../graph/digraph.js";

/** The module instances in which a task failed or was skipped, by address; or all of them. */
export type Failures = ReadonlySet<string> | "all";

export const NO_FAILURES: Failures = new Set();

export interface Task {
  readonly after: Task[];
  /** Set where instances of this module do not affect each other, so that a failure in one holds back only that one. */
  readonly module?: ModulePath | undefined;
  /** Called once, even if everything before it failed. Its result includes the failures that it inherited. */
  run(inherited: Failures): Promise<Failures>;
}

/** Runs each task as soon as those before it have finished. The tasks must not form a cycle. */
export async function runTasks(tasks: Iterable<Task>): Promise<void> {
  const outcomes = new Map<Task, Promise<Failures>>();
  for (const task of components(tasks, ({ after }) => after).flat()) {
    const before = Promise.all(task.after.map((other) => outcomes.get(other)));
    outcomes.set(
      task,
      before.then((failures) => task.run(inherit(task, failures))),
    );
  }
  // A bug in one task must not cut off operations that are in flight in others.
  const crash = (await Promise.allSettled(outcomes.values())).find((outcome) => outcome.status === "rejected");
  if (crash) throw crash.reason;
}

/** Makes a task wait for another, if the run has both. */
export function follow(task: Task | undefined, earlier: Task | undefined): void {
  if (task && earlier) task.after.push(earlier);
}

export function failedIn(failures: Failures, module: string): boolean {
  return failures === "all" || failures.has(module);
}

function inherit(task: Task, outcomes: readonly (Failures | undefined)[]): Failures {
  let failed: Set<string> | undefined;
  for (const [i, failures = "all"] of outcomes.entries()) {
    if (failures === "all") return "all";
    if (failures.size === 0) continue;
    if (task.module === undefined || task.after[i]?.module !== task.module) return "all";
    failed ??= new Set();
    for (const module of failures) failed.add(module);
  }
  return failed ?? NO_FAILURES;
}
