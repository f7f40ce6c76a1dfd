import type { ProviderSource } from "../addresses/index.js";
import type { Environment, PluginProcesses, ProviderBinary } from "./processes.js";
import type { ProviderHost } from "./provider.js";

export type * from "./processes.js";
export * from "./provider.js";

/** Owns every plugin process of a daemon. There is one, on the main thread. */
export declare class PluginLauncher {
  session(options: SessionOptions): PluginSession;
  /** Kills every process. */
  close(): Promise<void>;
}

export interface SessionOptions {
  /** The providers' working directory: the root module's. */
  readonly directory: string;
  readonly environment: Environment;
  /** Gets the providers' log lines, if `TF_LOG` or `TF_LOG_PROVIDER` asks for them. They may hold secrets. */
  readonly onLog?: ((source: ProviderSource, line: string) => void) | undefined;
}

/** One run's share of a launcher. */
export interface PluginSession extends PluginProcesses {
  /** Kills what the run has not released, and refuses further launches. Call it when a run ends, or to force a cancel. */
  close(): Promise<void>;
}

/** Providers' schemas, in memory and on disk. A worker keeps one for its whole life. */
export declare class SchemaCache {
  constructor(cacheDirectory: string);
}

export interface ProviderHostOptions {
  /** Finds an installed provider, or rejects with a `ProviderUnavailable`: see `createLocator` in install/. */
  readonly locate: (source: ProviderSource) => Promise<ProviderBinary>;
  /** A `PluginSession`, or a worker's proxy for one. */
  readonly processes: PluginProcesses;
  readonly schemas: SchemaCache;
}

/** The providers of one run, the built-in one included. `close` closes any that are still open. */
export declare function createProviderHost(options: ProviderHostOptions): ProviderHost & { close(): Promise<void> };
