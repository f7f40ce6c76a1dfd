import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { collectApply, RunStatus } from "../../src/client/index.js";
import { changing, errorsOf, isRunning, ownDaemon, Project, sharedDaemon, warningsOf } from "../server/support.js";
import { daemonInProcess } from "../support/daemon-in-process.js";
import { activeRunId, chain, clientOf, expectWhole, watched } from "./support.js";

const daemon = sharedDaemon();
const DEAF = "sleep:600000";
const FORCED = expect.stringMatching(/^The run was forced to stop/);

describe("a second cancel", () => {
  test("kills a provider that will not stop, and no other run's", async () => {
    const { project, reachedB } = await chain(daemon, DEAF);
    const applying = project.apply(await project.plan());
    const { pid } = await reachedB();
    const runId = await activeRunId(daemon.client);
    const other = await chain(daemon);
    const standing = other.project.apply(await other.project.plan());
    await daemon.client.cancelRun({ runId });
    await other.reachedB();
    expect(isRunning(pid)).toBe(true);
    await daemon.client.cancelRun({ runId });

    const result = await applying;
    expect([result.summary.status, errorsOf(result).at(-1), isRunning(pid)]).toEqual([
      RunStatus.CANCELLED,
      FORCED,
      false,
    ]);
    project.cloud.setFaults({});
    const plan = await project.plan();
    expect(warningsOf(plan)).toEqual([expect.stringMatching(/^Interrupted operation.* create fake_object\.b /)]);
    expect(changing(plan)).toEqual(["CREATE fake_object.b"]);
    expect((await project.apply(plan)).succeeded).toBe(true);
    other.project.cloud.setFaults({});
    expect((await standing).succeeded).toBe(true);
  });

  test("ends a worker that is stuck, with its provisioner, and recovers its state", async () => {
    const main = `
      resource "terraform_data" "a" {
        provisioner "local-exec" { command = "trap '' TERM; echo $$ > pid; exec sleep 600" }
      }
      resource "terraform_data" "b" {
        provisioner "local-exec" { command = "until [ -s pid ]; do sleep 0.05; done" }
      }\n`;
    const stuck = `
      locals { many = terraform_data.b.id == "" ? [] : range(1000) }
      output "o" { value = [for a in local.many : length([for b in local.many : bcrypt("\${a} \${b}")])] }\n`;
    const project = new Project(daemon, { "main.tf": main, "stuck.tf": stuck });
    const events = [];
    const applying = project.apply(await project.plan(), {}, { onEvent: (event) => events.push(event) });
    const results = () => project.read(".terraform.tfstate.journal")?.match(/"name\\":\\"b\\"/g)?.length ?? 0;
    await expect.poll(results, { timeout: 20_000 }).toBe(2);
    await daemon.client.cancelRun({ runId: await activeRunId(daemon.client), force: true });

    const result = await applying;
    expect([result.summary.status, errorsOf(result)]).toEqual([RunStatus.CANCELLED, [FORCED]]);
    expectWhole(events);
    expect(isRunning(Number(project.read("pid")))).toBe(false);
    expect(project.stateFile().resources.map(({ name }) => name)).toEqual(["a", "b"]);
    project.write({ "stuck.tf": "", "main.tf": "" });
    expect((await project.converge()).summary.counts.removed).toBe(2);
  });
});

test("a daemon with the same store can attach to a run, watch it, and cancel it twice", async () => {
  const second = await daemonInProcess(daemon.home, { listen: `unix:${join(daemon.home, "second.sock")}` });
  const client = await clientOf(second.address);
  const { project, reachedB } = await chain(daemon, DEAF);
  const events = [];
  const applying = project.apply(await project.plan(), { requestId: "shared" }, { onEvent: (e) => events.push(e) });
  await reachedB();
  const runId = await activeRunId(client);
  const [watching, attached] = [watched(client, runId), collectApply(client.apply({ requestId: "shared" }))];
  await client.cancelRun({ runId });
  await client.cancelRun({ runId });

  expect(errorsOf(await applying).at(-1)).toEqual(FORCED);
  expect([await watching, await attached]).toEqual([events, await applying]);
  await expect(client.cancelRun({ runId })).rejects.toMatchObject({ code: "not_found" });
});

test("SIGTERM lets a run finish without its caller, and the next daemon has its events", async () => {
  const own = await ownDaemon();
  const { project, reachedB } = await chain(own);
  const leaving = new AbortController();
  const applying = project.apply(await project.plan(), { requestId: "r" }, { signal: leaving.signal });
  await reachedB();
  leaving.abort();
  await expect(applying).rejects.toMatchObject({ code: "cancelled" });
  process.kill(own.pid, "SIGTERM");
  await expect.poll(() => own.log().at(-1), { timeout: 10_000 }).toMatchObject({ msg: "stopping", activeRuns: 1 });
  project.cloud.setFaults({});
  expect(await own.exited).toBe(0);
  await own.launch();
  expect((await collectApply(own.client.apply({ requestId: "r" }))).summary).toMatchObject({
    status: RunStatus.SUCCEEDED,
    counts: { added: 2 },
  });
});
