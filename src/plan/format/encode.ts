import { create, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import { SectionSchema } from "../../gen/furrow/storage/v1/plan_pb.js";
import { stateToRecords } from "../../state/index.js";
import type { ResourceChange } from "../plan.js";
import type { SavedPlan } from "../saved-plan.js";
import { encodeChange } from "./changes.js";
import { encodeHeader } from "./header.js";
import { encodeOutcome } from "./outcome.js";
import { PartWriter } from "./parts.js";
import { encodeSchema } from "./schemas.js";
import { priorStatePatches } from "./states.js";
import { TableWriter } from "./tables.js";
import { ValueWriter } from "./values.js";

type Section = MessageInitShape<typeof SectionSchema>;

/** Enough items to compress well, and few enough that a section's messages are short-lived. */
const ITEMS_PER_SECTION = 1000;

/** Turns one plan into raw parts of at most about 1 MiB. The plan is every part that its methods return. */
export class PlanEncoder {
  readonly #parts = new PartWriter();
  readonly #tables = new TableWriter();
  readonly #values = new ValueWriter(this.#tables);
  readonly #positions = new Map<ResourceChange, number>();

  /** For a change, drift or deferred change, as soon as it is decided. It counts only if the finished plan has it. */
  change(change: ResourceChange): Uint8Array[] {
    return this.#positions.has(change) ? [] : this.#parts.add(serialize(this.#changeSection([change])));
  }

  /** All the rest, including each change that `change` was not given as the very same object. */
  finish(saved: SavedPlan): Uint8Array[] {
    const parts: Uint8Array[][] = [];
    for (const section of this.#remainingSections(saved)) parts.push(this.#parts.add(serialize(section)));
    parts.push(this.#parts.close(serialize({ header: encodeHeader(saved) })));
    return parts.flat();
  }

  *#remainingSections({ plan, snapshot }: SavedPlan): Generator<Section> {
    const all = new Set([...plan.changes, ...plan.drift, ...plan.deferred.map(({ change }) => change)]);
    for (const changes of batches([...all].filter((change) => !this.#positions.has(change)))) {
      yield this.#changeSection(changes);
    }
    for (const storedState of batches(stateToRecords(plan.storedState))) yield { storedState };
    for (const priorState of batches(priorStatePatches(plan))) yield { priorState };
    for (const files of batches([...snapshot])) yield { files: files.map(([path, content]) => ({ path, content })) };
    for (const [source, schema] of plan.schemas) yield { schemas: [encodeSchema(source, schema, this.#tables)] };

    const outcome = encodeOutcome(plan, (change) => this.#positionOf(change), this.#values);
    // Everything before this may have added to the tables.
    yield { outcome, tables: this.#tables.toMessage() };
  }

  #changeSection(changes: readonly ResourceChange[]): Section {
    const section = { changes: changes.map((change) => encodeChange(change, this.#tables, this.#values)) };
    for (const change of changes) this.#positions.set(change, this.#positions.size);
    return section;
  }

  #positionOf(change: ResourceChange): number {
    const position = this.#positions.get(change);
    if (position === undefined) throw new Error("every change is written before the outcome that lists it");
    return position;
  }
}

export function encodePlan(saved: SavedPlan): Uint8Array[] {
  return new PlanEncoder().finish(saved);
}

function serialize(section: Section): Uint8Array {
  return toBinary(SectionSchema, create(SectionSchema, section));
}

function* batches<T>(items: readonly T[]): Generator<T[]> {
  for (let start = 0; start < items.length; start += ITEMS_PER_SECTION) {
    yield items.slice(start, start + ITEMS_PER_SECTION);
  }
}
