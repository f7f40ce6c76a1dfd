import { describe, expect, onTestFinished, test } from "vitest";
import { collectPlan, eventsOf, HeldState, PlanDelivery, RunStatus, uploadFiles } from "../../src/client/index.js";
import { chain } from "../runs/support.js";
import { ownRemoteDaemon } from "../support/remote.js";
import { all, errorsOf, ownDaemon, sharedDaemon } from "./support.js";

const MB = 2 ** 20;
const MAIN = 'resource "terraform_data" "a" {}\n';
const past = (limit) => ({ code: "resource_exhausted", message: expect.stringContaining(limit) });

describe("what callers open", () => {
  const limits = ["-max-file-mb=1", "-max-upload-mb=2", "-max-upload-files=4", "-max-handles=3", "-max-handles-mb=3"];
  const daemon = sharedDaemon(limits);
  const copies = (count, size) =>
    Object.fromEntries(Array.from({ length: count }, (_, i) => [`f${i}`, "x".repeat(size)]));

  async function open(files) {
    const configuration = await uploadFiles(daemon.client, files);
    onTestFinished(() => daemon.client.closeConfiguration(configuration).catch(() => {}));
    return configuration;
  }

  test.each([
    ["-max-file-mb=1", copies(1, MB + 1)],
    ["-max-upload-files=4", copies(5, 1)],
    // Their content is sent once, and would be laid out three times.
    ["-max-upload-mb=2", copies(3, MB)],
  ])("an upload is refused past %s", async (limit, files) => {
    await expect(open(files)).rejects.toMatchObject(past(limit));
  });

  test("a stream of pieces is refused, though it never ends", async () => {
    function* endless(piece) {
      for (;;) yield { piece };
    }
    const bytes = new Uint8Array(MB);
    const { openState, openPlan } = daemon.client;
    await expect(openState(endless({ case: "tfstate", value: bytes }))).rejects.toMatchObject(past("-max-upload-mb=2"));
    const parts = Array.from({ length: 10_000 }, () => new Uint8Array());
    await expect(openPlan(endless({ case: "raw", value: { parts } }))).rejects.toMatchObject(past("-max-upload-mb=2"));
  });

  test("handles are counted, and closing one makes room", async () => {
    const [configuration, spare] = [await open({ "main.tf": MAIN }), await open({}), await open({})];
    const planning = () =>
      collectPlan(daemon.client.plan({ configuration, state: new HeldState(), delivery: PlanDelivery.HANDLE }));
    for (const call of [planning, () => open({}), () => daemon.client.openState([])]) {
      await expect(call()).rejects.toMatchObject(past("-max-handles=3"));
    }
    await daemon.client.closeConfiguration(spare);
    await daemon.client.closePlan({ handle: (await planning()).summary.planHandle });
  });

  test("their sizes are added up", async () => {
    await open(copies(2, MB));
    await expect(open(copies(2, MB))).rejects.toMatchObject(past("-max-handles-mb=3"));
  });
});

describe("the size of all that a caller holds", () => {
  const daemon = sharedDaemon(["-max-handles-mb=3"]);
  const open = () => uploadFiles(daemon.client, { "main.tf": MAIN, large: "x".repeat(2 * MB) });

  test("counts the uploads that are still being laid out", async () => {
    const outcomes = await Promise.allSettled(Array.from({ length: 8 }, open));
    const opened = outcomes.flatMap(({ value }) => value ?? []);
    for (const configuration of opened) await daemon.client.closeConfiguration(configuration);
    expect(opened).toHaveLength(1);
  });

  test("counts an upload that is closed, for as long as a plan keeps it", async () => {
    const configuration = await open();
    const request = { configuration, state: new HeldState(), delivery: PlanDelivery.HANDLE };
    const { summary } = await collectPlan(daemon.client.plan(request));
    await daemon.client.closeConfiguration(configuration);
    await expect(open()).rejects.toMatchObject(past("-max-handles-mb=3"));
    await daemon.client.closePlan({ handle: summary.planHandle });
    await daemon.client.closeConfiguration(await open());
  });
});

describe("runs", () => {
  const idOf = async (stream) => (await stream.next()).value.event.value.runId;

  test("wait for their turn, up to a limit, and keep no other call waiting", async () => {
    const own = await ownDaemon(["-max-runs=1", "-max-queued-runs=2"]);
    const { project, reachedB } = await chain(own);
    const applying = project.apply(await project.plan());
    await reachedB();
    const queue = () => eventsOf(own.client.plan({ ...project.scope, state: new HeldState() }));
    const [cancelled, patient] = [queue(), queue()];
    const [runId] = [await idOf(cancelled), await idOf(patient)];
    await expect(project.plan()).rejects.toMatchObject(past("-max-queued-runs=2"));
    expect((await own.client.validate(project.scope)).valid).toBe(true);

    await own.client.cancelRun({ runId });
    expect((await all(cancelled)).map(({ event }) => event.value.status)).toEqual([RunStatus.CANCELLED]);
    project.cloud.setFaults({});
    expect(errorsOf(await applying)).toEqual([]);
    expect((await all(patient)).at(-1).event.value.status).toBe(RunStatus.SUCCEEDED);
  });

  test("of a caller who has none go before those of a caller who has some", async () => {
    const grant = { role: "apply", workspaces: ["*"], secrets: true, other_states: true };
    const own = await ownRemoteDaemon({ callers: { ann: grant } }, ["-max-runs=2"]);
    const stalls = [await chain(own), await chain(own), await chain(own)];
    const plans = [];
    for (const { project } of stalls) plans.push(await project.plan());
    const streams = stalls.map(({ project }, i) => eventsOf(own.client.apply({ ...project.scope, plan: plans[i] })));
    for (const stream of streams) await idOf(stream);

    const ann = await own.clientOf("ann");
    const configuration = await uploadFiles(ann, { "main.tf": MAIN });
    const late = eventsOf(ann.plan({ configuration, state: new HeldState() }));
    await idOf(late);
    stalls[0].project.cloud.setFaults({});
    expect((await all(late)).at(-1).event.value.status).toBe(RunStatus.SUCCEEDED);
    for (const { project } of stalls) project.cloud.setFaults({});
    await Promise.all(streams.map(all));
  });

  test("are cancelled when their time is up, and forced if that does not end them", async () => {
    const own = await ownDaemon(["-max-run-time=4s"]);
    const { project } = await chain(own, "sleep:600000");
    const result = await project.apply(await project.plan());
    expect(result.summary.status).toBe(RunStatus.CANCELLED);
    expect(errorsOf(result)).toContainEqual(expect.stringMatching(/^The run took too long.*-max-run-time/));
  });
});
