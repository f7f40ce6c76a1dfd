import { create } from "@bufbuild/protobuf";
import {
  type AppliedChange,
  type OpenStateRequest,
  OpenStateRequestSchema,
  type Output,
  type StateComponent,
  type StateDescription,
  type StateObject,
  type StateRef,
  StateRefSchema,
} from "../gen/furrow/v1/state_pb.js";

const PIECE_BYTES = 1 << 20;

/** A state that the client keeps. Give it as the `state` of any request, and fold each apply's changes into it. */
export class HeldState {
  private readonly raw: Map<string, Uint8Array>;
  private readonly described = new Map<string, StateDescription>();

  /** Empty, or from the `records` of an earlier one. */
  constructor(records: Iterable<readonly [string, Uint8Array]> = []) {
    this.raw = new Map(records);
  }

  /** The whole state, and all that needs storing. The records are opaque, and hold secrets in clear. */
  get records(): ReadonlyMap<string, Uint8Array> {
    return this.raw;
  }

  /** The objects that the folded applies have described. */
  objects(): StateObject[] {
    return [...this.described.values()].flatMap(({ description }) =>
      description.case === "object" ? [description.value] : [],
    );
  }

  /** The instances of a stack's components that the folded applies have described. */
  components(): StateComponent[] {
    return [...this.described.values()].flatMap(({ description }) =>
      description.case === "component" ? [description.value] : [],
    );
  }

  /** The outputs that the folded applies have described, by name. */
  outputs(): Map<string, Output> {
    const outputs = new Map<string, Output>();
    for (const { description } of this.described.values()) {
      if (description.case === "output") outputs.set(description.value.name, description.value);
    }
    return outputs;
  }

  fold(change: AppliedChange): void {
    for (const { key, value } of change.raw) {
      // A copy, since decoded bytes keep their whole network buffer alive.
      if (value) this.raw.set(key, new Uint8Array(value));
      else this.raw.delete(key);
    }
    for (const { key, value } of change.descriptions) {
      if (value) this.described.set(key, value);
      else this.described.delete(key);
    }
  }

  /** Makes this a `StateRef`. */
  get ref(): StateRef["ref"] {
    const records = Array.from(this.raw, ([key, value]) => ({ key, value }));
    return create(StateRefSchema, { ref: { case: "records", value: { records } } }).ref;
  }

  /** The requests of `openState`, for a state that is too large for one message. */
  *pieces(): Iterable<OpenStateRequest> {
    let records: { key: string; value: Uint8Array }[] = [];
    let size = 0;
    for (const [key, value] of this.raw) {
      records.push({ key, value });
      size += key.length + value.length;
      if (size < PIECE_BYTES) continue;
      yield create(OpenStateRequestSchema, { piece: { case: "records", value: { records } } });
      [records, size] = [[], 0];
    }
    yield create(OpenStateRequestSchema, { piece: { case: "records", value: { records } } });
  }
}
