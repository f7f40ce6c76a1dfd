import type { Chunk, RunRecord, RunRegistry } from "../../runs/index.js";
import { type Dispatcher, unheeded } from "../dispatcher.js";
import { bareSetting } from "../setting.js";
import type { Dispatch } from "../workers.js";
import { interruption } from "./endings.js";

// What is done for a run whose daemon or worker has died. If a job here fails, the state's next use finds the journal.

/** Stores the results in its workspace's journal, and gives the events that end its log. */
export async function conclude(record: RunRecord, registry: RunRegistry, dispatcher: Dispatcher): Promise<Chunk[]> {
  const { kind, owner, workspace: name, lastSequence } = record;
  if (kind !== "plan" && name !== undefined) {
    const input = { state: { kind: "workspace", name, version: undefined }, plan: undefined } as const;
    await dispatcher.run("recoverState", input, bareSetting(owner), unheeded()).catch(() => {});
  }
  const patches = await unloggedPatches(record, registry, dispatcher);
  return [...patches, interruption(record, patches.at(-1)?.last ?? lastSequence)];
}

/** A result is in the journal a moment before it is in the log, and a client that holds the state needs them all. */
export async function unloggedPatches(
  { id, owner, heldLineage: lineage, lastSequence }: RunRecord,
  registry: RunRegistry,
  dispatcher: Dispatcher,
): Promise<Chunk[]> {
  if (lineage === undefined) return [];
  const chunks: Chunk[] = [];
  const onOutput: Dispatch["onOutput"] = ({ bytes, sequence: last = lastSequence }) =>
    void chunks.push({ first: (chunks.at(-1)?.last ?? lastSequence) + 1, last, bytes });
  const input = { lineage, lastSequence, logged: await registry.storedEvents(id) };
  await dispatcher.run("recoverPatches", input, bareSetting(owner), { ...unheeded(id), onOutput }).catch(() => {});
  return chunks;
}
