import { type ProviderSource, parseProviderSource } from "../../addresses/index.js";
import { type Diagnostic, warning } from "../../diagnostics/index.js";
import type { Environment, RunningPlugin } from "../../providers/index.js";
import { type CliConfig, cliConfigFor } from "../cli-config.js";
import { defaultRegistries } from "../default-registry.js";
import type { Project } from "../project.js";

/** A developer's own build of a provider, which is used whatever the lock file and the constraints say. */
export type Override = { readonly directory: string } | { readonly running: RunningPlugin };

/** Throws if `TF_REATTACH_PROVIDERS` is malformed. Running the installed build instead could do harm. */
export function overrideOf(source: ProviderSource, config: CliConfig, environment: Environment): Override | undefined {
  const running = runningPlugins(environment).get(source);
  const directory = config.installation?.devOverrides.get(source);
  return running ? { running } : directory === undefined ? undefined : { directory };
}

export function describeOverride(source: ProviderSource, override: Override): Diagnostic {
  const cause =
    "running" in override
      ? "TF_REATTACH_PROVIDERS names a running process for it"
      : `dev_overrides takes it from ${override.directory}`;
  const detail = `${cause}, so the lock file does not apply. No release of it may be able to read the state that it writes.`;
  return warning(`A development build of ${source} is in use`, detail);
}

/** One for each provider of the project that `dev_overrides` names. Such a setting is easily forgotten. */
export async function overrideWarnings(project: Project): Promise<Diagnostic[]> {
  const { requirements } = project;
  if (requirements.size === 0) return [];
  const { installation } = await cliConfigFor(project, []);
  return [...(installation?.devOverrides ?? [])]
    .filter(([source]) => requirements.has(source))
    .map(([source, path]) => describeOverride(source, { directory: path }));
}

function runningPlugins(environment: Environment): Map<ProviderSource, RunningPlugin> {
  const plugins = new Map<ProviderSource, RunningPlugin>();
  if (!environment.TF_REATTACH_PROVIDERS) return plugins;
  for (const [name, entry] of entriesOf(environment.TF_REATTACH_PROVIDERS)) {
    const sources = defaultRegistries(environment).flatMap((registry) => parseProviderSource(name, registry) ?? []);
    const { Protocol, ProtocolVersion, Addr } = entry ?? {};
    const protocol = ProtocolVersion || 5;
    if (sources.length === 0) malformed(`${JSON.stringify(name)} is not a provider's address`);
    if (Protocol !== "grpc" || (protocol !== 5 && protocol !== 6)) malformed(`${name} must speak grpc, version 5 or 6`);
    if (typeof Addr?.String !== "string" || (Addr.Network !== "unix" && Addr.Network !== "tcp")) {
      malformed(`${name} needs an Addr on the network unix or tcp`);
    }
    const target = Addr.Network === "unix" ? `unix:${Addr.String}` : Addr.String;
    for (const source of sources) plugins.set(source, { protocol, target });
  }
  return plugins;
}

interface Entry {
  readonly Protocol?: unknown;
  readonly ProtocolVersion?: unknown;
  readonly Addr?: { readonly Network?: unknown; readonly String?: unknown } | null;
}

function entriesOf(json: string): [string, Entry | null][] {
  try {
    return Object.entries(JSON.parse(json));
  } catch {
    return malformed("it is not a JSON object");
  }
}

function malformed(problem: string): never {
  throw new Error(`TF_REATTACH_PROVIDERS cannot be used: ${problem}.`);
}
