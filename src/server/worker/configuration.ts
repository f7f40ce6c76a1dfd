import type { ProviderSource } from "../../addresses/index.js";
import {
  ambientVariableSources,
  type Backend,
  type Configuration,
  type LoadedConfiguration,
  type LoadOptions,
  loadConfiguration,
  type Module,
  providerRequirements,
  type Snapshot,
  treeOf,
  type VariableSource,
  WRONG_LANGUAGE_VERSION,
} from "../../config/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import { createFunctions } from "../../functions/index.js";
import { configuredRegistry, keptRegistry, lockedSources } from "../../install/index.js";
import { refusedProvisioners } from "./commands.js";
import { Files } from "./files.js";
import { refuseIfErrors } from "./refusal.js";
import type { Task } from "./task.js";

export function filesOf(task: Task): Files {
  const { site, job, boundary } = task;
  const bounds = { boundary, maxFileMb: job.limits["max-file-mb"] };
  return new Files(site.directory, job.environment.HOME, site.overlay, bounds);
}

/** Throws a `Refusal` if it has errors, and adds its warnings to `diagnostics`. Module sources may use `variables`. */
export function loadFromDisk(
  task: Task,
  diagnostics: Diagnostics,
  variables?: readonly VariableSource[],
  registry?: string,
): LoadedConfiguration {
  const own: Diagnostics = [];
  const loaded = readFromDisk(task, own, { variables, registry });
  const kept = !registry && registryKeptBy(lockedSources(task.site.directory), loaded.configuration);
  if (kept) return loadFromDisk(task, diagnostics, variables, kept);
  for (const diagnostic of own) diagnostics.push(diagnostic);
  refuseIfErrors(diagnostics);
  return loaded;
}

/** The default registry to load with instead, if a lock file or a state has the configuration's providers on that. */
export function registryKeptBy(
  recorded: ReadonlySet<ProviderSource>,
  configuration: Configuration,
): string | undefined {
  if (recorded.size === 0) return undefined;
  return keptRegistry(configuration.module.registry, new Set(providerRequirements(configuration).keys()), recorded);
}

/** Reads as much as it can, whatever errors it adds to `diagnostics`. */
export function readFromDisk(
  task: Task,
  diagnostics: Diagnostics,
  { variables, registry, visit }: Pick<LoadOptions, "variables" | "registry" | "visit">,
): LoadedConfiguration {
  const host = filesOf(task);
  const { environment } = task.job;
  const configured = configuredRegistry(environment);
  if (!configured) {
    const detail = "FURROW_DEFAULT_REGISTRY must be a host's name, such as registry.opentofu.org.";
    diagnostics.push(error("Invalid default registry", detail));
  }
  const loaded = loadConfiguration(host, diagnostics, {
    registry: registry ?? configured,
    visit,
    dataDirectory: environment.TF_DATA_DIR || undefined,
    variables: variables ?? ambientVariableSources(host, environment, []),
    functions: createFunctions({ host, phase: "validate", planTimestamp: undefined }),
  });
  // Other jobs lead to no apply, and can do their work on such a configuration.
  if (task.job.kind === "validate" || task.job.kind === "plan") {
    for (const refusal of refusedProvisioners(task, loaded.configuration)) diagnostics.push(refusal);
  }
  return loaded;
}

/** The configuration of a saved plan. Its warnings are added to `diagnostics`. */
export function loadFromSnapshot(snapshot: Snapshot, diagnostics: Diagnostics = []): Configuration {
  const { configuration } = loadConfiguration(treeOf(snapshot), diagnostics);
  refuseIfErrors(diagnostics);
  return configuration;
}

/** A state can be read while its configuration has mistakes, unless they may hide where it is. */
export function backendOf(task: Task): Backend | undefined {
  const diagnostics: Diagnostics = [];
  const { backend } = loadRootModule(task, diagnostics);
  if (backend) return backend;
  refuseIfErrors(diagnostics.filter(({ range }) => !range || MAY_NAME_BACKEND.test(range.file.text)));
  return undefined;
}

/** A state can be edited while its configuration has mistakes, but not by a version that `required_version` bars. */
export function checkLanguageVersion(task: Task): void {
  const diagnostics: Diagnostics = [];
  loadRootModule(task, diagnostics);
  refuseIfErrors(diagnostics.filter(({ summary }) => summary === WRONG_LANGUAGE_VERSION));
}

function loadRootModule(task: Task, diagnostics: Diagnostics): Module {
  const files = filesOf(task);
  return loadConfiguration(
    { list: (directory) => (directory === "." ? files.list(directory) : undefined), read: (path) => files.read(path) },
    diagnostics,
  ).configuration.module;
}

const MAY_NAME_BACKEND = /\bterraform"?\s*[{:].*\b(backend\s*"|cloud"?\s*[{:])/s;
