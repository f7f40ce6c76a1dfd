import { fromBinary } from "@bufbuild/protobuf";
import { type Section, SectionSchema } from "../../gen/furrow/storage/v1/plan_pb.js";
import type { RecordPatch } from "../../state/index.js";
import { PlanFormatError, type PlanHeader, type SavedPlan } from "../saved-plan.js";
import { decodeChange } from "./changes.js";
import { MAX_PLAN_BYTES } from "./compression.js";
import { decodeHeader } from "./header.js";
import { decodeOutcome } from "./outcome.js";
import { joinParts, type PackedSection, unpackSection } from "./parts.js";
import { malformed, present } from "./refusal.js";
import { decodeSchema } from "./schemas.js";
import { decodeStates } from "./states.js";
import { readTables } from "./tables.js";

/** Throws a `PlanFormatError` unless the parts are one whole plan, which takes at most `maxBytes` decompressed. */
export function decodePlan(parts: readonly Uint8Array[], maxBytes: number = MAX_PLAN_BYTES): SavedPlan {
  return refusingMalformed(() => assemble(parseSections(joinParts(parts), maxBytes)));
}

/** Verifies the parts as `decodePlan` does, but decodes only the last section. */
export function decodePlanHeader(parts: readonly Uint8Array[], maxBytes: number = MAX_PLAN_BYTES): PlanHeader {
  return refusingMalformed(() => headerOf(parseSections(joinParts(parts).slice(-1), maxBytes)));
}

function assemble(sections: readonly Section[]): SavedPlan {
  const { mode, timestamp, errored, complete, applyable, allowDeferral, lineage, serial, ...origin } =
    headerOf(sections);
  const tables = readTables(present(sections.find(({ tables }) => tables)?.tables, "its set of tables"));
  const outcome = present(sections.find(({ outcome }) => outcome)?.outcome, "its outcome");
  const changes = sections.flatMap(({ changes }) => changes.map((change) => decodeChange(change, tables)));
  const schemas = sections.flatMap(({ schemas }) => schemas);
  const records = (list: "storedState" | "priorState"): RecordPatch[] =>
    sections.flatMap((section) => section[list].map(({ key, value }) => ({ key, value })));

  return {
    plan: {
      mode,
      timestamp,
      errored,
      complete,
      allowDeferral,
      applyable,
      ...decodeOutcome(outcome, changes, tables),
      ...decodeStates(records("storedState"), records("priorState")),
      schemas: new Map(schemas.map((schema) => [schema.source, decodeSchema(schema, tables)])),
    },
    snapshot: new Map(sections.flatMap(({ files }) => files).map(({ path, content }) => [path, content])),
    ...origin,
  };
}

function headerOf(sections: readonly Section[]): PlanHeader {
  return decodeHeader(present(sections.at(-1)?.header, "its header"));
}

function parseSections(packed: readonly PackedSection[], maxBytes: number): Section[] {
  let room = maxBytes;
  return packed.map((section) => {
    const bytes = unpackSection(section, room);
    room -= bytes.length;
    return fromBinary(SectionSchema, bytes, { readUnknownFields: false });
  });
}

/** The cause is kept for debugging, but stays out of the message, since it might quote a value. */
function refusingMalformed<T>(decode: () => T): T {
  try {
    return decode();
  } catch (thrown) {
    throw thrown instanceof PlanFormatError ? thrown : malformed("its content is not what Furrow writes", thrown);
  }
}
