export type { RemoteStateReader, RemoteStateRequest } from "./built-in/remote-state.js";
export { createProviderHost, type ProviderHostOptions } from "./host.js";
export { type LaunchLimits, PluginLauncher, type PluginSession, type SessionOptions } from "./launch/launcher.js";
export type { SpareLimits } from "./launch/spares.js";
export { SchemaCache } from "./plugin/schema-cache.js";
export type * from "./processes.js";
export * from "./provider.js";
