import { parseModuleInstance, parseResourceInstance, parseTarget } from "../../src/addresses/index.js";
import { resolveVariables } from "../../src/config/index.js";
import * as engine from "../../src/engine/index.js";
import { parseExpression } from "../../src/hcl/index.js";
import { EMPTY_STATE, type State } from "../../src/state/index.js";
import { configurationOf, type Files, placeOf } from "./configuration.js";

const noFiles = {
  readFile: () => undefined,
  fileKind: () => undefined,
  listDirectory: () => undefined,
  rootDirectory: "/project",
  homeDirectory: undefined,
  now: () => new Date(),
};

/** A configuration and its state, driven through the engine's entry points. */
export class EngineDriver {
  state: State = EMPTY_STATE;
  configuration;
  /** Every entry that an apply has appended. */
  readonly journal = [];

  /** What plans, applies and evaluates. A stack has the same entry points. */
  protected readonly engine = engine;

  constructor(readonly providers) {}

  /** Replaces the configuration. */
  write(files: Files) {
    this.configuration = configurationOf(files);
    return this;
  }

  async validate() {
    return (await engine.validate(this.context({}))).map(
      (diagnostic) => `${placeOf(diagnostic)} ${diagnostic.summary}`,
    );
  }

  async plan(options = {}) {
    const events = [];
    const made = await this.engine.plan(this.context(options), {
      mode: "normal",
      refresh: true,
      generateConfig: false,
      ...options,
      state: this.state,
      variables: this.#variables(options),
      targets: (options.targets ?? []).map(parseTarget),
      excludes: (options.excludes ?? []).map(parseTarget),
      replace: (options.replace ?? []).map(parseResourceInstance),
      emit: (event) => events.push(event),
    });
    const changes = made.changes.filter(({ action }) => action !== "no-op");
    const actions = changes.map(
      ({ action, address, deposedKey }) => `${action} ${address.text}${deposedKey ? " (deposed)" : ""}`,
    );
    return { plan: made, actions, ...digest(events) };
  }

  /** Plans and applies. The plan must succeed. */
  async apply(options = {}) {
    const planned = await this.plan(options);
    if (planned.plan.errored)
      throw new Error(JSON.stringify(planned.diagnostics.map(({ summary, detail }) => [summary, detail])));
    return { ...planned, ...(await this.applyPlan(planned.plan, options)) };
  }

  async applyPlan(saved, options = {}) {
    const events = [];
    const { state } = await this.engine.apply(this.context(options), {
      plan: saved,
      variables: this.#variables(options),
      journal: options.journal ?? { append: async (entry) => void this.journal.push(entry) },
      emit(event) {
        events.push(event);
        options.onEvent?.(event);
      },
    });
    this.state = state;
    return digest(events);
  }

  async import(address, id, options = {}) {
    const events = [];
    const { state } = await engine.importInstance(this.context(options), {
      state: this.state,
      address: parseResourceInstance(address),
      id,
      variables: this.#variables(options),
      journal: { append: async (entry) => void this.journal.push(entry) },
      emit: (event) => events.push(event),
    });
    this.state = state;
    return digest(events);
  }

  /** Evaluates against the state, or against `options.plan`. */
  inspect(expressions, options = {}) {
    return this.engine.inspect(this.context(options), {
      against: options.plan ? { plan: options.plan } : { state: this.state },
      variables: this.#variables(options),
      module: options.module && parseModuleInstance(options.module),
      expressions: expressions.map((text) => parseExpression({ name: "input", text }, [])),
    });
  }

  explain(made, address) {
    return engine.explain(this.context({}), made, parseTarget(address));
  }

  /** The stored objects, with deposed keys left out. */
  stored() {
    const label = ({ address, deposedKey, tainted }) =>
      `${address.text}${deposedKey ? " (deposed)" : ""}${tainted ? " (tainted)" : ""}`;
    return [...this.state.objects.values()].map(label).sort();
  }

  attributes(address) {
    return JSON.parse(this.state.objects.get(address).attributes.json);
  }

  #variables({ variables = {} }) {
    const sources = Object.entries(variables).map(([name, value]) => ({
      kind: "json",
      name,
      json: JSON.stringify(value),
    }));
    return resolveVariables(this.configuration.module, sources, []);
  }

  context({ parallelism = 10, signal = new AbortController().signal, commands = undefined } = {}) {
    const common = { providers: this.providers, host: noFiles, workingDirectory: "/project", workspace: "default" };
    return { ...common, configuration: this.configuration, commands, parallelism, signal };
  }
}

function digest(events) {
  const diagnostics = events.flatMap((event) => (event.kind === "diagnostic" ? event.diagnostic : []));
  const summaries = (wanted) => diagnostics.filter(({ severity }) => severity === wanted).map(({ summary }) => summary);
  return { events, diagnostics, errors: summaries("error"), warnings: summaries("warning") };
}
