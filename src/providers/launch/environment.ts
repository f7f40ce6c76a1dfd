import { type ProviderSource, providerType } from "../../addresses/index.js";
import type { Environment } from "../processes.js";

/** Tells a provider that it runs as a plugin. It is the same everywhere, and no secret. */
const MAGIC_COOKIE = "d602bf8f470bc67ca7faa0386276bbdd4330efaf76d1a219cb4d6991ca9872b2";

/** Providers make much garbage and keep little. This saves a third of the AWS provider's CPU time on a small plan. */
const FEWER_COLLECTIONS: Environment = { GOGC: "400" };

const WITHHELD: ReadonlySet<string> = new Set([
  // A caller that is itself a plugin may pass this on, and it would change the transport.
  "PLUGIN_MULTIPLEX_GRPC",
  // Shells change these from one command to the next, and no spare would ever fit.
  "_",
  "OLDPWD",
  "SHLVL",
]);

/** The caller's environment, with what the plugin protocol adds to it. */
export function pluginEnvironment(
  source: ProviderSource,
  environment: Environment,
  clientCertificate: string,
  socketDirectory: string,
): Environment {
  return {
    ...(environment.GOMEMLIMIT ? {} : FEWER_COLLECTIONS),
    ...inheritedPart(environment),
    ...(wantsLogs(environment) ? {} : silenced(source)),
    TF_PLUGIN_MAGIC_COOKIE: MAGIC_COOKIE,
    PLUGIN_PROTOCOL_VERSIONS: "5,6",
    PLUGIN_CLIENT_CERT: clientCertificate,
    PLUGIN_UNIX_SOCKET_DIR: socketDirectory,
    PLUGIN_MIN_PORT: "10000",
    PLUGIN_MAX_PORT: "25000",
  };
}

/** The part of the caller's environment that a plugin gets. */
export function inheritedPart(environment: Environment): Environment {
  return Object.fromEntries(Object.entries(environment).filter(([name]) => !WITHHELD.has(name)));
}

export function wantsLogs(environment: Environment): boolean {
  const level = environment.TF_LOG_PROVIDER || environment.TF_LOG || "off";
  return level.toLowerCase() !== "off";
}

/** Left alone, providers log everything and expect their host to drop it, which costs both sides dearly. */
function silenced(source: ProviderSource): Environment {
  const name = providerType(source).toUpperCase().replaceAll("-", "_");
  return { TF_LOG_SDK: "off", [`TF_LOG_PROVIDER_${name}`]: "off" };
}
