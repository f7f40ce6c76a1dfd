import { parseModuleInstance, parseResourceInstance, parseTarget } from "../../src/addresses/index.js";
import { resolveVariables } from "../../src/config/index.js";
import { parseExpression } from "../../src/hcl/index.js";
import { decodePlan, encodePlan } from "../../src/plan/index.js";
import * as stacks from "../../src/stacks/index.js";
import { EMPTY_STATE, StateDraft, stateFromRecords, statesEqual, stateToRecords } from "../../src/state/index.js";
import { openRun, plain } from "../providers/harness.js";
import { configurationOf } from "../support/configuration.js";
import { requireFake } from "../support/test-provider.mjs";

const noFiles = { readFile() {}, fileKind() {}, listDirectory() {}, rootDirectory: "/stack", now: () => new Date() };

export const MODULES = {
  // One object of the built-in provider.
  "node/main.tf": `
    variable "value" { default = "x" }
    resource "terraform_data" "this" { input = var.value }
    output "value" { value = terraform_data.this.output }`,
  "empty/main.tf": `
    variable "value" { default = "x" }
    output "value" { value = var.value }`,
  // One object in the test provider's cloud.
  "cloud/main.tf": `${requireFake(6)}
    variable "name" {}
    variable "value" { default = null }
    resource "fake_object" "this" {
      name  = var.name
      value = var.value
    }
    output "id" { value = fake_object.this.id }`,
};

export const REQUIRE_FAKE =
  'required_providers {\n fake = { source = "furrow.test/testing/fake", version = "6.0.0" }\n}\n';

/** A block, with each of these on a line of its own. */
export const block = (header, ...lines) => `${header} {\n${lines.join("\n")}\n}\n`;
export const component = (name, source, ...lines) => block(`component "${name}"`, `source = "./${source}"`, ...lines);

/** A stack and its state. Every plan and state goes through its stored form, and every apply is checked by its journal. */
export class StackProject {
  state = EMPTY_STATE;
  configuration;
  cloud;
  #host;

  constructor(stack, files = {}) {
    ({ host: this.#host, cloud: this.cloud } = openRun());
    this.write(stack, files);
  }

  write(stack, files = {}) {
    this.configuration = configurationOf({ ...MODULES, ...files, "main.tfcomponent.hcl": stack });
    return this;
  }

  /** A provider block for the test provider's cloud. */
  provider(name, { forEach = "", config = "" } = {}) {
    const directory = `directory = ${JSON.stringify(this.cloud.directory)}`;
    return block(`provider "fake" "${name}"`, forEach && `for_each = ${forEach}`, block("config", directory, config));
  }

  context({ parallelism = 10, signal = new AbortController().signal } = {}) {
    const { configuration } = this;
    return {
      configuration,
      providers: this.#host,
      host: noFiles,
      workingDirectory: "/stack",
      workspace: "default",
      parallelism,
      signal,
    };
  }

  async validate() {
    return (await stacks.validate(this.context())).map(({ summary }) => summary);
  }

  async plan(options = {}) {
    const events = [];
    const made = await stacks.plan(this.context(options), {
      mode: "normal",
      refresh: true,
      generateConfig: false,
      excludes: [],
      ...options,
      targets: (options.targets ?? []).map(parseTarget),
      replace: (options.replace ?? []).map(parseResourceInstance),
      state: this.state,
      variables: this.#variables(options),
      emit: (event) => events.push(event),
    });
    const origin = { snapshot: new Map(), providers: new Map(), stateLocation: "", workspace: "default" };
    const { plan } = decodePlan(encodePlan({ plan: made, ...origin }));
    const note = ({ deferred, complete }) => (deferred ? " (deferred)" : complete ? "" : " (partly)");
    return {
      plan,
      components: plan.stack.components.map((change) => `${change.action} ${change.address.text}${note(change)}`),
      deferred: plan.deferred.map(({ reason, change }) => `${reason} ${change.address.text}`),
      ...digest(events),
    };
  }

  /** Plans and applies. The plan must succeed. */
  async apply(options = {}) {
    const planned = await this.plan(options);
    if (planned.plan.errored)
      throw new Error(JSON.stringify(planned.diagnostics.map(({ summary, detail }) => [summary, detail])));
    return { ...planned, ...(await this.applyPlan(planned.plan, options)) };
  }

  async applyPlan(plan, options = {}) {
    const [events, entries] = [[], []];
    const { state } = await stacks.apply(this.context(options), {
      plan,
      variables: this.#variables(options),
      journal: { append: async (entry) => void entries.push(entry) },
      emit(event) {
        events.push(event);
        options.onEvent?.(event);
      },
    });
    const replayed = new StateDraft(this.state);
    for (const change of entries.flatMap(({ changes }) => changes)) replayed.apply(change);
    this.state = stateFromRecords(stateToRecords(state), []);
    if (!statesEqual(replayed.snapshot(), this.state)) throw new Error("the journal does not give the state");
    const operations = events
      .filter(({ kind, status }) => kind === "progress" && status === "completed")
      .map(({ operation, address }) => `${operation} ${address.module.text}`);
    return { operations, entries, ...digest(events) };
  }

  async evaluate(expressions, { plan = undefined, module = undefined, ...options } = {}) {
    const { answers, diagnostics } = await stacks.inspect(this.context(), {
      against: plan ? { plan } : { state: this.state },
      variables: this.#variables(options),
      module: module && parseModuleInstance(module),
      expressions: expressions.map((text) => parseExpression({ name: "input", text }, [])),
    });
    const shown = ({ value, diagnostics }) =>
      !value ? diagnostics[0].summary : value.whollyKnown ? plain(value) : "unknown";
    return answers?.map(shown) ?? diagnostics[0].summary;
  }

  components() {
    return [...(this.state.components?.keys() ?? [])].sort();
  }

  outputs() {
    return Object.fromEntries([...this.state.outputs].map(([name, { value }]) => [name, plain(value)]));
  }

  #variables({ variables = {} }) {
    const sources = Object.entries(variables).map(([name, value]) => ({
      kind: "json",
      name,
      json: JSON.stringify(value),
    }));
    return resolveVariables(this.configuration.module, sources, []);
  }
}

function digest(events) {
  const diagnostics = events.flatMap((event) => (event.kind === "diagnostic" ? event.diagnostic : []));
  const summaries = (wanted) => diagnostics.filter(({ severity }) => severity === wanted).map(({ summary }) => summary);
  return { events, diagnostics, errors: summaries("error"), warnings: summaries("warning") };
}
