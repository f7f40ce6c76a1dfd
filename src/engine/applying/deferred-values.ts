import {
  type BlockAddress,
  blockOf,
  hasUnknownKey,
  type ModuleInstanceAddress,
  type ResourceInstanceAddress,
  UNKNOWN_KEY,
} from "../../addresses/index.js";
import type { DeferredChange } from "../../plan/index.js";
import { cached, type Value } from "../../values/index.js";

/** What references see of deferred instances during an apply: what was planned for them, never what is stored. */
export class DeferredValues {
  private readonly planned = new Map<string, Value>();
  /** For each block, the module instances in which it was not expanded: exact ones by text, and patterns. */
  private readonly undecided = new Map<
    BlockAddress,
    { exact: Set<string>; patterns: Map<string, ModuleInstanceAddress> }
  >();

  constructor(deferred: readonly DeferredChange[]) {
    for (const { address, deposedKey, after } of deferred.map(({ change }) => change)) {
      if (!hasUnknownKey(address.text)) {
        if (deposedKey === undefined) this.planned.set(address.text, after);
        continue;
      }
      const { exact, patterns } = cached(this.undecided, blockOf(address), () => ({
        exact: new Set<string>(),
        patterns: new Map(),
      }));
      if (hasUnknownKey(address.module.text)) patterns.set(address.module.text, address.module);
      else exact.add(address.module.text);
    }
  }

  at(address: ResourceInstanceAddress): Value | undefined {
    return this.planned.get(address.text);
  }

  /** Whether the plan did not know the block's instances there. The apply may, but has nothing planned for them. */
  isUndecided(block: BlockAddress, { text, steps }: ModuleInstanceAddress): boolean {
    const places = this.undecided.get(block);
    const covers = (pattern: ModuleInstanceAddress): boolean => {
      const unknownFrom = pattern.steps.findIndex(({ key }) => key === UNKNOWN_KEY);
      return pattern.steps.slice(0, unknownFrom).every(({ key }, i) => key === steps[i]?.key);
    };
    return places !== undefined && (places.exact.has(text) || [...places.patterns.values()].some(covers));
  }
}
