import type { ResourceInstanceAddress } from "../addresses/index.js";
import type { Diagnostic } from "../diagnostics/index.js";
import type { StateChange } from "../state/index.js";
import type { Value } from "../values/index.js";
import type { ComponentChange, DeferredChange, InputChange, OutputChange, ResourceChange } from "./plan.js";

/** Each change is sent once, in its final form, as soon as it is decided. */
export type PlanEvent =
  | CommonEvent
  | { readonly kind: "resource-change" | "drift"; readonly change: ResourceChange }
  | { readonly kind: "deferred-change"; readonly deferred: DeferredChange }
  | { readonly kind: "output-change"; readonly change: OutputChange }
  | { readonly kind: "component-change"; readonly change: ComponentChange }
  | { readonly kind: "input-change"; readonly change: InputChange };

export type ApplyEvent = CommonEvent | AppliedEvent;

export type CommonEvent = { readonly kind: "diagnostic"; readonly diagnostic: Diagnostic } | ProgressEvent;

/** Changes to the state, already durable. Folding them over the plan's `storedState` gives the new state. */
export interface AppliedEvent {
  readonly kind: "applied";
  readonly changes: readonly StateChange[];
  /** The decoded, marked value of each object that is put, by `objectKey`. Missing if it was never decoded. */
  readonly values: ReadonlyMap<string, Value>;
}

export type Operation =
  "refresh" | "import" | "read" | "create" | "update" | "delete" | "provision" | "open" | "renew" | "close";

/** What is happening to an object. It carries no state, and nothing sensitive. */
export interface ProgressEvent {
  readonly kind: "progress";
  readonly address: ResourceInstanceAddress;
  readonly deposedKey?: string | undefined;
  readonly operation: Operation;
  /** Only a provisioner has `output`. */
  readonly status: "started" | "output" | "completed" | "failed";
  /** The attribute by which people know the object, such as its `id`. */
  readonly id?: { readonly key: string; readonly value: string } | undefined;
  /** The provisioner's type. */
  readonly provisioner?: string | undefined;
  /** One line of a provisioner's output. */
  readonly output?: string | undefined;
}
