import type { DescMessage } from "@bufbuild/protobuf";
import { NoLastingDirectory } from "../../../backends/index.js";
import { type Configuration, providerRequirements } from "../../../config/index.js";
import { type Diagnostic, type Diagnostics, hasErrors } from "../../../diagnostics/index.js";
import {
  GetLocksResponseSchema,
  InstallResponseSchema,
  LockProvidersResponseSchema,
} from "../../../gen/furrow/v1/dependency_pb.js";
import * as installer from "../../../install/index.js";
import { readState } from "../../../runs/index.js";
import { EMPTY_STATE, type State } from "../../../state/index.js";
import type { JobInput, StateSource } from "../../jobs.js";
import { installEventToWire, installSummaryToWire, locksToWire, type WireInstallEvent } from "../../wire/install.js";
import { loadFromDisk, readFromDisk, registryKeptBy } from "../configuration.js";
import { projectOf } from "../providers.js";
import { reasonsFor, refuseIfErrors } from "../refusal.js";
import { holderOf } from "../states.js";
import type { Task } from "../task.js";
import { variableSources } from "../variables.js";
import { ensureBackend } from "./backend.js";

export async function install(task: Task, input: JobInput<"install">): Promise<void> {
  const { report, emit, finish } = eventsOf(task, InstallResponseSchema);
  const { upgrade } = input;
  const { signal } = task.link;
  try {
    const variables = input.variables.length > 0 ? variableSources(task, input.variables) : undefined;
    if (!input.skipModules) {
      const load: installer.Load = (visit, diagnostics) => void readFromDisk(task, diagnostics, { variables, visit });
      refuseIfErrors(await installer.installModules(projectOf(task, new Map()), { load, upgrade, emit, signal }));
    }
    const warnings: Diagnostics = [];
    const { configuration } = loadFromDisk(task, warnings, variables);
    report(warnings);
    if (input.modulesOnly) return finish({ diagnostics: [], providers: [], lockFile: "unchanged" });
    const state = input.skipBackend ? EMPTY_STATE : await storedState(task, input.state, configuration);
    const stored = new Set(Array.from(state.objects.values(), ({ provider }) => provider.source));
    const kept = registryKeptBy(new Set([...stored, ...installer.lockedSources(task.site.directory)]), configuration);
    const requirements = providerRequirements(
      kept ? loadFromDisk(task, [], variables, kept).configuration : configuration,
    );
    for (const source of stored) requirements.set(source, requirements.get(source) ?? []);

    const { readonlyLockFile, pluginDirectories } = input;
    const options = { upgrade, readonlyLockFile, pluginDirectories, emit, signal };
    finish(await installer.installProviders(projectOf(task, requirements), options));
  } catch (thrown) {
    report(reasonsFor(thrown));
  }
}

export async function lockProviders(task: Task, input: JobInput<"lockProviders">): Promise<void> {
  const { report, emit, finish } = eventsOf(task, LockProvidersResponseSchema);
  try {
    const project = projectOf(task, providerRequirements(loadFromDisk(task, []).configuration));
    finish(await installer.lockProviders(project, { ...input, emit, signal: task.link.signal }));
  } catch (thrown) {
    report(reasonsFor(thrown));
  }
}

export function getLocks(task: Task): Promise<void> {
  return task.answer(GetLocksResponseSchema, async (send) => {
    const diagnostics: Diagnostics = [];
    const { providers, text } = await installer.readLockFile(task.site.directory, diagnostics);
    send({ providers: locksToWire(providers.values()), text, diagnostics: diagnostics.map(task.toWire) });
  });
}

async function storedState(task: Task, source: StateSource, { module }: Configuration): Promise<State> {
  try {
    if (source.kind === "backend" && source.path === undefined) await ensureBackend(task, module.backend);
    return await readState(await holderOf(task, source, module.backend), task.job.id, []);
  } catch (thrown) {
    // The state of an upload comes with each request.
    if (thrown instanceof NoLastingDirectory) return EMPTY_STATE;
    throw thrown;
  }
}

interface Events {
  report(diagnostics: readonly Diagnostic[]): void;
  emit(event: installer.InstallEvent): void;
  finish(result: installer.InstallResult): void;
}

function eventsOf(task: Task, schema: typeof InstallResponseSchema | typeof LockProvidersResponseSchema): Events {
  const send = (event: WireInstallEvent): void => task.send<DescMessage>(schema, { event });
  const report: Events["report"] = (diagnostics) => {
    for (const value of diagnostics.map(task.toWire)) send({ case: "diagnostic", value });
  };
  return {
    report,
    emit: (event) => send(installEventToWire(event)),
    finish(result) {
      report(result.diagnostics);
      if (!hasErrors(result.diagnostics)) send({ case: "summary", value: installSummaryToWire(result) });
    },
  };
}
