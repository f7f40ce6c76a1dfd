import { follow, NO_FAILURES, type Run, stronglyConnected, succeeds, type Task } from "../../engine/index.js";
import { cached } from "../../values/index.js";
import type { Share } from "./translation.js";

/** One task for the departing instances of each component block, by its address. Dependents go first. */
export function removalTasks(
  run: Run,
  departing: readonly Share[],
  remove: (share: Share) => Promise<void>,
): Map<string, Task> {
  const groups = byBlock(departing);
  const tasks = new Map<string, Task>();
  for (const [block, items] of groups) {
    tasks.set(block, {
      after: [],
      run: async (inherited) =>
        inherited !== "all" && !run.stopped && (await succeeds(run.limiter.each(items, remove))) ? NO_FAILURES : "all",
    });
  }
  for (const [block, items] of groups) {
    for (const other of dependenciesOf(items)) if (other !== block) follow(tasks.get(other), tasks.get(block));
  }
  // An apply that failed while a dependency was being turned round leaves both directions in the state.
  giveWay(tasks.values(), () => true);
  return tasks;
}

export function byBlock(shares: readonly Share[]): Map<string, Share[]> {
  const groups = new Map<string, Share[]>();
  for (const share of shares) cached(groups, share.record.address.path, () => []).push(share);
  return groups;
}

export function dependenciesOf(items: readonly Share[]): Set<string> {
  return new Set(items.flatMap(({ record }) => record.dependencies));
}

/** Wherever these tasks are part of a cycle, they stop waiting for those in it that `isOptional` picks. */
export function giveWay(tasks: Iterable<Task>, isOptional: (earlier: Task) => boolean): void {
  const yielding = new Set(tasks);
  for (const cycle of stronglyConnected(yielding, ({ after }) => after)) {
    const members = new Set(cycle);
    for (const { after } of cycle.filter((task) => yielding.has(task))) {
      for (const earlier of after.splice(0)) if (!members.has(earlier) || !isOptional(earlier)) after.push(earlier);
    }
  }
}
