import { formatKey, type ModuleInstanceAddress, moduleInstance, stepName, within } from "./module.js";
import { type ResourceInstanceAddress, resourceInstance } from "./resource.js";

// In a stack, an address begins with the steps to a component's instance. The engine sees only what follows them.

/** Any embedded stacks, then one component: `stack.eu.component.app["a"]`. Its `path` names the block. */
export type ComponentAddress = ModuleInstanceAddress;

const split = new WeakMap<ModuleInstanceAddress, readonly [ComponentAddress, ModuleInstanceAddress]>();

/** The component that a module instance is in, if any, and its address within that. */
export function splitComponent(
  module: ModuleInstanceAddress,
): readonly [ComponentAddress | undefined, ModuleInstanceAddress] {
  const { steps } = module;
  const end = steps[0]?.kind ? steps.findIndex(({ kind }) => kind === "component") + 1 : 0;
  if (end === 0) return [undefined, module];
  const halves = split.get(module) ?? [moduleInstance(steps.slice(0, end)), moduleInstance(steps.slice(end))];
  split.set(module, halves);
  return halves;
}

export function intoComponent(
  component: ComponentAddress,
  { module, resource, key }: ResourceInstanceAddress,
): ResourceInstanceAddress {
  const whole = module.steps.length === 0 ? component : moduleInstance([...component.steps, ...module.steps]);
  return resourceInstance(whole, resource, key);
}

export function outOfComponent({ module, resource, key }: ResourceInstanceAddress): ResourceInstanceAddress {
  return resourceInstance(splitComponent(module)[1], resource, key);
}

/** Each address that takes in this one, outermost first: every step without its key, and then with it. */
export function enclosingAddresses({ steps }: ModuleInstanceAddress): string[] {
  let caller = "";
  return steps.flatMap((step) => {
    const call = within(caller, stepName(step));
    caller = call + formatKey(step.key);
    return [call, caller];
  });
}
