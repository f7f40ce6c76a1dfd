import { inspect } from "node:util";
import { create, toBinary } from "@bufbuild/protobuf";
import { beforeAll, expect, test } from "vitest";
import { collectApply, collectPlan, PlanDelivery } from "../../../src/client/index.js";
import { ConfigurationService } from "../../../src/gen/furrow/v1/configuration_pb.js";
import { DependencyService } from "../../../src/gen/furrow/v1/dependency_pb.js";
import { EditorService } from "../../../src/gen/furrow/v1/editor_pb.js";
import { RunService } from "../../../src/gen/furrow/v1/run_pb.js";
import { StateService } from "../../../src/gen/furrow/v1/state_pb.js";
import { WorkspaceService } from "../../../src/gen/furrow/v1/stored_workspace_pb.js";
import { sharedRemoteDaemon } from "../../support/remote.js";
import { errorsOf } from "../support.js";
import { handle, outcomeOf, responsesOf, uploaded, workspace } from "./support.js";

const SECRET = "planted-hunter2";
const MAIN = `variable "password" {
  sensitive = true
  default   = "changed"
}
resource "terraform_data" "a" {
  input            = { password = var.password, user = "plain" }
  triggers_replace = var.password
}
resource "terraform_data" "b" {}
output "password" {
  value     = var.password
  sensitive = true
}
output "user" { value = terraform_data.a.input.user }
`;
const NOSY = `${MAIN}locals { peek = nonsensitive(terraform_data.a.input.password) }\n`;

const daemon = sharedRemoteDaemon({
  callers: {
    blind: [
      { role: "admin", workspaces: ["vault*"], other_states: true },
      { role: "admin", workspaces: ["own"], secrets: true },
    ],
    unblind: { role: "admin", workspaces: ["vault*"], secrets: true },
    planner: [
      { role: "plan", workspaces: ["vault"] },
      { role: "apply", workspaces: ["own"], secrets: true },
    ],
    layered: [
      { role: "plan", workspaces: ["*"] },
      { role: "read", workspaces: ["vault"], secrets: true },
    ],
  },
});
const state = workspace("vault");
const variables = [
  { source: { case: "assignment", value: { name: "password", value: { case: "text", value: SECRET } } } },
];

async function plant(name) {
  const { client } = daemon;
  await client.createWorkspace({ name });
  const configuration = await uploaded(client, { "main.tf": MAIN });
  const plan = await collectPlan(client.plan({ configuration, state: workspace(name), variables }));
  expect(errorsOf(await collectApply(client.apply({ configuration, state: workspace(name), plan })))).toEqual([]);
}

async function planned(client, more = {}) {
  const configuration = await uploaded(client, { "main.tf": MAIN });
  const plan = await collectPlan(client.plan({ configuration, state, delivery: PlanDelivery.HANDLE, ...more }));
  expect(errorsOf(plan)).toEqual([]);
  return handle(plan.summary.planHandle);
}

beforeAll(async () => {
  await plant("vault");
  await daemon.client.createWorkspace({ name: "own" });
});

/** The request, and then the same with each switch set and each enum at each of its values, one at a time. */
function* variations(message, request) {
  yield request;
  for (const field of message.fields.filter(({ oneof }) => !oneof)) {
    const set = (value) => ({ ...request, [field.localName]: value });
    if (field.fieldKind === "enum") yield* field.enum.values.map(({ number }) => set(number));
    else if (field.fieldKind === "scalar" && typeof create(message)[field.localName] === "boolean") {
      yield set(!request[field.localName]);
    } else if (field.message?.name === "ValueOptions") yield* Array.from(variations(field.message, {}), set);
  }
}

/** The names of the RPCs that showed the secret, for any variation of a request about the vault. */
async function sweep(caller) {
  const client = await daemon.clientOf(caller);
  const plan = await planned(client);
  const common = {
    configuration: await uploaded(client, { "main.tf": MAIN }),
    state,
    workspace: { name: "vault" },
    plan,
    runId: (await client.listRuns({})).runs[0].id,
    delivery: PlanDelivery.NONE,
    omitRaw: true,
    dryRun: true,
    edit: { case: "taint", value: { address: "terraform_data.a" } },
  };
  const nosy = {
    configuration: await uploaded(client, { "main.tf": NOSY }),
    basis: { against: { case: "state", value: state } },
  };
  const particular = {
    Evaluate: [{ ...nosy, against: { case: "state", value: state }, expressions: ["local.peek"] }],
    Describe: [{ ...nosy, cursor: { filename: "main.tf", line: NOSY.split("\n").length - 1, utf16Offset: 10 } }],
    ListValueHints: [{ ...nosy, filename: "main.tf" }],
    RenderOutputs: [{}, { name: "password" }, { refuseSensitive: true }, { name: "password", refuseSensitive: true }],
    RenderState: [{}, { address: "terraform_data.a" }],
    ExplainPlan: [{ address: "terraform_data.a" }],
  };
  // These change the vault, and have a test of their own or send nothing of it.
  const changing = /^(Apply|ImportObject|LockState|DeleteWorkspace|Open\w+|Close\w+)$/;
  const services = [ConfigurationService, DependencyService, EditorService, StateService, WorkspaceService, RunService];
  const leaking = new Set();
  for (const rpc of services.flatMap(({ methods }) => methods).filter(({ name }) => !changing.test(name))) {
    const name = rpc.parent === WorkspaceService ? "vault" : "";
    for (const own of particular[rpc.name] ?? [{}]) {
      for (const request of variations(rpc.input, { ...common, name, ...own })) {
        if (rpc.name === "EditState" && !request.dryRun) continue;
        if (await shows(rpc, client[rpc.localName](request))) leaking.add(rpc.name);
      }
    }
  }
  return [...leaking];
}

async function shows(rpc, call) {
  const sent = await responsesOf(call).then(
    (responses) => Buffer.concat(responses.map((response) => toBinary(rpc.output, response))),
    (failure) => inspect(failure),
  );
  // A plan file is compressed.
  return sent.includes(SECRET) || (rpc.name === "ExportPlan" && Buffer.isBuffer(sent));
}

test("no response shows a secret to a caller who has that right only on another workspace", async () => {
  expect(await sweep("blind")).toEqual([]);
});

test("the same sweep finds it for a caller who has the right", async () => {
  expect(await sweep("unblind")).toEqual([
    "Evaluate",
    "Describe",
    "ListValueHints",
    "ExportState",
    "GetOutputs",
    "RenderOutputs",
    "RenderState",
    "ListWorkspaceObjects",
    "ListWorkspaceOutputs",
    "DiffWorkspaceVersions",
    "Plan",
    "ExportPlan",
    "RenderPlan",
  ]);
});

test("without the right, one can plan by handle, apply without raw records and read redacted views", async () => {
  const client = await daemon.clientOf("blind");
  const name = "vault-applied";
  await plant(name);
  const plan = await planned(client, { state: workspace(name) });
  expect(await outcomeOf(client.apply({ plan }))).toMatch(/^permission_denied.*"omit_raw"/);
  const request = { plan, omitRaw: true, describePlan: true, renderOutputs: true, values: { json: true } };
  const applied = await responsesOf(client.apply(request));
  expect(applied.at(-1).events.at(-1).event.value.counts).toMatchObject({ added: 1, removed: 1 });
  expect(Buffer.concat(applied.map((each) => toBinary(RunService.method.apply.output, each))).includes(SECRET)).toBe(
    false,
  );
  expect((await client.renderOutputs({ state })).text).toBe('password = <sensitive>\nuser = "plain"\n');
});

test.each([
  ["plan", { state }, /"delivery" to PLAN_DELIVERY_HANDLE/],
  ["plan", { state, delivery: PlanDelivery.NONE, generateConfig: true }, /"generate_config"/],
  ["importObject", { state }, /"omit_raw"/],
  ["importObject", { state, omitRaw: true, values: { revealSensitive: true } }, /"values.reveal_sensitive"/],
  ["apply", { state, omitRaw: true, values: { revealSensitive: true } }, /"values.reveal_sensitive"/],
  ["listObjects", { state, id: SECRET }, /"id"/],
  ["editState", { state, destination: workspace("own"), edit: { case: "move", value: {} } }, /"destination"/],
  ["editState", { state: handle("h"), edit: { case: "taint", value: {} } }, /raw records/],
  [
    "editState",
    { state: workspace("own"), destination: handle("h"), edit: { case: "move", value: {} } },
    /raw records/,
  ],
  ["initBackend", { copy: 1 }, /"copy"/],
])("the refusal of %s says what to change (%#)", async (method, request, advice) => {
  const outcome = await outcomeOf((await daemon.clientOf("blind"))[method](request));
  expect(outcome).toMatch(/^permission_denied: token:blind lacks the right to secrets/);
  expect(outcome).toMatch(advice);
});

test("a plan's handle carries no right to its workspace", async () => {
  const client = await daemon.clientOf("planner");
  const plan = await planned(client);
  const against = { case: "plan", value: plan };
  const cursor = { filename: "main.tf", line: 1 };
  const configuration = await uploaded(client, { "main.tf": MAIN });
  expect(await outcomeOf(client.apply({ plan, omitRaw: true }))).toMatch(/"apply" on the workspace "vault"/);
  for (const call of [
    () => client.exportPlan({ plan }),
    () => client.evaluate({ against }),
    () => client.describe({ configuration, cursor, basis: { against } }),
  ]) {
    expect(await outcomeOf(call())).toMatch(/^permission_denied.* secrets on the workspace "vault"/);
  }
});

test("the role and the right to secrets can come from two grants", async () => {
  const client = await daemon.clientOf("layered");
  const configuration = await uploaded(client, { "main.tf": MAIN });
  expect(await outcomeOf(client.plan({ configuration, state }))).toBe("ok");
  expect(await outcomeOf(client.plan({ configuration, state: workspace("own") }))).toMatch(/^permission_denied/);
});
