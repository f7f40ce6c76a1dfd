import type { ModuleStep } from "./module.js";
import type { ResourceInstanceAddress, ResourceName } from "./resource.js";

/**
 * A module, resource or instance as users write it in `-target`, `moved` or a `state` command. Whether a missing key
 * means every instance or the one without a key is for its reader to say.
 */
export interface Target {
  readonly modules: readonly ModuleStep[];
  /** Undefined if this names a module. */
  readonly resource: ResourceName | undefined;
  readonly key: ResourceInstanceAddress["key"];
  readonly text: string;
}

/** Whether the instance is the target or inside it. A missing key at the target's end selects every instance. */
export function targetContains(target: Target, address: ResourceInstanceAddress): boolean {
  const { steps } = address.module;
  const last = target.resource ? -1 : target.modules.length - 1;
  const inModule = target.modules.every(
    ({ name, key }, i) => steps[i]?.name === name && (steps[i].key === key || (i === last && key === undefined)),
  );
  if (!inModule || !target.resource) return inModule;
  return (
    steps.length === target.modules.length &&
    target.resource.text === address.resource.text &&
    (target.key === undefined || target.key === address.key)
  );
}
