import { harmlessLine } from "../../diagnostics/index.js";
import type { ProviderSchemas } from "../../schema/index.js";
import type { State, StoredObject, StoredOutput } from "../../state/index.js";
import { sortedByKey } from "../../values/index.js";
import { diffObject, diffStoredOutput } from "../diff/object-diff.js";
import { hideEchoedSecrets } from "../echoed-secrets.js";
import { groupByModule, type ModuleGroup } from "../module-groups.js";
import { decodeObject, objectsInOrder, schemaOf } from "../objects.js";
import { attributeName } from "./literals.js";
import type { TextOptions } from "./options.js";
import { type Place, statePen } from "./pen.js";
import { blockHeader } from "./plan-sections.js";
import { printDiff } from "./print-diff.js";

/** The state as `show` prints it: every object, a module before those that it calls, and then the outputs. */
export function renderState(state: State, schemas: ProviderSchemas, options: TextOptions): string {
  if (state.objects.size === 0 && state.outputs.size === 0) return "The state holds no resources and no outputs.\n";
  const place = placeFor(options);
  const printModule = ({ items, children }: ModuleGroup<StoredObject>, followsCaller: boolean): string => {
    const own = items.map((object) => printObject(object, schemas, place)).join("\n");
    const called = children.map((child) => printModule(child, followsCaller || own !== "")).join("");
    return (followsCaller && own !== "" ? `\n\n${own}` : own) + called;
  };
  const text = printModule(groupByModule(objectsInOrder(state)), false);
  return state.outputs.size === 0 ? text : `${text}\n\nOutputs:\n\n${printOutputs(state.outputs, place)}`;
}

function placeFor({ color }: TextOptions): Place {
  return { pen: statePen(color), margin: "", showAll: true, spellNull: true };
}

function printObject(object: StoredObject, schemas: ProviderSchemas, place: Place): string {
  const schema = schemaOf(object, schemas);
  const decoded = decodeObject(object, schema);
  const [value] = hideEchoedSecrets(object, decoded, decoded);
  const status = object.deposedKey ? ` (deposed object ${object.deposedKey})` : object.tainted ? " (tainted)" : "";
  const body = printDiff(diffObject(value, value, schema.block), place);
  return [harmlessLine(`# ${object.address.text}:${status}`), `${blockHeader(object)} ${body}`, ""].join("\n");
}

function printOutputs(outputs: ReadonlyMap<string, StoredOutput>, place: Place): string {
  let text = "";
  for (const [name, { value, sensitive }] of sortedByKey(outputs)) {
    text += `${attributeName(name)} = ${printDiff(diffStoredOutput(value, sensitive), place)}\n`;
  }
  return text;
}
