import type { StoredObject } from "../../state/index.js";
import type { Value } from "../../values/index.js";
import { keyFits } from "../evaluation/expansion.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { bindingOf, type ResourceNode } from "../graph/nodes.js";
import { Deferral, orDeferral } from "../walk/deferral.js";
import type { Walk } from "../walk/walk.js";
import { openEphemeral } from "./ephemeral.js";
import type { Population } from "./population.js";
import { storedValue, upgrade } from "./stored.js";
import { Subject } from "./subject.js";

/** Gives references the objects as they are stored, whatever the configuration says and whatever happens to them. */
export async function publishStored(
  walk: Walk,
  node: ResourceNode,
  module: ModuleInstance,
  stored: Population<StoredObject>,
): Promise<void> {
  const { name, repetition } = node.resource;
  if (name.mode === "ephemeral") return openEphemeral(walk, node, module);
  const values = module.addResource(name.text, repetition);
  for (const object of stored.inModule(node.address, module.address)) {
    if (object.deposedKey !== undefined || !keyFits(repetition, object.address.key)) continue;
    const value = await currentValue(walk, node, object);
    if (value) values.set(object.address.key, value);
  }
}

async function currentValue(walk: Walk, node: ResourceNode, object: StoredObject): Promise<Value | undefined> {
  const value = storedValue(object, bindingOf(node).schema);
  if (value || object.address.resource.mode !== "managed") return value;
  const upgraded = await orDeferral(async () => upgrade(await Subject.ofStored(walk, object, node), object));
  return upgraded instanceof Deferral ? undefined : upgraded?.value;
}
