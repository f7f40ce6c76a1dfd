import { join } from "node:path";
import { displayProvider, type ProviderSource } from "../../addresses/index.js";
import { readRemoteOutputs } from "../../backends/index.js";
import { type Configuration, providerRequirements } from "../../config/index.js";
import { isReserved, isUsual } from "../../confinement/index.js";
import { type Diagnostic, type Diagnostics, error, messageOf } from "../../diagnostics/index.js";
import { createLocator, FileHashes, overrideWarnings, type Project } from "../../install/index.js";
import type { ProviderBuild } from "../../plan/index.js";
import {
  createProviderHost,
  type Environment,
  type ProviderBinary,
  type ProviderHost,
  type ProviderHostOptions,
  SchemaCache,
} from "../../providers/index.js";
import type { ProviderSchemas } from "../../schema/index.js";
import type { Job } from "../jobs.js";
import { backendOptions } from "./backend-options.js";
import { ProviderCalls } from "./provider-calls.js";
import type { Task } from "./task.js";

export type Requirements = Project["requirements"];

export interface Providers {
  readonly host: ProviderHost;
  /** The plugins that have been found so far. */
  readonly builds: ReadonlyMap<ProviderSource, ProviderBuild>;
  /** Reports each provider that is not installed as exactly this build. */
  verify(builds: ReadonlyMap<ProviderSource, ProviderBuild>, diagnostics: Diagnostics): Promise<void>;
}

const INSTALLER_VARIABLE = /^(HOME|TMPDIR|FURROW_DEFAULT_REGISTRY|TF_(TOKEN|REGISTRY)_.*)$/;

/** They last as long as the thread, which serves one daemon and so one home. */
let caches: { readonly hashes: FileHashes; readonly schemas: SchemaCache } | undefined;

export function projectOf(task: Task, requirements: Requirements): Project {
  const { hashes } = cachesOf(task);
  return {
    directory: task.site.directory,
    environment: installerEnvironment(task.job),
    boundary: task.boundary,
    maxDownloadMb: task.job.limits["max-download-mb"],
    requirements,
    hashes,
    cacheDirectory: cacheDirectoryOf(task),
  };
}

export function developmentWarnings(task: Task, configuration: Configuration): Promise<Diagnostic[]> {
  return overrideWarnings(projectOf(task, providerRequirements(configuration)));
}

/** The providers are closed when the work ends. */
export async function withProviders<T>(
  task: Task,
  requirements: Requirements,
  work: (providers: Providers) => Promise<T>,
): Promise<T> {
  const { call } = task.link;
  const find = createLocator(projectOf(task, requirements));
  const found = new Map<ProviderSource, ProviderBinary>();
  // Once each, so that the binary that is verified is the one that is run.
  const locate = async (source: ProviderSource): Promise<ProviderBinary> => {
    const binary = found.get(source) ?? (await find(source));
    found.set(source, binary);
    return binary;
  };
  const verify: Providers["verify"] = async (builds, diagnostics) => {
    for (const [source, planned] of builds) {
      const problem = await locate(source).then((binary) => differenceOf(planned, binary), messageOf);
      if (problem) diagnostics.push(error(`The plan needs another build of ${displayProvider(source)}`, problem));
    }
  };
  const host = createProviderHost({
    locate,
    schemas: schemasOf(task),
    readRemoteState: (request) => readRemoteOutputs(backendOptions(task, undefined), request),
    processes: {
      launch: (binary, needsSchemaCall) => call("launch", binary, needsSchemaCall),
      release: (id) => call("release", id),
      explain: (id) => call("explain", id),
    },
  });
  const calls = task.job.isObserved ? new ProviderCalls(task) : undefined;
  try {
    return await work({ host: calls?.observing(host) ?? host, builds: found, verify });
  } finally {
    calls?.flush();
    await host.close();
  }
}

export function loadSchemas(
  task: Task,
  requirements: Requirements,
  sources: Iterable<ProviderSource>,
): Promise<ProviderSchemas> {
  const wanted = new Map(Array.from(sources, (source) => [source, requirements.get(source) ?? []]));
  return withProviders(task, wanted, async ({ host }) => {
    const loading = Array.from(wanted.keys(), async (source) => [source, await host.schema(source)] as const);
    return new Map(await Promise.all(loading));
  });
}

/** The installer hands its environment to git and other programs, so of a confined caller's it gets only its own. */
function installerEnvironment({ environment, confinement }: Job): Environment {
  if (!confinement) return environment;
  const isWanted = (name: string): boolean => Object.hasOwn(confinement.passed, name) || INSTALLER_VARIABLE.test(name);
  return Object.fromEntries(Object.entries(environment).filter(([name]) => isWanted(name)));
}

function differenceOf(planned: ProviderBuild, installed: ProviderBuild): string | undefined {
  if (planned.hash === installed.hash) return undefined;
  const other = installed.version === planned.version ? "a different binary of that version" : installed.version;
  return `It was made with version ${planned.version}, and ${other} is installed. Plan again, or install that build.`;
}

/** A variable can change a provider's schema, so a confined caller who sets an unusual one shares schemas with nobody. */
function schemasOf(task: Task): ProviderHostOptions["schemas"] {
  const { schemas } = cachesOf(task);
  const { confinement, environment, owner } = task.job;
  const isOwn = (name: string): boolean =>
    !isUsual(name) && !isReserved(name) && !Object.hasOwn(confinement?.passed ?? {}, name);
  if (!confinement || !Object.keys(environment).some(isOwn)) return schemas;
  return {
    get: (hash) => schemas.get(`${hash} ${owner}`),
    set: (hash, schema) => schemas.set(`${hash} ${owner}`, schema),
  };
}

function cacheDirectoryOf({ job }: Task): string {
  return join(job.home, "cache");
}

function cachesOf(task: Task): NonNullable<typeof caches> {
  const directory = cacheDirectoryOf(task);
  caches ??= { hashes: new FileHashes(directory), schemas: new SchemaCache(directory) };
  return caches;
}
