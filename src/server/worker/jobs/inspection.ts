import type { ProviderSource } from "../../../addresses/index.js";
import {
  allModules,
  type Configuration,
  formatVersionConstraints,
  type Module,
  parseVersionConstraints,
  providerRequirements,
} from "../../../config/index.js";
import { type Diagnostics, error } from "../../../diagnostics/index.js";
import * as engine from "../../../engine/index.js";
import { GetGraphResponseSchema } from "../../../gen/furrow/v1/configuration_pb.js";
import {
  GetProviderSchemasResponseSchema,
  GetRequirementsResponseSchema,
} from "../../../gen/furrow/v1/dependency_pb.js";
import { renderDot, schemasJson } from "../../../render/index.js";
import { readState } from "../../../runs/index.js";
import type { State } from "../../../state/index.js";
import { compareText, sortedByKey } from "../../../values/index.js";
import type { JobInput, StateSource } from "../../jobs.js";
import { loadFromDisk } from "../configuration.js";
import { engineContext } from "../engine-context.js";
import { listPieces, textPieces } from "../pieces.js";
import { loadSchemas, withProviders } from "../providers.js";
import { Refusal } from "../refusal.js";
import { holderOf, workspaceOf } from "../states.js";
import type { Task } from "../task.js";

/** A configuration and its state, as they are without any variable being given. */
interface Project {
  readonly configuration: Configuration;
  readonly hasFiles: boolean;
  readonly state: State;
  readonly warnings: Diagnostics;
}

export function getGraph(task: Task, input: JobInput<"getGraph">): Promise<void> {
  return task.answer(GetGraphResponseSchema, async (send) => {
    const { configuration, state, warnings } = await loadProject(task, input.state);
    const workspace = await workspaceOf(task);
    const { resources, diagnostics } = await withProviders(task, providerRequirements(configuration), ({ host }) =>
      engine.resourceGraph(engineContext(task, { configuration, providers: host, workspace }), state),
    );
    send({ diagnostics: [...warnings, ...diagnostics].map(task.toWire) });
    if (!resources) return;
    if (input.dot) {
      for (const dot of textPieces(renderDot(resources))) send({ dot });
      return;
    }
    const nodes = resources.map(({ address, module, dependencies }) => ({
      address,
      module,
      dependencies: [...dependencies],
    }));
    const sizeOf = ({ address, dependencies }: (typeof nodes)[number]): number =>
      address.length + dependencies.join().length;
    for (const piece of listPieces(nodes, sizeOf)) send({ nodes: piece });
  });
}

export function getRequirements(task: Task, input: JobInput<"getRequirements">): Promise<void> {
  return task.answer(GetRequirementsResponseSchema, async (send) => {
    const { configuration, hasFiles, state, warnings } = await loadProject(task, input.state);
    if (!hasFiles) throw new Refusal([error("No configuration files", "The directory has no .tf or .tf.json file.")]);
    const modules = allModules(configuration)
      .sort((a, b) => compareText(a.path, b.path))
      .map(({ path, directory, module }) => ({ path, directory, providers: requirementsOf(module) }));
    send({
      modules,
      stateProviders: [...providersOf(state)].sort(compareText),
      diagnostics: warnings.map(task.toWire),
    });
  });
}

export function getProviderSchemas(task: Task, input: JobInput<"getProviderSchemas">): Promise<void> {
  return task.answer(GetProviderSchemasResponseSchema, async (send) => {
    const { configuration, state } = await loadProject(task, input.state);
    const sources = providersOf(state);
    for (const { module } of allModules(configuration)) {
      for (const { source } of module.requiredProviders.values()) sources.add(source);
    }
    const schemas = await loadSchemas(task, providerRequirements(configuration), sources);
    for (const json of textPieces(schemasJson(schemas))) send({ json });
  });
}

async function loadProject(task: Task, source: StateSource): Promise<Project> {
  const warnings: Diagnostics = [];
  const { configuration, snapshot } = loadFromDisk(task, warnings);
  const state = await readState(await holderOf(task, source, configuration.module.backend), task.job.id, []);
  return { configuration, hasFiles: snapshot.size > 0, state, warnings };
}

function providersOf({ objects }: State): Set<ProviderSource> {
  return new Set(Array.from(objects.values(), ({ provider }) => provider.source));
}

/** One for each provider, though a module may know it by several names. */
function requirementsOf({ requiredProviders }: Module): { source: ProviderSource; constraints: string }[] {
  const written = new Map<ProviderSource, readonly string[]>();
  for (const { source, constraints } of requiredProviders.values()) {
    written.set(source, [...(written.get(source) ?? []), ...constraints]);
  }
  return Array.from(sortedByKey(written), ([source, texts]) => ({
    source,
    constraints: formatVersionConstraints(texts.flatMap((text) => parseVersionConstraints(text) ?? [])),
  }));
}
