// One caller, who plans and applies as an orchestrator would. It has no right to secrets.

import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import {
  Action,
  collectApply,
  collectPlan,
  jsonVariables,
  PlanDelivery,
  RunStatus,
  Severity,
  uploadFiles,
} from "../../../src/client/index.js";
import { MAIN } from "./ledger.js";

/** All that contention and the faults may cost a run. Anything else is a defect. */
const EXPECTED = new Set([
  "The state is locked",
  "The plan is stale",
  "The run was interrupted",
  "The lock is lost",
  "Cannot lock the state",
  "Cannot record the run",
  "Cannot keep the run's results",
]);

export class Caller {
  #connect;
  #configuration;

  /** `connect` gives a client of any daemon. */
  constructor(connect) {
    this.#connect = connect;
  }

  /** Its one upload has to outlast every fault. */
  prepare() {
    return this.#connected(async (client) => {
      this.#configuration = await uploadFiles(client, { "main.tf": MAIN });
      for await (const { event } of client.install({ configuration: this.#configuration, skipBackend: true })) {
        assert.notEqual(event.case, "diagnostic", event.value.rendered);
      }
    });
  }

  /** Tries to add one entry, with the plan and the apply each on a connection of its own. Gives what came of it. */
  async cycle(ledger) {
    try {
      const [writer, entries] = [randomUUID(), (await this.#entries(ledger)) + 1];
      const plan = await this.#plan(ledger, writer, entries);
      if (!plan.succeeded) return `plan: ${failureOf(plan)}`;
      const own = plan.changes.filter(({ address, action }) => address.name === "entry" && action !== Action.NO_OP);
      const isNext = own.length > 0 && own.every(({ action }) => action === Action.CREATE);
      if (!isNext) return "plan: overtaken, and not applied";

      const request = { plan, omitRaw: true, values: { json: true } };
      const applied = await this.#connected((client) => collectApply(client.apply(request), { onEvent: ledger.hear }));
      if (!applied.succeeded) return `apply: ${failureOf(applied)}`;
      ledger.succeeded.push({ runId: applied.runId, writer, entries });
      return "succeeded";
    } catch (thrown) {
      if (thrown.code !== "unavailable") throw thrown;
      await sleep(200);
      return "no daemon available";
    }
  }

  #plan({ state, cloud, hear }, writer, entries) {
    const variables = jsonVariables({ cloud: cloud.directory, writer, entries });
    const request = { configuration: this.#configuration, state, variables, delivery: PlanDelivery.HANDLE };
    return this.#connected((client) => collectPlan(client.plan(request), { onEvent: hear }));
  }

  async #entries({ name }) {
    const request = { workspace: { name }, pageSize: 1000 };
    const { objects, diagnostics } = await this.#connected((client) => client.listWorkspaceObjects(request));
    assert.deepEqual(diagnostics, []);
    return objects.filter(({ object }) => object.address.name === "entry").length;
  }

  async #connected(work) {
    const client = await this.#connect();
    return await work(client).finally(() => client.close());
  }
}

function failureOf({ diagnostics, summary }) {
  const errors = diagnostics.filter(({ severity }) => severity === Severity.ERROR);
  const expected = errors.find((problem) => EXPECTED.has(problem.summary));
  assert(expected, `${RunStatus[summary.status]}: ${errors.map(({ rendered }) => rendered).join("\n")}`);
  return expected.summary;
}
