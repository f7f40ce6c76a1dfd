import { setImmediate } from "node:timers/promises";
import { BUILT_IN_PROVIDER, displayProvider, type ProviderSource } from "../../../addresses/index.js";
import { allModules, type Configuration, providerRequirements, type ReachedCall } from "../../../config/index.js";
import { type Diagnostics, type Range, warning } from "../../../diagnostics/index.js";
import { asCalled, Sources, schemaOnlyHost } from "../../../editor/index.js";
import type { EngineContext } from "../../../engine/index.js";
import { lockedSources } from "../../../install/index.js";
import { type ProviderHost, ProviderUnavailable } from "../../../providers/index.js";
import type { ProviderSchema, ProviderSchemas } from "../../../schema/index.js";
import { filesOf, readFromDisk, registryKeptBy } from "../configuration.js";
import { engineContext } from "../engine-context.js";
import { withProviders } from "../providers.js";
import { Refusal } from "../refusal.js";
import { workspaceOf } from "../states.js";
import type { Task } from "../task.js";

/** A configuration as it is while someone types, with the schemas that there are. */
export interface Session {
  readonly sources: Sources;
  readonly schemas: ProviderSchemas;
  /** It can neither start a plugin nor run a command. */
  readonly context: EngineContext;
  /** From loading, and about what is not installed. */
  readonly diagnostics: Diagnostics;
}

/** Reads as much as it can. A module that is not installed is only a warning. */
export function readSources(task: Task, diagnostics: Diagnostics = [], registry?: string): Sources {
  const own: Diagnostics = [];
  const visit = ({ call, directory }: ReachedCall): true => {
    const detail = `Its inputs and outputs are not checked. Run "furrow init" to install it.`;
    if (directory === undefined) own.push(warning(`module.${call.name} is not installed`, detail, call.sourceRange));
    return true;
  };
  const loaded = readFromDisk(task, own, { registry, visit });
  const kept = !registry && registryKeptBy(lockedSources(task.site.directory), loaded.configuration);
  if (kept) return readSources(task, diagnostics, kept);
  for (const diagnostic of own) diagnostics.push(diagnostic);
  return new Sources(loaded, filesOf(task));
}

export async function withSession<T>(task: Task, work: (session: Session) => Promise<T>): Promise<T> {
  await stopIfAborted(task);
  const diagnostics: Diagnostics = [];
  const sources = readSources(task, diagnostics);
  const { root } = sources;
  const workspace = await workspaceOf(task);
  return withProviders(task, providerRequirements(root), async ({ host }) => {
    // A first schema is read to its end even after an abort, or it would never reach the cache while someone types.
    const schemas = await installedSchemas(host, root, diagnostics);
    await stopIfAborted(task);
    const base = engineContext(task, { configuration: root, providers: schemaOnlyHost(host), workspace });
    return work({ sources, schemas, diagnostics, context: { ...base, ...asCalled(root), commands: undefined } });
  });
}

/** An abort is a message, which the thread sees only if it yields. */
export async function stopIfAborted(task: Task): Promise<void> {
  await setImmediate();
  if (task.link.signal.aborted) throw new Refusal([]);
}

async function installedSchemas(
  host: ProviderHost,
  root: Configuration,
  diagnostics: Diagnostics,
): Promise<ProviderSchemas> {
  const schemas = new Map<ProviderSource, ProviderSchema>();
  const loading = [BUILT_IN_PROVIDER, ...providerRequirements(root).keys()].map(async (source) => {
    try {
      schemas.set(source, await host.schema(source));
    } catch (thrown) {
      if (!(thrown instanceof ProviderUnavailable)) throw thrown;
      const summary = `The blocks of ${displayProvider(source)} are not checked`;
      diagnostics.push(warning(summary, thrown.message, firstMention(root, source)));
    }
  });
  await Promise.all(loading);
  return schemas;
}

function firstMention(root: Configuration, wanted: ProviderSource): Range | undefined {
  return allModules(root)
    .flatMap(({ module }) => [
      ...[...module.requiredProviders.values(), ...module.providers.values()].filter(({ source }) => source === wanted),
      ...[...module.resources.values()].filter(({ providerSource }) => providerSource === wanted),
    ])
    .find(({ range }) => range)?.range;
}
