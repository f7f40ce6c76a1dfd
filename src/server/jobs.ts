// What the main thread and its workers say to each other. All of it survives a structured clone.

import type { MessageInitShape } from "@bufbuild/protobuf";
import type { Backup } from "../backends/index.js";
import type { DiagnosticTextOptions } from "../diagnostics/index.js";
import type { ForceUnlockStateRequest, InitBackendRequest } from "../gen/furrow/v1/backend_pb.js";
import type { RenderFormat } from "../gen/furrow/v1/common_pb.js";
import type { EvaluateRequest, FormatRequest } from "../gen/furrow/v1/configuration_pb.js";
import type { InstallRequest, LockProvidersRequest } from "../gen/furrow/v1/dependency_pb.js";
import type { Cursor } from "../gen/furrow/v1/editor_pb.js";
import type { ApplySummarySchema, PlanSummarySchema } from "../gen/furrow/v1/event_pb.js";
import type * as history from "../gen/furrow/v1/history_pb.js";
import type { ApplyRequest, ImportObjectRequest, PlanRequest } from "../gen/furrow/v1/run_pb.js";
import type { EditStateRequest, OutputFormat, StateFormat } from "../gen/furrow/v1/state_pb.js";
import type * as stored from "../gen/furrow/v1/stored_workspace_pb.js";
import type { ValueOptions, VariableSource } from "../gen/furrow/v1/value_pb.js";
import type {
  CreateBackendWorkspaceRequest,
  DeleteBackendWorkspaceRequest,
  SelectBackendWorkspaceRequest,
} from "../gen/furrow/v1/workspace_pb.js";
import type { CommandProcesses, Environment, PluginProcesses } from "../providers/index.js";
import type { LanguageLimitSettings } from "../settings/index.js";
import type { Confinement } from "./confinement.js";
import type { StoreCalls } from "./job-store.js";

/** Each job as a function of its input. Besides its result, it sends the encoded responses of its RPC. */
export interface Jobs {
  validate(input: { whileEditing: boolean }): void;
  evaluate(
    input: Omit<Options<EvaluateRequest>, "against"> & { against: { state: StateSource } | { plan: PlanSource } },
  ): void;
  format(input: Options<FormatRequest>): void;
  getGraph(input: { state: StateSource; dot: boolean }): void;
  listComponents(input: { state: StateSource }): void;
  install(input: Options<InstallRequest> & { state: StateSource }): void;
  lockProviders(input: Options<LockProvidersRequest>): void;
  /** Installs what the lock file selects, for an upload that was installed on another daemon. True if it has. */
  linkProviders(input: { pluginDirectories: readonly string[] }): boolean;
  getLocks(input: undefined): void;
  getRequirements(input: { state: StateSource }): void;
  getProviderSchemas(input: { state: StateSource }): void;

  describe(input: { cursor: Cursor; basis: Basis; values: ValueOptions | undefined }): void;
  complete(input: { cursor: Cursor }): void;
  listSymbols(input: { filename: string }): void;
  findReferences(input: { cursor: Cursor }): void;
  rename(input: { cursor: Cursor; newName: string }): void;
  listValueHints(input: { filename: string; startLine: number; endLine: number; basis: Basis }): void;

  exportState(input: { state: StateSource; format: StateFormat }): void;
  listObjects(input: { state: StateSource; addresses: readonly string[]; id: string }): void;
  getOutputs(input: { state: StateSource; values: ValueOptions | undefined }): void;
  renderOutputs(input: { state: StateSource; format: OutputFormat; name: string; refuseSensitive: boolean }): void;
  renderState(input: { state: StateSource; format: RenderFormat; address: string }): void;
  editState(
    input: Omit<Options<EditStateRequest>, "destination"> & {
      state: StateSource;
      destination: StateSource | undefined;
    },
  ): void;
  /** Brings a state up to date with the journal of an apply or import that has died. It sends nothing. */
  recoverState(input: { state: StateSource; plan: PlanSource | undefined }): void;
  /** The same for the state files that an earlier daemon was changing when it died. */
  recoverFiles(input: undefined): void;
  /** Tries once. The lock then stays in the job's thread, unless it is to be lent and can be. */
  lockState(input: { state: BackendSource | WorkspaceSource; lend: boolean }): LockOutcome;
  unlockState(input: { state: BackendSource }): void;

  initBackend(input: Options<InitBackendRequest>): void;
  forceUnlockState(input: Options<ForceUnlockStateRequest>): void;
  listBackendWorkspaces(input: undefined): void;
  createBackendWorkspace(input: Options<CreateBackendWorkspaceRequest>): void;
  deleteBackendWorkspace(input: Options<DeleteBackendWorkspaceRequest>): void;
  selectBackendWorkspace(input: Options<SelectBackendWorkspaceRequest>): void;
  getSelectedWorkspace(input: undefined): void;

  createWorkspace(input: stored.CreateWorkspaceRequest): void;
  getWorkspace(input: stored.GetWorkspaceRequest): void;
  /** `readable` has the patterns of the names that the caller may see. */
  listWorkspaces(input: stored.ListWorkspacesRequest & { readable: readonly string[] }): void;
  updateWorkspace(input: stored.UpdateWorkspaceRequest): void;
  deleteWorkspace(input: stored.DeleteWorkspaceRequest): void;
  listWorkspaceObjects(input: stored.ListWorkspaceObjectsRequest): void;
  listWorkspaceOutputs(input: stored.ListWorkspaceOutputsRequest): void;
  listWorkspaceVersions(input: history.ListWorkspaceVersionsRequest): void;
  diffWorkspaceVersions(input: history.DiffWorkspaceVersionsRequest): void;
  restoreWorkspaceVersion(input: history.RestoreWorkspaceVersionRequest): void;

  plan(input: Options<PlanRequest> & { state: StateSource }): PlanOutcome;
  apply(input: Options<ApplyRequest> & { state: StateSource; plan: PlanSource }): ApplyOutcome;
  importObject(input: Options<ImportObjectRequest> & { state: StateSource }): ApplyOutcome;
  /** For a dead run on a client's state. `logged` is its log so far. */
  recoverPatches(input: { lineage: string; lastSequence: number; logged: readonly Uint8Array[] }): void;
  explainPlan(input: { plan: PlanSource; address: string }): void;
  exportPlan(input: { plan: PlanSource }): void;
  renderPlan(input: { plan: PlanSource; format: RenderFormat }): void;
}

export type JobKind = keyof Jobs;
export const RUN_KINDS: ReadonlySet<JobKind> = new Set(["plan", "apply", "importObject"]);
export type JobInput<Kind extends JobKind> = Parameters<Jobs[Kind]>[0];
export type JobResult<Kind extends JobKind> = ReturnType<Jobs[Kind]>;

/** A request without the parts that the main thread resolves. */
type Options<Request> = Omit<Request, "configuration" | "environment" | "style" | "state" | "plan">;

export interface Job<Kind extends JobKind = JobKind> extends Setting {
  readonly kind: Kind;
  readonly input: JobInput<Kind>;
  /** The run's id, for a plan or an apply. */
  readonly id: string;
  readonly home: string;
  /** Its provider calls are to be reported. */
  readonly isObserved: boolean;
  readonly limits: LanguageLimitSettings;
}

/** The owner of every call that is not authenticated. */
export const LOCAL_OWNER = "local";

/** For whom, where and how a job is done. */
export interface Setting {
  readonly owner: string;
  /** Undefined for a caller who may do whatever the daemon's user may. */
  readonly confinement: Confinement | undefined;
  /** Undefined only for a job that needs no directory. */
  readonly site: Site | undefined;
  readonly environment: Environment;
  readonly workingDirectory: string | undefined;
  readonly style: DiagnosticTextOptions;
}

/** A root module on the daemon's disk. */
export interface Site {
  readonly directory: string;
  /** It is an upload, and will be removed. */
  readonly temporary: boolean;
  /** The top of an upload's tree, which is `directory` or above it. */
  readonly top?: string | undefined;
  /** Unsaved text, by absolute path. */
  overlay?: ReadonlyMap<string, string> | undefined;
}

/** What an editor's expressions are evaluated with. */
export interface Basis {
  readonly plan: PlanSource | undefined;
  readonly state: StateSource | undefined;
  readonly variables: readonly VariableSource[];
  readonly module: string;
}

export type StateSource = BackendSource | WorkspaceSource | ClientState;

export interface BackendSource {
  readonly kind: "backend";
  readonly path: string | undefined;
  /** Undefined leaves it to the job. */
  readonly backup?: Backup | undefined;
  /** From `LockState`. It sends the job to the thread that has the lock. */
  readonly lockHandle?: string | undefined;
  /** That of such a lock, if it has been lent instead. */
  readonly keptLease?: string | undefined;
}

export interface WorkspaceSource {
  readonly kind: "workspace";
  readonly name: string;
  /** Undefined means the latest. */
  readonly version: number | undefined;
  /** That of a lock from `LockState`, which the job may borrow. */
  readonly keptLease?: string | undefined;
}

/** The field of a request that names a state. */
export type StateRole = "state" | "destination";

export interface ClientState {
  readonly kind: "client";
  content: { readonly records: readonly RawRecord[] } | { readonly tfstate: Uint8Array };
  /** The client gave it as records, so its patches need not start from nothing. */
  readonly clientHasRecords: boolean;
  /** A handle stands for it, so an apply must bring `content` up to date. */
  readonly retained: boolean;
  readonly freshLineage: string;
}

export interface RawRecord {
  readonly key: string;
  readonly value: Uint8Array;
}

export type PlanSource = { readonly parts: readonly Uint8Array[] } | { readonly file: Uint8Array };

export interface LockOutcome {
  /** Set if it was taken. */
  readonly lock?: { readonly lease: string | undefined } | undefined;
  /** Set if someone else has it. */
  readonly retryMs?: number | undefined;
}

export interface PlanOutcome {
  readonly summary: Fields<MessageInitShape<typeof PlanSummarySchema>>;
  /** For the daemon to keep behind a handle. */
  readonly parts?: readonly Uint8Array[] | undefined;
}

export interface ApplyOutcome {
  readonly summary: Fields<MessageInitShape<typeof ApplySummarySchema>>;
  /** False if it was refused before it could change anything. */
  readonly started: boolean;
}

export type Summary = PlanOutcome["summary"] | ApplyOutcome["summary"];

type Fields<Init> = Extract<Init, { $typeName?: undefined }>;

export interface JobOutput {
  /** One response message. */
  readonly bytes: Uint8Array;
  /** In a run, the sequence number of its last event. */
  readonly sequence?: number | undefined;
}

/** The main thread sends a run's first event itself, and its last. */
export const STARTED_SEQUENCE = 1;

/** One that has been answered. */
export interface ProviderCall {
  readonly source: string;
  readonly call: string;
  /** Of the resource, if it is about one. */
  readonly type: string | undefined;
  /** In milliseconds since 1970. */
  readonly startedAt: number;
  readonly milliseconds: number;
  readonly hasFailed: boolean;
}

/** What a job can ask of the main thread. */
export interface HostCalls extends PluginProcesses, CommandProcesses, StoreCalls {
  /** Offers the final records of a retained state. True once the client has been sent every event so far. */
  deliver(records: readonly RawRecord[] | undefined, role?: StateRole): Promise<boolean>;
  /** Records which client's state the run changes. Resolves once that and every event so far are durable. */
  logLineage(lineage: string): Promise<void>;
  reportProviderCalls(calls: readonly ProviderCall[]): Promise<void>;
}
