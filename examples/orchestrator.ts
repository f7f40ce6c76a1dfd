// Plans a directory, refuses to delete anything, and applies. Usage: orchestrator DIRECTORY JOB
//
// A lost connection needs no code here, since the client resumes its streams. If this program itself dies, run it
// again with the same JOB: the daemon knows the requests by their ids, and replays or follows the runs that it has.

import { resolve } from "node:path";
import {
  Action,
  type Client,
  collectApply,
  collectPlan,
  connect,
  Operation,
  OperationStatus,
  PlanDelivery,
  type RunEvent,
  readJson,
} from "furrow";

const [DONE, FAILED, REFUSED] = [0, 1, 2];

/** What is allowed is listed, so that replacements, and actions that a later daemon adds, are refused too. */
const HARMLESS = new Set([Action.NO_OP, Action.CREATE, Action.READ, Action.UPDATE]);

async function deploy(furrow: Client, directory: string, job: string): Promise<number> {
  const configuration = { ref: { case: "directory", value: directory } } as const;
  // Providers see only this environment, so it carries their credentials.
  const variables = Object.fromEntries(Object.entries(process.env).map(([name, value = ""]) => [name, value]));
  const environment = { variables };

  let isInstalled = false;
  for await (const { event } of furrow.install({ configuration, environment })) {
    if (event.case === "diagnostic") console.error(event.value.rendered);
    isInstalled = event.case === "summary";
  }
  if (!isInstalled) return FAILED;

  const planning = furrow.plan({ configuration, environment, delivery: PlanDelivery.HANDLE, requestId: `${job}/plan` });
  const plan = await collectPlan(planning, { onEvent: report });
  if (!plan.succeeded) return FAILED;

  const refused = plan.changes.filter(({ action }) => !HARMLESS.has(action));
  for (const { action, address } of refused) console.error(`refused: ${Action[action]} ${address?.text}`);
  if (refused.length > 0) return REFUSED;

  // This applies the very plan that was checked, and fails if the state has changed since.
  const request = { plan, environment, values: { json: true }, omitRaw: true, requestId: `${job}/apply` };
  const applied = await collectApply(furrow.apply(request), { onEvent: report });
  for (const { name, sensitive, value } of applied.summary.outputs) {
    console.log(`${name} = ${sensitive ? "(sensitive)" : JSON.stringify(readJson(value))}`);
  }
  return applied.succeeded ? DONE : FAILED;
}

function report({ event }: RunEvent): void {
  if (event.case === "diagnostic") console.error(event.value.rendered);
  if (event.case !== "progress" || event.value.status === OperationStatus.OUTPUT) return;
  const { operation, address, status } = event.value;
  console.log(Operation[operation], address?.text, OperationStatus[status]);
}

const [directory, job] = process.argv.slice(2);
if (!directory || !job) {
  console.error("Usage: orchestrator DIRECTORY JOB");
  process.exit(FAILED);
}
const furrow = await connect();
try {
  process.exitCode = await deploy(furrow, resolve(directory), job);
} finally {
  await furrow.close();
}
