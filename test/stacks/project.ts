import { decodePlan, encodePlan } from "../../src/plan/index.js";
import * as stacks from "../../src/stacks/index.js";
import { StateDraft, stateFromRecords, statesEqual, stateToRecords } from "../../src/state/index.js";
import { openRun, plain } from "../providers/harness.js";
import { EngineDriver } from "../support/engine-driver.js";
import { requireFake } from "../support/test-provider.mjs";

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
export class StackProject extends EngineDriver {
  protected readonly engine = stacks;
  cloud;

  constructor(stack, files = {}) {
    const { host, cloud } = openRun();
    super(host);
    this.cloud = cloud;
    this.write(stack, files);
  }

  write(stack, files = {}) {
    return super.write({ ...MODULES, ...files, "main.tfcomponent.hcl": stack });
  }

  /** A provider block for the test provider's cloud. */
  provider(name, { forEach = "", config = "" } = {}) {
    const directory = `directory = ${JSON.stringify(this.cloud.directory)}`;
    return block(`provider "fake" "${name}"`, forEach && `for_each = ${forEach}`, block("config", directory, config));
  }

  async validate() {
    return (await stacks.validate(this.context())).map(({ summary }) => summary);
  }

  async plan(options = {}) {
    const { plan: made, ...reported } = await super.plan(options);
    const origin = { snapshot: new Map(), providers: new Map(), stateLocation: "", workspace: "default" };
    const { plan } = decodePlan(encodePlan({ plan: made, ...origin }));
    const note = ({ deferred, complete }) => (deferred ? " (deferred)" : complete ? "" : " (partly)");
    return {
      plan,
      components: plan.stack.components.map((change) => `${change.action} ${change.address.text}${note(change)}`),
      deferred: plan.deferred.map(({ reason, change }) => `${reason} ${change.address.text}`),
      ...reported,
    };
  }

  async applyPlan(plan, options = {}) {
    const entries = [];
    const replayed = new StateDraft(this.state);
    const journal = { append: async (entry) => void entries.push(entry) };
    const reported = await super.applyPlan(plan, { ...options, journal });
    for (const change of entries.flatMap(({ changes }) => changes)) replayed.apply(change);
    this.state = stateFromRecords(stateToRecords(this.state), []);
    if (!statesEqual(replayed.snapshot(), this.state)) throw new Error("the journal does not give the state");
    const operations = reported.events
      .filter(({ kind, status }) => kind === "progress" && status === "completed")
      .map(({ operation, address }) => `${operation} ${address.module.text}`);
    return { operations, entries, ...reported };
  }

  async evaluate(expressions, options = {}) {
    const { answers, diagnostics } = await this.inspect(expressions, options);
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
}
