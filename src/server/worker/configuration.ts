import {
  ambientVariableSources,
  type Backend,
  type Configuration,
  type LoadedConfiguration,
  loadConfiguration,
  type Module,
  type Snapshot,
  treeOf,
  type VariableSource,
  WRONG_LANGUAGE_VERSION,
} from "../../config/index.js";
import type { Diagnostics } from "../../diagnostics/index.js";
import { createFunctions } from "../../functions/index.js";
import { Files } from "./files.js";
import { refuseIfErrors } from "./refusal.js";
import type { Task } from "./task.js";

export function filesOf(task: Task): Files {
  return new Files(task.site.directory, task.job.environment.HOME);
}

/** Throws a `Refusal` if it has errors, and adds its warnings to `diagnostics`. Module sources may use `variables`. */
export function loadFromDisk(
  task: Task,
  diagnostics: Diagnostics,
  variables?: readonly VariableSource[],
): LoadedConfiguration {
  const host = filesOf(task);
  const { environment } = task.job;
  const loaded = loadConfiguration(host, diagnostics, {
    dataDirectory: environment.TF_DATA_DIR || undefined,
    variables: variables ?? ambientVariableSources(host, environment, []),
    functions: createFunctions({ host, phase: "validate", planTimestamp: undefined }),
  });
  refuseIfErrors(diagnostics);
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
