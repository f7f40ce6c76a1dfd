import { mkdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { collectPlan, PlanDelivery } from "../../../src/client/index.js";
import { bearer, ownRemoteDaemon, sharedRemoteDaemon, tokenOf } from "../../support/remote.js";
import { outcomeOf, uploaded, workspace } from "./support.js";

const callers = { ci: { role: "admin", workspaces: ["ours/*"] } };
const daemon = sharedRemoteDaemon({ callers, settings: { audit_log: "audit.jsonl" } });
const file = join(daemon.home, "audit.jsonl");
let client;
beforeAll(async () => {
  client = await daemon.clientOf("ci");
  await client.createWorkspace({ name: "ours/a" });
});

/** The lines of the work's calls, which go to a new file since the last is renamed. */
async function audited(work) {
  await daemon.client.handshake();
  await vi.waitFor(() => expect(readFileSync(file, "utf8")).toMatch(/"Handshake".*\n$/));
  renameSync(file, `${file}.1`);
  await work();
  await daemon.client.getStatus();
  await vi.waitFor(() => expect(readFileSync(file, "utf8")).toMatch(/"GetStatus".*"OK"/));
  const lines = readFileSync(file, "utf8").trim().split("\n");
  return lines.map((line) => JSON.parse(line)).filter(({ rpc }) => rpc !== "GetStatus");
}

test("it says who did what, from where and with what outcome, in a file for its owner alone", async () => {
  const lines = await audited(async () => {
    await client.createWorkspace({ name: "ours/b" });
    await daemon.client.getWorkspace({ name: "ours/b" });
  });
  const creating = {
    time: expect.stringMatching(/^\d{4}-.*Z$/),
    callId: lines[0].callId,
    caller: "token:ci",
    peer: expect.stringMatching(/^127\.0\.0\.1:\d+$/),
    rpc: "CreateWorkspace",
    workspaces: ["ours/b"],
    otherStates: false,
    secrets: false,
  };
  expect(lines).toEqual([
    { ...creating, event: "begin" },
    { ...creating, event: "end", outcome: "OK" },
    expect.objectContaining({ event: "end", caller: "local", peer: "unix", rpc: "GetWorkspace" }),
  ]);
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test("refusals are in it, and no token, handle or stray text", async () => {
  const configuration = await uploaded(client, { "main.tf": "" });
  const lines = await audited(async () => {
    await outcomeOf(client.stop({}, bearer("mistyped-token")));
    await outcomeOf(client.plan({ configuration, state: workspace("ours/a") }));
    await outcomeOf(client.deleteWorkspace({ name: "stray\ntext" }));
    await outcomeOf(client.cancelRun({ runId: "stray" }));
  });
  expect(lines).toMatchObject([
    { rpc: "Stop", outcome: "UNAUTHENTICATED", reason: "The daemon does not know this token." },
    { rpc: "Plan", outcome: "PERMISSION_DENIED", workspaces: ["ours/a"], secrets: true },
    { rpc: "DeleteWorkspace", outcome: "PERMISSION_DENIED", workspaces: ["(invalid)"] },
    { rpc: "CancelRun", outcome: "NOT_FOUND" },
  ]);
  for (const text of ["mistyped", tokenOf("ci"), configuration.ref.value, "stray"]) {
    expect(JSON.stringify(lines) + daemon.logText).not.toContain(text);
  }
});

test("a run has a line when it starts, and the calls about it name it", async () => {
  const configuration = await uploaded(client, { "main.tf": "" });
  let runId;
  const lines = await audited(async () => {
    const request = { configuration, state: workspace("ours/a"), delivery: PlanDelivery.NONE };
    ({ runId } = await collectPlan(client.plan(request)));
    await client.getRun({ runId });
  });
  expect(lines.find(({ rpc }) => rpc === "GetRun")).toMatchObject({ runId });
  expect(lines.filter(({ rpc }) => rpc === "Plan")).toMatchObject([
    { event: "begin" },
    { event: "run", runId, workspaces: ["ours/a"] },
    { event: "end", runId, outcome: "OK" },
  ]);
});

test("while it cannot be written, remote callers can only look, and its lines go to the daemon's log", async () => {
  await audited(async () => {});
  rmSync(file);
  mkdirSync(file);
  expect(await outcomeOf(client.createWorkspace({ name: "ours/c" }))).toMatch(/^unavailable.* audit log/);
  expect((await client.getWorkspace({ name: "ours/c" })).workspace).toBeUndefined();
  expect(await outcomeOf(daemon.client.createWorkspace({ name: "ours/d" }))).toBe("ok");
  await vi.waitFor(() => expect(daemon.logText).toMatch(/"workspaces":\["ours\/d"\].*"OK"/));
  expect(daemon.log().filter(({ msg }) => msg === "audit log not written")).toHaveLength(1);

  rmSync(file, { recursive: true });
  expect(await outcomeOf(client.createWorkspace({ name: "ours/c" }))).toBe("ok");
});

test("without a file, remote calls go to the daemon's log, where strangers get a bounded share", async () => {
  const own = await ownRemoteDaemon({ callers }, ["-log-level=error"]);
  const remote = await own.clientOf("ci");
  await own.client.handshake();
  await remote.handshake();
  await vi.waitFor(() => expect(own.log()).toMatchObject([{ msg: "audit", caller: "token:ci", rpc: "Handshake" }]));

  const stranger = () => outcomeOf(remote.handshake({}, bearer("unknown")));
  await vi.waitFor(async () => {
    await Promise.all(Array.from({ length: 300 }, stranger));
    expect(own.logText.includes('"omitted":')).toBe(true);
  }, 20_000);
});
