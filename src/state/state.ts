import type {
  BlockAddress,
  ComponentAddress,
  ProviderConfigAddress,
  ResourceInstanceAddress,
} from "../addresses/index.js";
import type { Path, Value } from "../values/index.js";

export interface State {
  /** Empty until the state is first stored. */
  readonly lineage: string;
  readonly serial: number;
  /** By `objectKey`, in no particular order. */
  readonly objects: ReadonlyMap<string, StoredObject>;
  readonly outputs: ReadonlyMap<string, StoredOutput>;
  readonly checks: readonly CheckResult[];
  /** A stack's component instances, by address. Its objects have addresses within them. */
  readonly components?: ReadonlyMap<string, StoredComponent> | undefined;
  /** The values that a stack's variables had when it was last applied, but for the ephemeral ones. */
  readonly inputs?: ReadonlyMap<string, StoredOutput> | undefined;
  /** Raw records that a later release wrote and asked to have kept, by key. A state file has no place for them. */
  readonly keptRecords?: ReadonlyMap<string, Uint8Array> | undefined;
}

export const EMPTY_STATE: State = { lineage: "", serial: 0, objects: new Map(), outputs: new Map(), checks: [] };

/** Whose state it is. One that holds nothing but outputs can serve either. */
export function kindOfState({ components, inputs, objects }: State): "stack" | "module" | undefined {
  const [first] = objects.values();
  if (components?.size || inputs?.size || first?.address.module.steps[0]?.kind) return "stack";
  return first && "module";
}

/** What a stack needs to remove a component's instance once nothing declares it. */
export interface StoredComponent {
  readonly address: ComponentAddress;
  /** These two are as they were last known. Their values are wholly known, and have no mark but the sensitive one. */
  readonly inputs: ReadonlyMap<string, Value>;
  readonly outputs: ReadonlyMap<string, Value>;
  /** The address of the stack's provider configuration that stood for each of the module's, by the latter's. */
  readonly providers: ReadonlyMap<string, string>;
  /** Every component block that it reached, sorted. */
  readonly dependencies: readonly string[];
}

/** A remote object or a data source's result. It can be moved and stored without its provider's schema. */
export interface StoredObject {
  readonly address: ResourceInstanceAddress;
  readonly deposedKey: string | undefined;
  readonly provider: ProviderConfigAddress;
  readonly tainted: boolean;
  readonly schemaVersion: number;
  readonly attributes: StoredAttributes;
  readonly sensitivePaths: readonly Path[];
  readonly identity: StoredIdentity | undefined;
  readonly privateData: Uint8Array | undefined;
  /** Every resource block that it reached when it was last planned, sorted. */
  readonly dependencies: readonly BlockAddress[];
  readonly createBeforeDestroy: boolean;
  /** Its block had `destroy = false`, so it is to be forgotten, not deleted, once the block is gone. */
  readonly skipDestroy?: boolean | undefined;
}

/** Compact JSON text, or the flat keys of formats before 4. */
export type StoredAttributes = { readonly json: string } | { readonly flatmap: ReadonlyMap<string, string> };

export interface StoredIdentity {
  readonly schemaVersion: number;
  readonly json: string;
}

export interface StoredOutput {
  /** Wholly known, and without marks. */
  readonly value: Value;
  readonly sensitive: boolean;
}

export type CheckStatus = "pass" | "fail" | "error" | "unknown";

/** The conditions of one configuration object. A pass with no instances is a pass; one never reached is unknown. */
export interface CheckResult {
  readonly kind: "resource" | "output" | "check" | "var";
  /** Without instance keys, such as `module.a.output.url`. */
  readonly address: string;
  readonly status: CheckStatus;
  readonly instances: readonly InstanceCheckResult[];
}

export interface InstanceCheckResult {
  readonly address: string;
  readonly status: CheckStatus;
  readonly failures: readonly string[];
}
