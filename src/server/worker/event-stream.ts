import { create, toBinary } from "@bufbuild/protobuf";
import { BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import type { Diagnostic } from "../../diagnostics/index.js";
import { RunEventSchema } from "../../gen/furrow/v1/event_pb.js";
import { PlanResponseSchema } from "../../gen/furrow/v1/run_pb.js";
import type { CommonEvent } from "../../plan/index.js";
import { STARTED_SEQUENCE } from "../jobs.js";
import type { Event } from "../wire/events.js";
import { progressConverter } from "../wire/progress.js";
import { textPieces } from "./pieces.js";
import type { Task } from "./task.js";

/** `ApplyResponse` has the same one field. */
const EVENTS_FIELD = PlanResponseSchema.field.events.number;
const BATCH_BYTES = 64 << 10;
const BATCH_MS = 5;

/** Numbers and encodes a run's events, and hands them to the main thread as whole responses. */
export class EventStream {
  readonly #task: Task;
  readonly #progressToWire = progressConverter();
  #sequence: number;
  #batch = new BinaryWriter();
  #batchBytes = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(task: Task, afterSequence = STARTED_SEQUENCE) {
    this.#task = task;
    this.#sequence = afterSequence;
  }

  add(event: Event): void {
    const bytes = toBinary(RunEventSchema, create(RunEventSchema, { sequence: this.#sequence + 1, event }));
    this.#sequence++;
    this.#batch.tag(EVENTS_FIELD, WireType.LengthDelimited).bytes(bytes);
    this.#batchBytes += bytes.length;
    if (this.#batchBytes >= BATCH_BYTES) this.flush();
    else this.#timer ??= setTimeout(() => this.flush(), BATCH_MS);
  }

  addCommon(event: CommonEvent): void {
    if (event.kind === "diagnostic") this.report([event.diagnostic]);
    else this.add({ case: "progress", value: this.#progressToWire(event) });
  }

  report(diagnostics: readonly Diagnostic[]): void {
    for (const diagnostic of diagnostics) this.add({ case: "diagnostic", value: this.#task.toWire(diagnostic) });
  }

  addRendering(text: string): void {
    for (const value of textPieces(text)) this.add({ case: "rendering", value });
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.#batchBytes === 0) return;
    this.#task.link.output({ bytes: this.#batch.finish(), sequence: this.#sequence });
    this.#batch = new BinaryWriter();
    this.#batchBytes = 0;
  }
}
