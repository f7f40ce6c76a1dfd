import { Detail } from "../../../gen/furrow/v1/run_pb.js";
import { readJournal } from "../../../runs/index.js";
import {
  changeToRecord,
  diffStates,
  EMPTY_STATE,
  headerRecord,
  type RecordPatch,
  stateFromRecords,
} from "../../../state/index.js";
import type { ClientState, JobInput } from "../../jobs.js";
import { describeStateChange } from "../../wire/applied-change.js";
import { decodeEvents } from "../../wire/events.js";
import { EventStream } from "../event-stream.js";
import { listPieces, recordSize } from "../pieces.js";
import { reasonsFor } from "../refusal.js";
import { holderOf } from "../states.js";
import type { Task } from "../task.js";

/** Sends what a dead run's journal has and its log lacks. No provider is at hand, so descriptions have no values. */
export async function recoverPatches(task: Task, input: JobInput<"recoverPatches">): Promise<void> {
  const events = new EventStream(task, input.lastSequence);
  try {
    const journal = await readJournal(await holderOf(task, stateOfLineage(input.lineage), undefined));
    // A later run has taken the journal over, and has sent these patches itself.
    if (journal?.runId !== task.job.id) return;
    const header = headerRecord(journal.to);
    const isChanged = journal.patches.length > 0 || journal.from.lineage === "";
    const missing = lacking(isChanged ? [header, ...journal.patches] : [], input.logged);

    const stored = stateFromRecords([header, ...missing], []) ?? EMPTY_STATE;
    const puts = new Map(diffStates(EMPTY_STATE, stored).map((change) => [changeToRecord(change).key, change]));
    for (const raw of listPieces(missing, recordSize)) {
      const descriptions = raw.flatMap(({ key, value }) => {
        const put = puts.get(key);
        if (!value) return { key };
        return (put && describeStateChange(put, key, () => undefined, { detail: Detail.ACTIONS })) ?? [];
      });
      events.add({ case: "appliedChange", value: { raw, descriptions } });
    }
  } catch (thrown) {
    events.report(reasonsFor(thrown));
  } finally {
    events.flush();
  }
}

/** The last patch of each record, unless the log ends with the same. */
function lacking(patches: readonly RecordPatch[], logged: readonly Uint8Array[]): RecordPatch[] {
  const latest = new Map(patches.map((patch) => [patch.key, patch]));
  const sent = new Set<string>();
  for (const response of logged) {
    for (const { event } of decodeEvents(response)) {
      for (const { key, value } of event.case === "appliedChange" ? event.value.raw : []) {
        const wanted = latest.get(key)?.value;
        if (value && wanted ? Buffer.compare(value, wanted) === 0 : value === wanted) sent.add(key);
        else sent.delete(key);
      }
    }
  }
  return [...latest.values()].filter(({ key }) => !sent.has(key));
}

/** Its lineage is all that a client's state needs to lead to its journal. */
function stateOfLineage(freshLineage: string): ClientState {
  return { kind: "client", content: { records: [] }, clientHasRecords: true, retained: false, freshLineage };
}
