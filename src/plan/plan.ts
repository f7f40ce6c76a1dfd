import type {
  BlockAddress,
  ComponentAddress,
  ProviderConfigAddress,
  ResourceInstanceAddress,
  Target,
} from "../addresses/index.js";
import type { ProviderSchemas } from "../schema/index.js";
import type { CheckResult, State } from "../state/index.js";
import type { Path, Value } from "../values/index.js";

export type PlanMode = "normal" | "destroy" | "refresh-only";

/** Everything that planning decided. Its values carry the sensitive mark, from the schema too, and no other. */
export interface Plan {
  readonly mode: PlanMode;
  /** RFC 3339, in UTC: what `plantimestamp()` returns. */
  readonly timestamp: string;
  /** The root variables that were given, before conversion and without marks. Ephemeral ones are left out. */
  readonly variables: ReadonlyMap<string, Value>;
  /** Ephemeral root variables that were set, and so must be given again to apply. */
  readonly applyTimeVariables: readonly string[];
  readonly targets: readonly Target[];
  readonly excludes: readonly Target[];
  /** What could not be known was left for a later round, where it would otherwise have been an error. */
  readonly allowDeferral?: boolean | undefined;

  /** The state that planning began from, exactly as it was stored. */
  readonly storedState: State;
  /** That state after moves, upgrades, imports, refresh and the reads that planning did. */
  readonly priorState: State;
  /** Only the resource types that the configuration and the states use. */
  readonly schemas: ProviderSchemas;

  /** In address order, no-ops included. Data sources that planning read have no entry. */
  readonly changes: readonly ResourceChange[];
  readonly deferred: readonly DeferredChange[];
  /** Root outputs in name order, no-ops included. */
  readonly outputs: readonly OutputChange[];
  /** What changed outside: an update or a delete, or a no-op for an object that only moved. */
  readonly drift: readonly ResourceChange[];
  /** The attributes that feed the planned changes; they decide which drift is worth showing. */
  readonly relevantAttributes: readonly RelevantAttribute[];
  readonly checks: readonly CheckResult[];
  /** Set in a stack's plan, where every address above begins with a component's. */
  readonly stack?: StackChanges | undefined;

  /** Planning failed, and the rest is partial. */
  readonly errored: boolean;
  /** Nothing is left for another round: no errors, targets or deferrals. */
  readonly complete: boolean;
  /** Applying it would do something. */
  readonly applyable: boolean;
}

export type Action =
  | "no-op"
  | "create"
  | "read"
  | "update"
  | "delete"
  | "forget"
  | "delete-then-create"
  | "create-then-delete"
  | "create-then-forget";

/** Spelled as in the JSON plan. */
export type ActionReason =
  | "replace_because_tainted"
  | "replace_because_cannot_update"
  | "replace_by_request"
  | "replace_by_triggers"
  | "delete_because_no_resource_config"
  | "delete_because_wrong_repetition"
  | "delete_because_count_index"
  | "delete_because_each_key"
  | "delete_because_no_module"
  | "delete_because_no_move_target"
  | "delete_because_enabled_false"
  | "read_because_config_unknown"
  | "read_because_dependency_pending"
  | "read_because_check_nested";

export interface ResourceChange {
  readonly address: ResourceInstanceAddress;
  /** Set if the change is to an object that an earlier run deposed. */
  readonly deposedKey?: string | undefined;
  /** Set if the object moves. */
  readonly previousAddress?: ResourceInstanceAddress | undefined;
  readonly provider: ProviderConfigAddress;
  readonly action: Action;
  readonly reason?: ActionReason | undefined;
  readonly before: Value;
  readonly after: Value;
  readonly beforeIdentity?: Value | undefined;
  readonly afterIdentity?: Value | undefined;
  /** The attributes that force a replacement. */
  readonly replacePaths: readonly Path[];
  readonly privateData?: Uint8Array | undefined;
  readonly importing?: { readonly id: string } | { readonly identity: Value } | undefined;
  /** The resource block written for an import that had none. */
  readonly generatedConfig?: string | undefined;
  /** Set if the change deletes an object. */
  readonly deletion?: Deletion | undefined;
}

/** The facts that place a delete among the other operations. Apply never decides them again. */
interface Deletion {
  readonly dependencies: readonly BlockAddress[];
  /** The delete follows the creates and updates related to it, where it would otherwise precede them. */
  readonly createBeforeDestroy: boolean;
  /** For `create-then-delete`, the key that the old object has between the two. */
  readonly deposeAs?: string | undefined;
}

export type DeferralReason =
  | "instance_count_unknown"
  | "resource_config_unknown"
  | "provider_config_unknown"
  | "absent_prereq"
  | "deferred_prereq"
  | "unknown";

export interface DeferredChange {
  readonly reason: DeferralReason;
  readonly change: ResourceChange;
}

export interface OutputChange {
  readonly name: string;
  readonly action: "no-op" | "create" | "update" | "delete";
  /** Neither value carries marks: an output is sensitive as a whole. */
  readonly before: Value;
  readonly after: Value;
  /** True if it is sensitive before or after. */
  readonly sensitive: boolean;
}

export interface StackChanges {
  /** In address order, no-ops included. */
  readonly components: readonly ComponentChange[];
  /** In name order, no-ops included. */
  readonly inputs: readonly InputChange[];
}

export interface ComponentChange {
  /** Its key is unknown if its `for_each` is. */
  readonly address: ComponentAddress;
  readonly action: "no-op" | "create" | "update" | "delete" | "forget";
  /** All of it waits for a later round. */
  readonly deferred: boolean;
  /** None of it does. */
  readonly complete: boolean;
  /** Of its module, relative to the stack. Undefined if no module is run for it. */
  readonly directory: string | undefined;
  /** Without the ephemeral ones. For a component that is removed, these four are what it is removed with. */
  readonly inputs: ReadonlyMap<string, Value>;
  readonly outputs: ReadonlyMap<string, Value>;
  /** As in `StoredComponent`. One that is not known yet is left out. */
  readonly providers: ReadonlyMap<string, string>;
  readonly dependencies: readonly string[];
}

/** A change to the value of a stack's variable. */
export interface InputChange extends OutputChange {
  /** Neither the plan nor the state has its value. */
  readonly ephemeral: boolean;
}

export interface RelevantAttribute {
  /** A resource or an instance, such as `module.a[0].aws_vpc.main`. */
  readonly resource: string;
  readonly path: Path;
}

export function isReplacement(action: Action): boolean {
  return action === "delete-then-create" || action === "create-then-delete" || action === "create-then-forget";
}
