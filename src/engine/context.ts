import type { ProviderConfigAddress, ResourceInstanceAddress, Target } from "../addresses/index.js";
import type { Configuration, InputValue } from "../config/index.js";
import type { FunctionHost } from "../functions/index.js";
import type { ApplyEvent, Plan, PlanEvent, PlanMode } from "../plan/index.js";
import type { Provider, ProviderHost } from "../providers/index.js";
import type { Journal, State } from "../state/index.js";
import type { Value } from "../values/index.js";
import type { Limiter } from "./walk/limiter.js";
import type { ProviderSessions } from "./walk/provider-sessions.js";

/** Everything that the engine knows of the world. One daemon serves many callers, so it looks nothing up itself. */
export interface EngineContext {
  readonly configuration: Configuration;
  readonly providers: ProviderHost;
  /** Files and the clock. */
  readonly host: FunctionHost;
  /** Undefined where provisioners are not allowed. */
  readonly commands: CommandRunner | undefined;
  /** What `path.cwd` gives. */
  readonly workingDirectory: string;
  readonly workspace: string;
  readonly parallelism: number;
  /** On abort nothing new starts, providers are asked to stop, and results in flight are recorded. */
  readonly signal: AbortSignal;
  /** For validation: the root module may be one that others call, so its outputs need not be fit for a state. */
  readonly mayBeCalled?: boolean | undefined;
  /** Set where the root module is one part of a larger run. */
  readonly embedding?: Embedding | undefined;
}

/** What a run has only one of, however many root modules it works on. */
export interface Facilities {
  readonly limiter: Limiter;
  readonly sessions: ProviderSessions;
  /** The instances so far, in all of them. */
  readonly census: { total: number };
  /** Once it is aborted, nothing new starts. */
  readonly stopper: AbortController;
}

/** What a larger run gives a root module, and takes from it. The module's inputs may be unknown or marked. */
export interface Embedding {
  readonly facilities: Facilities;
  readonly planTimestamp: string | undefined;
  /** Stands in for the module's provider blocks. It throws a `Deferral`, or a `Halt` once it has reported why. */
  provider(address: ProviderConfigAddress): Promise<Provider>;
  /** Takes each root output with its marks, in place of the plan and the state. */
  output(name: string, value: Value): void;
}

export interface PlanOptions {
  readonly state: State;
  readonly mode: PlanMode;
  readonly variables: ReadonlyMap<string, InputValue>;
  readonly refresh: boolean;
  readonly targets: readonly Target[];
  readonly excludes: readonly Target[];
  readonly replace: readonly ResourceInstanceAddress[];
  /** Write a resource block for each import that has none. */
  readonly generateConfig: boolean;
  /** Leave what cannot be known yet for a later round, with all that depends on it. */
  readonly allowDeferral?: boolean | undefined;
  /** With `allowDeferral`: something outside that the whole configuration depends on is deferred. */
  readonly deferEverything?: boolean | undefined;
  readonly emit: (event: PlanEvent) => void;
}

export interface ApplyOptions {
  /** The caller has checked that the state is still the plan's `storedState`. */
  readonly plan: Plan;
  /** Values for ephemeral variables. Any other must equal the plan's. */
  readonly variables: ReadonlyMap<string, InputValue>;
  readonly journal: Journal;
  readonly emit: (event: ApplyEvent) => void;
}

export interface ApplyResult {
  /** The stored state with every change folded in. Its lineage and serial are for its keeper to advance. */
  readonly state: State;
  readonly errored: boolean;
}

/** Runs a command in the root module's directory, with the caller's environment. */
export type CommandRunner = (command: Command) => Promise<void>;

/** The runner rejects, with a message for users, unless the command exits with 0. */
export interface Command {
  /** The program and its arguments. */
  readonly argv: readonly string[];
  readonly directory: string | undefined;
  readonly environment: ReadonlyMap<string, string>;
  readonly onLine: (line: string) => void;
  readonly signal: AbortSignal;
}
