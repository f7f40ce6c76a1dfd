import { displayProvider, type ProviderSource } from "../../addresses/index.js";
import { allModules, type Configuration } from "../../config/index.js";
import { error, type Range } from "../../diagnostics/index.js";
import type { CommonEvent } from "../../plan/index.js";
import { ProviderUnavailable } from "../../providers/index.js";
import type { ProviderSchema } from "../../schema/index.js";
import { kindOfState, type State } from "../../state/index.js";
import type { EngineContext, Facilities } from "../context.js";
import { Limiter } from "./limiter.js";
import { ProviderSessions } from "./provider-sessions.js";
import { Reporter, succeeds } from "./reporter.js";

/** What the walks of one validation, plan or apply share. */
export class Run {
  readonly reporter: Reporter;
  readonly limiter: Limiter;
  readonly sessions: ProviderSessions;
  readonly schemas = new Map<ProviderSource, ProviderSchema>();
  readonly facilities: Facilities;
  /** In any one of its walks. */
  mostInstances = 0;

  constructor(
    readonly context: EngineContext,
    readonly emit: (event: CommonEvent) => void,
  ) {
    this.reporter = new Reporter((diagnostic) => emit({ kind: "diagnostic", diagnostic }));
    this.facilities = context.embedding?.facilities ?? facilitiesFor(context);
    this.limiter = this.facilities.limiter;
    this.sessions = this.facilities.sessions;
  }

  /** Does the run's work until it ends, halts or is cancelled, and then ends the providers. */
  async perform(work: () => Promise<void>): Promise<void> {
    const { signal, embedding } = this.context;
    if (embedding) return void (await succeeds(work()));
    const cancel = (): void => {
      this.stopStarting();
      void this.sessions.stop();
    };
    if (signal.aborted) cancel();
    signal.addEventListener("abort", cancel);
    try {
      await succeeds(work());
      if (signal.aborted) this.reporter.add([error("Run cancelled", "It was stopped before it had finished.")]);
    } finally {
      signal.removeEventListener("abort", cancel);
      await this.sessions.close();
    }
  }

  /** Operations in flight go on. */
  stopStarting(): void {
    this.facilities.stopper.abort();
  }

  get stopped(): boolean {
    return this.facilities.stopper.signal.aborted;
  }

  /** Halts if a module is given a stack's state, or a stack a module's. Either would find all its objects missing. */
  checkKindOf(state: State): void {
    const [kind, isStack] = [kindOfState(state), this.context.configuration.stack !== undefined];
    if (kind === undefined || (kind === "stack") === isStack) return;
    const detail = isStack
      ? 'This is a stack, and the state is a root module\'s. Bring its objects in with "furrow stack migrate".'
      : "This is a root module, and the state is a stack's. Use it with that stack.";
    throw this.reporter.halt(error("Wrong kind of state", detail));
  }

  /** Loads the schema of every provider that the configuration or the state names, and halts if one is missing. */
  async loadSchemas(state?: State): Promise<void> {
    if (state) this.checkKindOf(state);
    const wanted = requiredSources(this.context.configuration);
    for (const { provider, address } of state?.objects.values() ?? []) {
      if (address.resource.mode === "managed" && !wanted.has(provider.source)) wanted.set(provider.source, undefined);
    }
    await this.limiter.each([...wanted], async ([source, range]) => {
      this.schemas.set(source, await this.available(source, range, this.context.providers.schema(source)));
    });
  }

  /** Turns a provider's failure to start into a diagnostic, and halts. */
  async available<T>(source: ProviderSource, range: Range | undefined, work: Promise<T>): Promise<T> {
    try {
      return await work;
    } catch (thrown) {
      if (!(thrown instanceof ProviderUnavailable)) throw thrown;
      throw this.reporter.halt(error(`Provider ${displayProvider(source)} is not available`, thrown.message, range));
    }
  }
}

function facilitiesFor({ parallelism, providers }: EngineContext): Facilities {
  const stopper = new AbortController();
  return {
    stopper,
    census: { total: 0 },
    limiter: new Limiter(parallelism, stopper.signal),
    sessions: new ProviderSessions(providers),
  };
}

/** Each provider, with a place that asks for it. */
function requiredSources(root: Configuration): Map<ProviderSource, Range | undefined> {
  const sources = new Map<ProviderSource, Range | undefined>();
  for (const { module } of allModules(root)) {
    for (const { source, range } of module.requiredProviders.values())
      sources.set(source, sources.get(source) ?? range);
    for (const { providerSource, range } of module.resources.values()) {
      sources.set(providerSource, sources.get(providerSource) ?? range);
    }
  }
  return sources;
}
