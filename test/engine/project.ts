import { parseResourceInstance, parseTarget } from "../../src/addresses/index.js";
import { resolveVariables } from "../../src/config/index.js";
import { apply, plan, validate } from "../../src/engine/index.js";
import { EMPTY_STATE, type State } from "../../src/state/index.js";
import { unmarkedDeep } from "../../src/values/index.js";
import { openRun, plain } from "../providers/harness.js";
import { configurationOf, type Files, placeOf } from "../support/configuration.js";
import { requireFake } from "../support/test-provider.mjs";

const noFiles = {
  readFile: () => undefined,
  fileKind: () => undefined,
  listDirectory: () => undefined,
  rootDirectory: "/project",
  homeDirectory: undefined,
  now: () => new Date(),
};

/** A configuration, its state and a cloud, driven through the engine's entry points with the real test provider. */
export class Project {
  state: State = EMPTY_STATE;
  /** Every entry that an apply has appended. */
  readonly journal = [];
  readonly cloud;
  readonly #host;
  #configuration;
  #usesFake = false;

  constructor(files: Files = "", options = {}) {
    ({ host: this.#host, cloud: this.cloud } = openRun(options));
    this.write(files);
  }

  /** Replaces the configuration. The test provider is declared in each module, and configured unless `provider.tf` is given. */
  write(files: Files) {
    const own = typeof files === "string" ? { "main.tf": files } : files;
    this.#usesFake ||= Object.values(own).some((text) => text.includes("fake"));
    if (!this.#usesFake) return this.#load(own);
    const folders = Object.keys(own).map((path) => path.replace(/[^/]*$/, ""));
    const versions = Object.fromEntries(folders.map((folder) => [`${folder}versions.tf`, requireFake(6)]));
    return this.#load({ ...versions, "provider.tf": this.cloud.providerBlock(), ...own });
  }

  #load(files) {
    this.#configuration = configurationOf(files);
    return this;
  }

  async validate() {
    return (await validate(this.#context({}))).map((diagnostic) => `${placeOf(diagnostic)} ${diagnostic.summary}`);
  }

  async plan(options = {}) {
    const events = [];
    const made = await plan(this.#context(options), {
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

  /** `operations` lists the cloud's changes in this apply, in the order in which they ended. */
  async applyPlan(saved, options = {}) {
    const events = [];
    const before = this.cloud.changes().length;
    const { state } = await apply(this.#context(options), {
      plan: saved,
      variables: this.#variables(options),
      journal: options.journal ?? { append: async (entry) => void this.journal.push(entry) },
      emit: (event) => events.push(event),
    });
    this.state = state;
    return { ...digest(events), operations: this.cloud.changes().slice(before) };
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

  outputs() {
    return Object.fromEntries([...this.state.outputs].map(([name, { value }]) => [name, plain(unmarkedDeep(value))]));
  }

  #variables({ variables = {} }) {
    const sources = Object.entries(variables).map(([name, value]) => ({
      kind: "json",
      name,
      json: JSON.stringify(value),
    }));
    return resolveVariables(this.#configuration.module, sources, []);
  }

  #context({ parallelism = 10, signal = new AbortController().signal, commands = undefined }) {
    const common = { providers: this.#host, host: noFiles, workingDirectory: "/project", workspace: "default" };
    return { ...common, configuration: this.#configuration, commands, parallelism, signal };
  }
}

function digest(events) {
  const diagnostics = events.flatMap((event) => (event.kind === "diagnostic" ? event.diagnostic : []));
  const summaries = (wanted) => diagnostics.filter(({ severity }) => severity === wanted).map(({ summary }) => summary);
  return { events, diagnostics, errors: summaries("error"), warnings: summaries("warning") };
}

/** A `fake_object` block whose object has the block's name. */
export function object(name, body = "") {
  return `resource "fake_object" "${name}" {\n  name = "${name}"\n  ${body}\n}\n`;
}
