import { type ModuleInstanceAddress, moduleInstance } from "../addresses/index.js";
import { compareText } from "../values/index.js";
import type { Located } from "./objects.js";

export interface ModuleGroup<Item> {
  /** The module instance. The root is the empty string. */
  readonly address: string;
  /** In the order in which they were given. */
  readonly items: Item[];
  /** In bytewise order of address. */
  readonly children: ModuleGroup<Item>[];
}

/** Sorts objects into the tree of module instances that leads to them. */
export function groupByModule<Item extends Located>(items: Iterable<Item>): ModuleGroup<Item> {
  const root: ModuleGroup<Item> = { address: "", items: [], children: [] };
  const groups = new Map([["", root]]);
  const groupOf = (module: ModuleInstanceAddress): ModuleGroup<Item> => {
    let group = groups.get(module.text);
    if (!group) {
      group = { address: module.text, items: [], children: [] };
      groups.set(module.text, group);
      groupOf(moduleInstance(module.steps.slice(0, -1))).children.push(group);
    }
    return group;
  };
  for (const item of items) groupOf(item.address.module).items.push(item);
  for (const { children } of groups.values()) children.sort((a, b) => compareText(a.address, b.address));
  return root;
}
