import { randomUUID } from "node:crypto";
import type { Plan } from "../../plan/index.js";

// A record is stored as JSON, and a later release must read what this one wrote. Its version also covers its events.

const FORMAT_VERSION = 1;

export type RunKind = "plan" | "apply" | "import";
export type RunOutcome = "succeeded" | "failed" | "cancelled" | "needs-variables" | "interrupted";

/** All that is kept of a run besides its events. Of its request, which may hold credentials, there is only this. */
export interface RunRecord {
  readonly id: string;
  readonly owner: string;
  readonly kind: RunKind;
  /** Both are empty if there is none. */
  readonly requestId: string;
  readonly directory: string;
  /** The daemon's own, if the state is in one. */
  readonly workspace?: string | undefined;
  readonly mode?: Plan["mode"] | undefined;
  /** In milliseconds since 1970. */
  readonly startedAt: number;
  readonly lastSequence: number;
  readonly logBytes: number;
  /** Held by its daemon. A run that has neither this nor an end was interrupted. */
  readonly lease: string;
  /** That of the state that it changes, if a client holds it: the way to its journal. */
  readonly heldLineage?: string | undefined;
  readonly end?: RunEnd | undefined;
}

export interface RunEnd {
  readonly at: number;
  readonly outcome: RunOutcome;
  readonly counts?: Readonly<Record<"added" | "changed" | "removed" | "imported" | "forgotten", number>> | undefined;
}

/** Events with consecutive sequence numbers, encoded. */
export interface Chunk {
  readonly first: number;
  readonly last: number;
  readonly bytes: Uint8Array;
}

export function encodeRecord(record: RunRecord): Uint8Array {
  return Buffer.from(JSON.stringify({ version: FORMAT_VERSION, ...record }));
}

/** Undefined if a later release wrote it. */
export function decodeRecord(bytes: Uint8Array): RunRecord | undefined {
  const { version, ...record }: RunRecord & { readonly version: number } = JSON.parse(Buffer.from(bytes).toString());
  return version === FORMAT_VERSION ? record : undefined;
}

export function withChunk(record: RunRecord, { last, bytes }: Chunk): RunRecord {
  return { ...record, lastSequence: last, logBytes: record.logBytes + bytes.length };
}

/** A UUID of version 7, which sorts by its time. */
export function newRunId(now: number): string {
  const time = now.toString(16).padStart(12, "0");
  return `${time.slice(0, 8)}-${time.slice(8)}-7${randomUUID().slice(15)}`;
}
