import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import {
  Action,
  ComponentStatus,
  collectApply,
  collectEdit,
  collectPlan,
  HeldState,
  jsonVariables,
  Operation,
  OperationStatus,
  PlanDelivery,
  PlanMode,
  RenderFormat,
  ResourceMode,
  RunStatus,
  readJson,
  uploadDirectory,
} from "../../src/client/index.js";
import { block, component, MODULES, REQUIRE_FAKE } from "../stacks/project.js";
import { FakeCloud } from "../support/fake-cloud.mjs";
import { scratchDirectory } from "../support/scratch-directory.js";
import { testProvider } from "../support/test-provider.mjs";
import { all, errorsOf, install, ownDaemon, Project, sharedDaemon, whole } from "./support.js";

const daemon = sharedDaemon();
const EXAMPLE = fileURLToPath(new URL("../../examples/stack", import.meta.url));
const values = { json: true };

const components = (plan) =>
  plan.components
    .map(({ action, address, deferred }) => `${Action[action]} ${address}${deferred ? " (deferred)" : ""}`)
    .sort();
const deferrals = (plan) => plan.deferred.map(({ reason, change }) => `${reason} ${change.address.text}`).sort();

/** One plan and its apply. `done` lists the components of the operations, in the order in which they ended. */
async function round(request, planning = {}) {
  const plan = await collectPlan(daemon.client.plan({ ...request, values, ...planning }));
  expect(errorsOf(plan)).toEqual([]);
  const done = [];
  const onEvent = ({ event: { case: kind, value } }) => {
    if (kind === "progress" && value.status === OperationStatus.COMPLETED)
      done.push(`${Operation[value.operation]} ${value.address.component}`);
  };
  const state = request.state instanceof HeldState ? request.state : undefined;
  const applied = await collectApply(daemon.client.apply({ ...request, values, plan }), { state, onEvent });
  expect(errorsOf(applied)).toEqual([]);
  return { plan, done, complete: plan.summary.complete };
}

test("the example converges in two rounds, shrinks, and is destroyed in reverse", async () => {
  const state = new HeldState();
  const request = { configuration: await uploadDirectory(daemon.client, EXAMPLE), state };

  const first = await round(request);
  expect(components(first.plan)).toEqual([
    "CREATE component.cluster[*] (deferred)",
    "CREATE component.gateway (deferred)",
    "CREATE component.network",
  ]);
  expect(deferrals(first.plan)).toEqual([
    "provider_config_unknown component.cluster[*].terraform_data.cluster",
    "provider_config_unknown component.gateway.terraform_data.routes",
  ]);
  expect(first.plan.inputs.map(({ name, after }) => [name, readJson(after)])).toEqual([["zones", ["east", "west"]]]);
  expect(first).toMatchObject({ complete: false, done: ["CREATE component.network", "CREATE component.network"] });
  expect(state.outputs().size).toBe(0);

  const second = await round(request);
  expect(second.complete).toBe(true);
  expect(second.done.slice(0, 2).sort()).toEqual([
    'CREATE component.cluster["zone-east"]',
    'CREATE component.cluster["zone-west"]',
  ]);
  expect(second.done.slice(2)).toEqual(["CREATE component.gateway"]);
  expect(readJson(state.outputs().get("backends").value)).toEqual(["east.cluster.example", "west.cluster.example"]);
  const gateway = state.components().find(({ address }) => address === "component.gateway");
  expect(gateway.dependencies).toEqual(["component.cluster", "component.network"]);
  expect(gateway.outputs.map(({ name, value }) => [name, readJson(value).length])).toEqual([["backends", 2]]);
  expect(state.objects().find(({ address }) => address.component === "component.gateway")).toMatchObject({
    address: { mode: ResourceMode.MANAGED, type: "terraform_data" },
    provider: { source: "terraform.io/builtin/terraform" },
  });
  expect((await collectPlan(daemon.client.plan(request))).summary).toMatchObject({ applyable: false, complete: true });

  const smaller = { ...request, variables: jsonVariables({ zones: ["east"] }) };
  expect(await round(smaller)).toMatchObject({
    complete: true,
    done: ['DELETE component.cluster["zone-west"]', "DELETE component.network", "UPDATE component.gateway"],
  });
  expect(state.components()).toHaveLength(3);

  const last = await round(smaller, { mode: PlanMode.DESTROY });
  expect(last.done).toEqual([
    "DELETE component.gateway",
    'DELETE component.cluster["zone-east"]',
    "DELETE component.network",
  ]);
  expect([state.objects(), state.components(), state.outputs().size]).toEqual([[], [], 0]);
  expect([...state.records.keys()]).toEqual(["need:header::"]);
});

/** A cluster, apps whose keys and provider come from it, and a router that uses them all. */
async function cloudStack(on = daemon) {
  const cloud = new FakeCloud(scratchDirectory());
  const provider = (name, ...lines) =>
    block(`provider "fake" "${name}"`, block("config", `directory = ${JSON.stringify(cloud.directory)}`, ...lines));
  const inCluster = "providers = { fake = provider.fake.cluster }";
  const stack = [
    REQUIRE_FAKE,
    block('variable "apps"', "type = set(string)", 'default = ["a", "b"]'),
    block('variable "token"', "type = string", "ephemeral = true"),
    provider("account", "token = var.token"),
    provider("cluster", "label = component.cluster.id"),
    component("cluster", "cloud", 'inputs = { name = "cluster" }', "providers = { fake = provider.fake.account }"),
    component(
      "app",
      "cloud",
      'for_each = { for app in var.apps : "${app}@${component.cluster.id}" => app }',
      "inputs = { name = each.value }",
      inCluster,
    ),
    component(
      "router",
      "cloud",
      'inputs = { name = "router", value = join(",", [for app in component.app : app.id]) }',
      inCluster,
    ),
  ];
  const project = new Project(on, { ...MODULES, "main.tfcomponent.hcl": stack.join("") });
  project.variables = { TF_CLI_CONFIG_FILE: (await testProvider()).cliConfigFile };
  await install(on.client, project.scope);
  return { project, cloud };
}

const TOKEN = "s3cret-token";

test("a provider waits for its configuration, and its objects go before what it is configured from", async () => {
  const { project, cloud } = await cloudStack();
  const request = {
    ...project.scope,
    state: { ref: { case: "backend", value: {} } },
    variables: jsonVariables({ token: TOKEN }),
  };

  const first = await round(request);
  expect(deferrals(first.plan)).toEqual([
    "provider_config_unknown component.app[*].fake_object.this",
    "provider_config_unknown component.router.fake_object.this",
  ]);
  expect(first.plan.inputs.find(({ name }) => name === "token")).toMatchObject({
    ephemeral: true,
    after: { json: "null" },
  });
  expect(cloud.changes()).toEqual(["create cluster"]);

  const plan = await collectPlan(daemon.client.plan(request));
  const without = await collectApply(daemon.client.apply({ ...request, plan, variables: [], askForVariables: true }));
  expect(without.summary).toMatchObject({ status: RunStatus.NEEDS_VARIABLES, missingVariables: [{ name: "token" }] });
  const json = await whole(daemon.client.renderPlan({ plan, format: RenderFormat.JSON }));
  expect(JSON.parse(json.text).component_changes).toHaveLength(4);
  expect(json.text).not.toContain(TOKEN);

  expect((await round(request)).complete).toBe(true);
  expect(cloud.changes().at(-1)).toBe("create router");
  expect(cloud.objects().filter(({ label }) => label === "cluster-1")).toHaveLength(3);
  expect(project.read("furrow.stackstate")).toContain("component.router");
  expect(project.read("furrow.stackstate")).not.toContain(TOKEN);
  expect(project.read("terraform.tfstate")).toBeUndefined();

  const listed = (await all(daemon.client.listComponents(project.scope))).flatMap((piece) => piece.components);
  expect(listed[0]).toMatchObject({
    address: "component.app",
    status: ComponentStatus.DECLARED,
    repeated: true,
    dependencies: ["component.cluster"],
    instances: ['component.app["a@cluster-1"]', 'component.app["b@cluster-1"]'],
  });
  const { results } = await daemon.client.evaluate({ ...project.scope, expressions: ["component.router.id"] });
  expect(results[0].text).toBe('"router-1"');

  const smaller = { ...request, variables: jsonVariables({ token: TOKEN, apps: ["a"] }) };
  await round(smaller);
  await round(smaller, { mode: PlanMode.DESTROY });
  expect(cloud.changes().slice(4)).toEqual([
    "update router",
    "delete b",
    "delete router",
    "delete a",
    "delete cluster",
  ]);
  expect(Object.keys(project.stateFile("furrow.stackstate").records)).toEqual(["need:header::"]);
});

test("what a stack had done when its daemon was killed is recovered from the journal", async () => {
  const doomed = await ownDaemon();
  const { project, cloud } = await cloudStack(doomed);
  const request = { variables: jsonVariables({ token: TOKEN }) };
  await project.apply(await project.plan(request), request);
  cloud.setFaults({ "create:router": "stall" });
  const lost = project.apply(await project.plan(request), request).catch(() => {});
  await cloud.waitFor({ operation: "create", name: "router" });
  await doomed.kill();
  await doomed.client.close();
  await lost;

  cloud.setFaults({});
  project.daemon = daemon;
  const plan = await project.plan(request);
  expect(plan.changes.filter(({ action }) => action !== Action.NO_OP).map(({ address }) => address.text)).toEqual([
    "component.router.fake_object.this",
  ]);
  expect(plan.diagnostics.map(({ address }) => address)).toContain("component.router.fake_object.this");
});

test("a root module's state migrates into a stack in one of the daemon's workspaces", async () => {
  const old = new Project(daemon, { "main.tf": MODULES["node/main.tf"] });
  await old.converge();
  const project = new Project(daemon, {
    ...MODULES,
    "main.tfcomponent.hcl": component("a", "node") + component("none", "empty"),
  });
  await daemon.client.createWorkspace({ name: "stack" });
  const request = { ...project.scope, state: { ref: { case: "workspace", value: { name: "stack" } } } };
  const value = { tfstate: Buffer.from(old.read("terraform.tfstate")), mappings: [{ from: "", to: "component.a" }] };
  const { edited } = await collectEdit(daemon.client.editState({ ...request, edit: { case: "migrate", value } }));
  expect(edited).toMatchObject([{ address: "terraform_data.this", movedTo: "component.a.terraform_data.this" }]);

  const { plan, done } = await round(request, { delivery: PlanDelivery.HANDLE });
  expect([components(plan), done]).toEqual([["CREATE component.none", "UPDATE component.a"], []]);
  expect((await project.plan(request)).summary.applyable).toBe(false);
  expect(errorsOf(await old.plan({ state: request.state }))).toEqual([expect.stringContaining("Wrong kind of state")]);
});
