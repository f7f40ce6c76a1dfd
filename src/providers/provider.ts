import type { ProviderSource, ResourceMode } from "../addresses/index.js";
import type { Severity } from "../diagnostics/index.js";
import type { ProviderSchema } from "../schema/index.js";
import type { StoredAttributes, StoredIdentity } from "../state/index.js";
import type { Path, Value } from "../values/index.js";

/** Where one run gets its providers. Both methods reject with a `ProviderUnavailable`. */
export interface ProviderHost {
  schema(source: ProviderSource): Promise<ProviderSchema>;
  /** A provider that nobody has configured. The caller closes it. */
  start(source: ProviderSource): Promise<Provider>;
}

/** A provider is not installed or did not start. The message is for users, and says what to do. */
export class ProviderUnavailable extends Error {}

/**
 * One running provider, built in or a plugin. Calls never reject: a crash, a lost connection or a reply that does not
 * fit the schema is an error diagnostic beside null values. No value carries marks, in either direction.
 */
export interface Provider {
  validateConfig(config: Value): Promise<Reply>;
  validateResource(mode: ResourceMode, type: string, config: Value): Promise<Reply>;
  /** `allowDeferral` holds for every later call. */
  configure(config: Value, options: { readonly allowDeferral: boolean }): Promise<Reply>;

  upgradeState(type: string, version: number, attributes: StoredAttributes): Promise<ValueReply>;
  upgradeIdentity(type: string, identity: StoredIdentity): Promise<ValueReply>;
  read(type: string, current: RemoteObject, meta: Value | undefined): Promise<ObjectReply & Deferrable>;
  /** For a delete, a provider that does not plan deletes is not called, and the private data is carried over. */
  plan(request: PlanRequest): Promise<PlanReply>;
  apply(request: ApplyRequest): Promise<ApplyReply>;
  import(type: string, target: ImportTarget): Promise<ImportReply>;
  move(request: MoveRequest): Promise<ObjectReply>;

  readData(type: string, config: Value, meta: Value | undefined): Promise<ValueReply & Deferrable>;

  openEphemeral(type: string, config: Value): Promise<ValueReply & LeaseReply & Deferrable>;
  renewEphemeral(type: string, privateData: Uint8Array | undefined): Promise<LeaseReply>;
  closeEphemeral(type: string, privateData: Uint8Array | undefined): Promise<Reply>;

  callFunction(name: string, args: readonly Value[]): Promise<FunctionReply>;

  /** Asks every running call to end soon. Their replies still arrive. */
  stop(): Promise<void>;
  close(): Promise<void>;
}

export interface ProviderDiagnostic {
  readonly severity: Severity;
  readonly summary: string;
  readonly detail: string;
  /** The attribute that it concerns. */
  readonly path?: Path | undefined;
}

export interface Reply {
  readonly diagnostics: readonly ProviderDiagnostic[];
}

export interface ValueReply extends Reply {
  readonly value: Value;
}

/** A managed object as its provider sees it. A null value means that there is none. */
export interface RemoteObject {
  readonly value: Value;
  readonly privateData?: Uint8Array | undefined;
  readonly identity?: Value | undefined;
}

export interface ObjectReply extends Reply, RemoteObject {}

export interface Deferrable {
  readonly deferred?: "resource_config_unknown" | "provider_config_unknown" | "absent_prereq" | "unknown" | undefined;
}

export interface PlanRequest {
  readonly type: string;
  readonly prior: RemoteObject;
  readonly proposed: Value;
  readonly config: Value;
  /** Undefined is sent as null to a provider that takes metadata. */
  readonly meta: Value | undefined;
}

export interface PlanReply extends ObjectReply, Deferrable {
  readonly requiresReplace: readonly Path[];
  readonly legacyTypeSystem: boolean;
}

export interface ApplyRequest {
  readonly type: string;
  readonly prior: Value;
  readonly planned: RemoteObject;
  readonly config: Value;
  readonly meta: Value | undefined;
}

export interface ApplyReply extends ObjectReply {
  readonly legacyTypeSystem: boolean;
  /** No usable reply came, so the operation may or may not have taken effect. */
  readonly outcomeUnknown?: boolean | undefined;
}

export type ImportTarget = { readonly id: string } | { readonly identity: Value };

export interface ImportReply extends Reply, Deferrable {
  readonly objects: readonly (RemoteObject & { readonly type: string })[];
}

export interface MoveRequest {
  readonly sourceProvider: ProviderSource;
  readonly sourceType: string;
  readonly sourceVersion: number;
  readonly attributes: StoredAttributes;
  readonly privateData: Uint8Array | undefined;
  readonly identity: StoredIdentity | undefined;
  readonly targetType: string;
}

export interface LeaseReply extends Reply {
  readonly privateData?: Uint8Array | undefined;
  readonly renewAt?: Date | undefined;
}

export type FunctionReply =
  { readonly value: Value } | { readonly error: string; readonly argument?: number | undefined };
