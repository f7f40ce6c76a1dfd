import { objectKey } from "../../addresses/index.js";
import { type ApplyRequest, Detail } from "../../gen/furrow/v1/run_pb.js";
import type { AppliedEvent } from "../../plan/index.js";
import { decodeObject, UnreadableObjectError } from "../../render/index.js";
import type { StateEdit } from "../../runs/index.js";
import type { ProviderSchemas } from "../../schema/index.js";
import {
  changeToRecord,
  diffStates,
  discardedRecordKeys,
  EMPTY_STATE,
  headerRecord,
  type RecordPatch,
  type State,
  type StateChange,
  type StoredObject,
} from "../../state/index.js";
import type { Value } from "../../values/index.js";
import type { StateSource } from "../jobs.js";
import { describeStateChange } from "../wire/applied-change.js";
import type { EventStream } from "./event-stream.js";
import { listPieces, recordSize } from "./pieces.js";

export type PatchOptions = Pick<ApplyRequest, "omitRaw" | "omitStateDescriptions" | "detail" | "values">;

type Version = Pick<State, "lineage" | "serial">;

/** Sends an apply's changes as patches, such that whoever has folded any number of them holds a true state. */
export class Patches {
  readonly #events: EventStream;
  readonly #edit: StateEdit;
  readonly #schemas: ProviderSchemas;
  readonly #options: PatchOptions;
  readonly #describes: boolean;
  /** The version in the header that the client has. */
  #version: Version;

  constructor(events: EventStream, edit: StateEdit, schemas: ProviderSchemas, options: PatchOptions) {
    this.#events = events;
    this.#edit = edit;
    this.#schemas = schemas;
    this.#options = options;
    this.#describes = !options.omitStateDescriptions && options.detail !== Detail.NONE;
    this.#version = edit.stored;
  }

  /** Brings the client from what it has to the state that the apply starts from. */
  begin(source: StateSource): void {
    const { stored, state } = this.#edit;
    if (source.kind === "client" && source.clientHasRecords) {
      const keys = "records" in source.content ? source.content.records.map(({ key }) => key) : [];
      this.#sendRaw(discardedRecordKeys(keys).map((key) => ({ key, value: undefined })));
    } else if (stored !== EMPTY_STATE) {
      this.#send(diffStates(EMPTY_STATE, stored));
      // The header comes last, since without it a part of a state cannot be taken for the whole.
      this.#sendRaw([
        ...Array.from(stored.keptRecords ?? [], ([key, value]) => ({ key, value })),
        headerRecord(stored),
      ]);
    }
    if (state !== stored) this.add({ changes: diffStates(stored, state), values: new Map() });
  }

  /** The daemon finds a journal by its lineage, so a new state gets its own as soon as anything happens. */
  ensureLineage(): void {
    if (this.#version.lineage === "") this.setVersion(this.#edit.next);
  }

  add({ changes, values }: Omit<AppliedEvent, "kind">): void {
    this.setVersion(this.#edit.next);
    this.#send(changes, values);
  }

  setVersion(version: Version): void {
    if (version.lineage === this.#version.lineage && version.serial === this.#version.serial) return;
    this.#version = version;
    this.#sendRaw([headerRecord(version)]);
  }

  #send(changes: readonly StateChange[], values?: AppliedEvent["values"]): void {
    const { omitRaw } = this.#options;
    if (omitRaw && !this.#describes) return;
    const lookUp = (object: StoredObject): Value | undefined =>
      values?.get(objectKey(object.address, object.deposedKey)) ?? this.#decode(object);
    const items = changes.map((change) => ({ change, record: changeToRecord(change) }));
    for (const piece of listPieces(items, ({ record }) => recordSize(record))) {
      const raw = omitRaw ? [] : piece.map(({ record }) => record);
      const descriptions = this.#describes
        ? piece.flatMap(({ change, record }) => describeStateChange(change, record.key, lookUp, this.#options) ?? [])
        : [];
      if (raw.length + descriptions.length > 0)
        this.#events.add({ case: "appliedChange", value: { raw, descriptions } });
    }
  }

  #sendRaw(records: readonly RecordPatch[]): void {
    if (this.#options.omitRaw) return;
    for (const raw of listPieces(records, recordSize)) this.#events.add({ case: "appliedChange", value: { raw } });
  }

  #decode(object: StoredObject): Value | undefined {
    const { mode, type } = object.address.resource;
    const schema = this.#schemas.get(object.provider.source)?.resource(mode, type);
    try {
      return schema?.version === object.schemaVersion ? decodeObject(object, schema) : undefined;
    } catch (thrown) {
      if (thrown instanceof UnreadableObjectError) return undefined;
      throw thrown;
    }
  }
}
