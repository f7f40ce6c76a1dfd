import { BUILT_IN_PROVIDER, type ProviderSource } from "../addresses/index.js";
import { messageOf } from "../diagnostics/index.js";
import type { ProviderSchema } from "../schema/index.js";
import { BUILT_IN_SCHEMA, builtInProvider } from "./built-in/provider.js";
import type { RemoteStateReader } from "./built-in/remote-state.js";
import { Connection } from "./plugin/connection.js";
import { PluginProvider } from "./plugin/plugin-provider.js";
import type { PluginSchema } from "./plugin/plugin-schema.js";
import type { SchemaCache } from "./plugin/schema-cache.js";
import type { PluginProcesses, ProviderBinary } from "./processes.js";
import { type Provider, type ProviderHost, ProviderUnavailable } from "./provider.js";

export interface ProviderHostOptions {
  /** Finds an installed provider, or rejects with a `ProviderUnavailable`: see `createLocator` in install/. */
  readonly locate: (source: ProviderSource) => Promise<ProviderBinary>;
  /** A `PluginSession`, or a worker's proxy for one. */
  readonly processes: PluginProcesses;
  readonly schemas: Pick<SchemaCache, "get" | "set">;
  /** Without it, reading a `terraform_remote_state` is an error. */
  readonly readRemoteState?: RemoteStateReader | undefined;
  /** How long a provider may take to declare its schema. Two minutes by default. */
  readonly schemaTimeoutMs?: number | undefined;
}

/** The providers of one run, the built-in one included. `close` closes any that are still open. */
export function createProviderHost(options: ProviderHostOptions): ProviderHost & { close(): Promise<void> } {
  return new RunProviders(options);
}

interface Plugin {
  readonly binary: ProviderBinary;
  readonly schema: PluginSchema;
  /** The process that declared the schema, until the run takes it. */
  unused: Connection | undefined;
}

class RunProviders implements ProviderHost {
  private readonly plugins = new Map<ProviderSource, Promise<Plugin>>();
  private readonly connections: Promise<Connection>[] = [];
  private closed = false;

  constructor(private readonly options: ProviderHostOptions) {}

  async schema(source: ProviderSource): Promise<ProviderSchema> {
    if (source === BUILT_IN_PROVIDER) return BUILT_IN_SCHEMA;
    return (await this.plugin(source)).schema;
  }

  async start(source: ProviderSource): Promise<Provider> {
    if (source === BUILT_IN_PROVIDER) return builtInProvider(this.options.readRemoteState);
    const plugin = await this.plugin(source);
    const { unused } = plugin;
    plugin.unused = undefined;
    const connection = unused ?? (await this.connectAnother(plugin).catch(unavailable));
    return new PluginProvider(connection, plugin.schema);
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.allSettled(this.connections.map(async (connection) => (await connection).close()));
  }

  private plugin(source: ProviderSource): Promise<Plugin> {
    let plugin = this.plugins.get(source);
    if (!plugin) {
      plugin = this.load(source).catch(unavailable);
      this.plugins.set(source, plugin);
    }
    return plugin;
  }

  private async load(source: ProviderSource): Promise<Plugin> {
    const { locate, schemas, schemaTimeoutMs } = this.options;
    const binary = await locate(source);
    const cached = !binary.running && (await schemas.get(binary.hash));
    if (cached) return { binary, schema: cached, unused: undefined };

    const connection = await this.connect(binary);
    const schema = await connection.readSchema(schemaTimeoutMs);
    if (!binary.running) await schemas.set(binary.hash, schema);
    return { binary, schema, unused: connection };
  }

  private async connectAnother({ binary, schema }: Plugin): Promise<Connection> {
    // Older providers set themselves up while they answer it.
    const needsSchemaCall = !schema.capabilities.schemaCallOptional;
    const connection = await this.connect(binary, needsSchemaCall);
    if (needsSchemaCall && !connection.gaveSchema) await connection.readSchema(this.options.schemaTimeoutMs);
    return connection;
  }

  private connect(binary: ProviderBinary, needsSchemaCall: boolean = false): Promise<Connection> {
    if (this.closed) throw new Error(`The run ended before the provider ${binary.source} started.`);
    const connection = Connection.open(binary, this.options.processes, needsSchemaCall);
    this.connections.push(connection);
    return connection;
  }
}

function unavailable(thrown: unknown): never {
  throw new ProviderUnavailable(messageOf(thrown));
}
