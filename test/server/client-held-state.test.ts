import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { collectApply, collectPlan, HeldState, readJson, StateFormat, uploadFiles } from "../../src/client/index.js";
import { FakeCloud } from "../support/fake-cloud.mjs";
import { scratchDirectory } from "../support/scratch-directory.js";
import { clientJournals } from "../support/stored-records.js";
import { requireFake, testProvider } from "../support/test-provider.mjs";
import { all, changing, errorsOf, install, ownDaemon, Project, sharedDaemon, warningsOf } from "./support.js";

const daemon = sharedDaemon();
const data = (...names) => ({ "main.tf": names.map((name) => `resource "terraform_data" "${name}" {}\n`).join("") });

test.each([5, 6])(
  "an upload is applied through protocol %i, and plans to nothing after a restart",
  async (protocol) => {
    const own = await ownDaemon();
    const cloud = new FakeCloud(scratchDirectory());
    const environment = { variables: { TF_CLI_CONFIG_FILE: (await testProvider()).cliConfigFile } };
    const open = async () => {
      const configuration = await uploadFiles(own.client, {
        "main.tf": `${requireFake(protocol)}${cloud.providerBlock()}
        resource "fake_object" "a" { name = "a" }
        resource "fake_object" "b" {
          count = 2
          name  = "b\${count.index}"
          value = fake_object.a.id
        }
        output "first" { value = fake_object.a.id }\n`,
      });
      await install(own.client, { configuration, environment });
      return { configuration, environment };
    };

    const state = new HeldState();
    const scope = await open();
    const plan = await collectPlan(own.client.plan({ ...scope, state }));
    expect(changing(plan)).toEqual(["CREATE fake_object.a", "CREATE fake_object.b[0]", "CREATE fake_object.b[1]"]);
    expect(plan.ref.case).toBe("raw");

    const applied = await collectApply(own.client.apply({ ...scope, state, plan, values: { json: true } }), { state });
    expect(applied.diagnostics).toEqual([]);
    expect(applied.summary.counts).toMatchObject({ added: 3, changed: 0, removed: 0 });
    expect(cloud.objects().map(({ id }) => id)).toEqual(["a-1", "b0-1", "b1-1"]);
    expect(
      state
        .objects()
        .map(({ value }) => readJson(value).id)
        .sort(),
    ).toEqual(["a-1", "b0-1", "b1-1"]);
    expect(readJson(state.outputs().get("first").value)).toBe("a-1");
    expect(await clientJournals(own)).toEqual([]);

    await own.stop();
    await own.launch();
    const again = await collectPlan(own.client.plan({ ...(await open()), state: new HeldState(state.records) }));
    expect(again.diagnostics).toEqual([]);
    expect(again.changes).toHaveLength(3);
    expect(changing(again)).toEqual([]);
    expect(again.summary).toMatchObject({ applyable: false, complete: true });
  },
);

describe("patches", () => {
  test("delete records and descriptions", async () => {
    const project = new Project(daemon, data("a", "b"));
    const state = new HeldState();
    await project.converge({ state }, { state });
    project.write(data("b"));
    await project.converge({ state }, { state });
    expect(state.objects().map(({ address }) => address.text)).toEqual(["terraform_data.b"]);
    expect(changing(await project.plan({ state }))).toEqual([]);
    expect(readdirSync(project.directory)).toEqual(["main.tf"]);
  });

  test("hold the whole state if it was given as a file", async () => {
    const project = new Project(daemon, data("a"));
    await project.converge();
    project.write(data("a", "b"));
    const state = new HeldState();
    await project.converge(
      { state: { ref: { case: "tfstate", value: Buffer.from(project.read("terraform.tfstate")) } } },
      { state },
    );

    expect(state.objects().map(({ address, value }) => [address.text, value !== undefined])).toEqual([
      ["terraform_data.a", true],
      ["terraform_data.b", true],
    ]);
    const file = await exported({ state });
    expect(file).toMatchObject({ lineage: project.stateFile().lineage, serial: project.stateFile().serial + 1 });
    expect(file.resources[0]).toEqual(project.stateFile().resources[0]);
  });

  test("leave the serial alone if nothing changes", async () => {
    const project = new Project(daemon, data("a"));
    const state = new HeldState();
    await project.converge({ state }, { state });
    const before = new Map(state.records);
    await project.converge({ state }, { state });
    expect(state.records).toEqual(before);
  });

  test("from a backend fold into the state that it stores", async () => {
    const project = new Project(daemon, data("a", "b"));
    await project.converge();
    project.write(data("b", "c"));
    const state = new HeldState();
    await project.converge({}, { state });
    expect(await exported({ state })).toEqual(project.stateFile());
  });

  test("cannot be switched off", async () => {
    const project = new Project(daemon, data("a"));
    const plan = await project.plan({ state: new HeldState() });
    await expect(project.apply(plan, { omitRaw: true })).rejects.toMatchObject({ code: "invalid_argument" });
  });
});

test("a state's handle follows the applies that go through it", async () => {
  const project = new Project(daemon, data("a"));
  const { handle } = await daemon.client.openState([]);
  const state = { ref: { case: "handle", value: handle } };
  const early = await project.plan({ state });
  await project.converge({ state });

  expect((await exported({ state })).resources).toHaveLength(1);
  expect(errorsOf(await project.apply(early))).toEqual([expect.stringMatching(/^The plan is stale/)]);
  const records = (await all(daemon.client.exportState({ state, format: StateFormat.RECORDS }))).flatMap(
    ({ records }) => records,
  );
  expect(changing(await project.plan({ state: { ref: { case: "records", value: { records } } } }))).toEqual([]);
});

test("damaged records are a diagnostic", async () => {
  const project = new Project(daemon, data("a"));
  const state = new HeldState([["need:header::", Buffer.from("{")]]);
  expect(errorsOf(await project.plan({ state }))).toEqual([expect.stringMatching(/^Damaged raw state/)]);
});

test("a client that goes away during an apply gets the rest at the state's next use", async () => {
  const project = await Project.withProvider(
    daemon,
    `resource "fake_object" "a" { name = "a" }
     resource "fake_object" "b" {
       name  = "b"
       value = fake_object.a.id
     }\n`,
  );
  project.cloud.setFaults({ "create:b": "stall" });
  const state = new HeldState();
  const leaving = new AbortController();
  const onEvent = () => state.objects().length > 0 && leaving.abort();
  const applying = project.apply(await project.plan({ state }), {}, { state, onEvent, signal: leaving.signal });
  await expect(applying).rejects.toMatchObject({ code: "cancelled" });
  expect((await daemon.client.getStatus()).activeRuns).toBe(1);
  project.cloud.setFaults({});
  await expect.poll(async () => (await daemon.client.getStatus()).activeRuns, { timeout: 20_000 }).toBe(0);
  expect(state.objects()).toHaveLength(1);

  const plan = await project.plan({ state });
  expect(warningsOf(plan)).toEqual([expect.stringMatching(/^Recovered an unfinished apply/)]);
  expect(changing(plan)).toEqual([]);
  await project.apply(plan, {}, { state });
  expect(state.objects()).toHaveLength(2);
  expect((await project.plan({ state })).diagnostics).toEqual([]);
  expect(project.cloud.changes()).toEqual(["create a", "create b"]);
});

async function exported(request) {
  const pieces = await all(daemon.client.exportState(request));
  return JSON.parse(Buffer.concat(pieces.map(({ tfstate }) => tfstate)).toString());
}
