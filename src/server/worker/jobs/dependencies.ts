import { NoLastingDirectory } from "../../../backends/index.js";
import { allModules, type Configuration, providerRequirements, sourceKind } from "../../../config/index.js";
import { type Diagnostic, type Diagnostics, error, hasErrors } from "../../../diagnostics/index.js";
import {
  GetLocksResponseSchema,
  InstallResponseSchema,
  InstallStep,
  LockFileChange,
} from "../../../gen/furrow/v1/dependency_pb.js";
import { type InstallEvent, installProviders, type LockedProvider, readLockFile } from "../../../install/index.js";
import { readState } from "../../../runs/index.js";
import { EMPTY_STATE, type State } from "../../../state/index.js";
import { compareText } from "../../../values/index.js";
import type { JobInput, StateSource } from "../../jobs.js";
import { loadFromDisk } from "../configuration.js";
import { projectOf } from "../providers.js";
import { reasonsFor, refuseIfErrors } from "../refusal.js";
import { holderOf } from "../states.js";
import type { Task } from "../task.js";

const STEPS = {
  finding: InstallStep.FINDING,
  reused: InstallStep.REUSED,
  installing: InstallStep.INSTALLING,
  installed: InstallStep.INSTALLED,
} as const;

const LOCK_FILE_CHANGES = {
  unchanged: LockFileChange.UNCHANGED,
  created: LockFileChange.CREATED,
  updated: LockFileChange.UPDATED,
} as const;

export async function install(task: Task, input: JobInput<"install">): Promise<void> {
  const report = (diagnostics: readonly Diagnostic[]): void => {
    for (const value of diagnostics.map(task.toWire))
      task.send(InstallResponseSchema, { event: { case: "diagnostic", value } });
  };
  const emit = ({ kind, ...progress }: InstallEvent): void =>
    task.send(InstallResponseSchema, { event: { case: "progress", value: { ...progress, step: STEPS[kind] } } });

  try {
    const warnings: Diagnostics = [];
    const { configuration } = loadFromDisk(task, warnings);
    report(warnings);
    if (input.modulesOnly) {
      if (input.upgrade) refuseIfErrors(fetchedModules(configuration));
      const value = { lockFile: LockFileChange.UNCHANGED };
      return task.send(InstallResponseSchema, { event: { case: "summary", value } });
    }
    const requirements = new Map<string, readonly string[]>(providerRequirements(configuration));
    const state = input.skipBackend ? EMPTY_STATE : await storedState(task, input.state, configuration);
    for (const { provider } of state.objects.values())
      requirements.set(provider.source, requirements.get(provider.source) ?? []);

    const { diagnostics, providers, lockFile } = await installProviders(projectOf(task, requirements), {
      upgrade: input.upgrade,
      readonlyLockFile: input.readonlyLockFile,
      pluginDirectories: input.pluginDirectories.length > 0 ? input.pluginDirectories : undefined,
      emit,
      signal: task.link.signal,
    });
    report(diagnostics);
    if (hasErrors(diagnostics)) return;
    const value = { providers: locksToWire(providers), lockFile: LOCK_FILE_CHANGES[lockFile] };
    task.send(InstallResponseSchema, { event: { case: "summary", value } });
  } catch (thrown) {
    report(reasonsFor(thrown));
  }
}

export function getLocks(task: Task): Promise<void> {
  return task.answer(GetLocksResponseSchema, async (send) => {
    const diagnostics: Diagnostics = [];
    const { providers } = await readLockFile(task.site.directory, diagnostics);
    send({ providers: locksToWire(providers.values()), diagnostics: diagnostics.map(task.toWire) });
  });
}

/** An error for each module that an update would have to download. */
function fetchedModules(configuration: Configuration): Diagnostic[] {
  const detail = "Furrow does not download modules. Update this one with Terraform.";
  return allModules(configuration)
    .flatMap(({ module }) => [...module.calls.values()])
    .filter(({ source }) => sourceKind(source) !== "local")
    .map(({ sourceRange }) => error("Cannot update the module", detail, sourceRange));
}

async function storedState(task: Task, source: StateSource, { module }: Configuration): Promise<State> {
  try {
    return await readState(await holderOf(task, source, module.backend), task.job.id, []);
  } catch (thrown) {
    // The state of an upload comes with each request.
    if (thrown instanceof NoLastingDirectory) return EMPTY_STATE;
    throw thrown;
  }
}

function locksToWire(locks: Iterable<LockedProvider>): (LockedProvider & { hashes: string[] })[] {
  return Array.from(locks, (lock) => ({ ...lock, hashes: [...lock.hashes] })).sort((a, b) =>
    compareText(a.source, b.source),
  );
}
