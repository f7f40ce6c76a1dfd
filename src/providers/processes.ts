import type { ProviderSource } from "../addresses/index.js";

/** A caller's environment variables. */
export type Environment = Readonly<Record<string, string>>;

/** An installed provider. */
export interface ProviderBinary {
  readonly source: ProviderSource;
  readonly version: string;
  /** An absolute path. */
  readonly executable: string;
  /** Changes whenever the provider's files do. */
  readonly hash: string;
  /** Set if it is used as it runs already. It then has no executable, and its hash tells nothing. */
  readonly running?: RunningPlugin;
}

/** A plugin that somebody else has started, and will end. It takes connections without TLS. */
export type RunningPlugin = Pick<PluginEndpoint, "protocol" | "target">;

/**
 * One run's plugin processes. The main thread owns them, so that they can be ended whatever becomes of the run's
 * worker. Every argument and result survives a structured clone, and of a rejection only the message matters.
 */
export interface PluginProcesses {
  /**
   * Gives a process that nobody has configured, or rejects with a message for users. `needsSchemaCall` says that this
   * binary's processes work only after one, so that spares can make it ahead of time.
   */
  launch(binary: ProviderBinary, needsSchemaCall?: boolean): Promise<PluginEndpoint>;
  /** Has the process end. It may still be on its way out when this resolves. */
  release(id: number): Promise<void>;
  /** After a failed call: how the process ended, if it has, and what it last wrote. Undefined if there is neither. */
  explain(id: number): Promise<string | undefined>;
}

export type ProtocolVersion = 5 | 6;

/** All that a thread needs to connect to a plugin. It holds a private key: never log it. */
export interface PluginEndpoint {
  readonly id: number;
  readonly protocol: ProtocolVersion;
  /** Whether it has answered the schema call already. */
  readonly gaveSchema?: boolean;
  /** A gRPC target, such as `unix:/tmp/plugin123`. */
  readonly target: string;
  /** These three are PEM. */
  readonly serverCertificate: string;
  readonly clientCertificate: string;
  readonly clientKey: string;
}

/** One run's provisioner commands, which the main thread owns for the same reason as its plugins. */
export interface CommandProcesses {
  /** Gives the command's id, or rejects with a message for users. */
  startCommand(spec: CommandSpec): Promise<number>;
  /** Waits for more output, or for the end. The id is spent once that has been read. */
  readCommand(id: number): Promise<CommandOutput>;
  /** Asks the command and all that it has started to end, and soon kills them. */
  stopCommand(id: number): Promise<void>;
}

export interface CommandSpec {
  readonly argv: readonly string[];
  readonly directory: string;
  readonly environment: Environment;
}

export interface CommandOutput {
  readonly lines: readonly string[];
  /** Set if these lines are the last. */
  readonly ending: CommandEnding | undefined;
}

export interface CommandEnding {
  readonly code: number | null;
  readonly signal: string | null;
}
