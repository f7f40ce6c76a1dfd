import { objectKey } from "../../addresses/index.js";
import { StateError } from "../../backends/index.js";
import { error } from "../../diagnostics/index.js";
import { changeToRecord, type Intent, type JournalEntry, type RecordPatch, type State } from "../../state/index.js";

// A journal is lines of JSON: a header, then entries. A later release must read what this one wrote.

const FORMAT_VERSION = 1;

export type StateVersion = Pick<State, "lineage" | "serial">;

export interface JournalHeader {
  readonly runId: string;
  /** The state that the entries apply to, and the one that they make. */
  readonly from: StateVersion;
  readonly to: StateVersion;
  /** Operations of earlier runs whose outcome is not known. */
  readonly interrupted: readonly Operation[];
}

export interface Operation {
  readonly action: Intent["action"];
  /** As `objectKey` spells it. */
  readonly object: string;
}

export interface JournalContent extends JournalHeader {
  readonly patches: readonly RecordPatch[];
}

interface StoredEntry {
  readonly begins?: (Operation & { readonly id: number }) | undefined;
  readonly ends?: number | undefined;
  /** Raw state records as text. Null deletes one. */
  readonly records: readonly (readonly [key: string, value: string | null])[];
}

const decoder = new TextDecoder();

export function encodeHeader({ runId, from, to, interrupted }: JournalHeader): string {
  return JSON.stringify({ version: FORMAT_VERSION, runId, from: versionOf(from), to: versionOf(to), interrupted });
}

export function encodeEntry({ begins, ends, changes }: JournalEntry): string {
  const entry: StoredEntry = {
    begins: begins && { id: begins.id, ...operationOf(begins) },
    ends,
    records: changes.map(changeToRecord).map(({ key, value }) => [key, value ? decoder.decode(value) : null]),
  };
  return JSON.stringify(entry);
}

/** In the result, `interrupted` also has the operations that the entries begin and do not end. */
export function decodeJournal(lines: readonly string[], location: string): JournalContent | undefined {
  if (lines[0] === undefined) return undefined;
  const { version, ...header }: JournalHeader & { readonly version: number } = JSON.parse(lines[0]);
  if (version !== FORMAT_VERSION) {
    const detail =
      `${location} holds the results of an apply in format ${version}, and this release reads format ` +
      `${FORMAT_VERSION}. Plan once with the release of Furrow that wrote it.`;
    throw new StateError([error("Journal from a later release", detail)]);
  }
  const open = new Map<number, Operation>();
  const patches: RecordPatch[] = [];
  for (const line of lines.slice(1)) {
    const { begins, ends, records }: StoredEntry = JSON.parse(line);
    if (begins) open.set(begins.id, { action: begins.action, object: begins.object });
    if (ends !== undefined) open.delete(ends);
    for (const [key, value] of records) patches.push({ key, value: value === null ? undefined : Buffer.from(value) });
  }
  return { ...header, interrupted: [...header.interrupted, ...open.values()], patches };
}

export function operationOf({ action, address, deposedKey }: Intent): Operation {
  return { action, object: objectKey(address, deposedKey) };
}

function versionOf({ lineage, serial }: StateVersion): StateVersion {
  return { lineage, serial };
}
