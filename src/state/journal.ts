import type { ComponentAddress, ResourceInstanceAddress } from "../addresses/index.js";
import type { CheckResult, StoredComponent, StoredObject, StoredOutput } from "./state.js";

export type StateChange =
  | { readonly kind: "put-object"; readonly object: StoredObject }
  | {
      readonly kind: "delete-object";
      readonly address: ResourceInstanceAddress;
      readonly deposedKey: string | undefined;
    }
  | { readonly kind: "put-output"; readonly name: string; readonly output: StoredOutput }
  | { readonly kind: "delete-output"; readonly name: string }
  | { readonly kind: "put-component"; readonly component: StoredComponent }
  | { readonly kind: "delete-component"; readonly address: ComponentAddress }
  | { readonly kind: "put-input"; readonly name: string; readonly input: StoredOutput }
  | { readonly kind: "delete-input"; readonly name: string }
  | { readonly kind: "put-checks"; readonly checks: readonly CheckResult[] };

/** A provider call that is about to change something. */
export interface Intent {
  /** Unique within the run. */
  readonly id: number;
  readonly action: "create" | "update" | "delete";
  readonly address: ResourceInstanceAddress;
  readonly deposedKey: string | undefined;
}

/** One entry takes effect whole or not at all. */
export interface JournalEntry {
  readonly begins?: Intent | undefined;
  /** The intent whose outcome `changes` holds. */
  readonly ends?: number | undefined;
  readonly changes: readonly StateChange[];
}

export interface Journal {
  /** Resolves once the entry and all before it are durable. After a rejection, the run starts nothing new. */
  append(entry: JournalEntry): Promise<void>;
}
