import { compareKeys, within } from "../../addresses/index.js";
import { compareText, sortedByKey } from "../../values/index.js";
import { kindOfState, type State, type StoredObject } from "../state.js";
import { encodeChecks } from "./checks.js";
import { layOut } from "./layout.js";
import { encodeResource } from "./objects.js";
import { encodeOutput } from "./outputs.js";
import { writeStackFile } from "./stack-file.js";

type Objects = [StoredObject, ...StoredObject[]];

/** The text of a state file in format 4, exactly as Terraform writes it. That has no room for a stack, which gets its own. */
export function writeStateFile(state: State, terraformVersion: string): string {
  if (kindOfState(state) === "stack") return writeStackFile(state);
  const outputs = [...sortedByKey(state.outputs)].map(
    ([name, output]) => `${JSON.stringify(name)}:${encodeOutput(output)}`,
  );
  const fields = [
    '"version":4',
    `"terraform_version":${JSON.stringify(terraformVersion)}`,
    `"serial":${state.serial}`,
    `"lineage":${JSON.stringify(state.lineage)}`,
    `"outputs":{${outputs.join(",")}}`,
    `"resources":[${byResource(state).map(encodeResource).join(",")}]`,
    `"check_results":${encodeChecks(state.checks)}`,
  ];
  return layOut(`{${fields.join(",")}}`);
}

function byResource(state: State): Objects[] {
  const resources = new Map<string, Objects>();
  for (const object of state.objects.values()) {
    const key = within(object.address.module.text, object.address.resource.text);
    const objects = resources.get(key);
    if (objects) objects.push(object);
    else resources.set(key, [object]);
  }
  return [...resources.values()].map((objects) => objects.sort(compareObjects)).sort(compareResources);
}

/** Unlike a plan, a state file orders modules by their text, so `[10]` comes before `[2]`. */
function compareResources([{ address: a }]: Objects, [{ address: b }]: Objects): number {
  return (
    compareText(a.module.text, b.module.text) ||
    compareText(a.resource.mode, b.resource.mode) ||
    compareText(a.resource.type, b.resource.type) ||
    compareText(a.resource.name, b.resource.name)
  );
}

function compareObjects(a: StoredObject, b: StoredObject): number {
  return compareKeys(a.address.key, b.address.key) || compareText(a.deposedKey ?? "", b.deposedKey ?? "");
}
