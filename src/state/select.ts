import {
  compareInstances,
  enclosingAddresses,
  type ResourceInstanceAddress,
  type Target,
  within,
} from "../addresses/index.js";
import { compareText } from "../values/index.js";
import type { State, StoredObject } from "./state.js";

/**
 * The objects inside each target, in order of address, with an instance's deposed objects after its current one. It
 * selects as `targetContains` does, in one pass however many targets there are.
 */
export function objectsIn(state: State, targets: readonly Target[]): StoredObject[][] {
  const found = new Map(targets.map(({ text }): [string, StoredObject[]] => [text, []]));
  for (const object of state.objects.values()) {
    for (const text of new Set(containersOf(object.address))) found.get(text)?.push(object);
  }
  for (const objects of found.values()) objects.sort(compareObjects);
  return targets.map(({ text }) => found.get(text) ?? []);
}

export function compareObjects(a: StoredObject, b: StoredObject): number {
  return compareInstances(a.address, b.address) || compareText(a.deposedKey ?? "", b.deposedKey ?? "");
}

/** The address of an instance's resource, such as `module.a[0].aws_subnet.zone`. */
export function resourceOf({ module, resource }: ResourceInstanceAddress): string {
  return within(module.text, resource.text);
}

function* containersOf(address: ResourceInstanceAddress): Iterable<string> {
  yield* enclosingAddresses(address.module);
  yield resourceOf(address);
  yield address.text;
}
