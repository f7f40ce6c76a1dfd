import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { collectApply, collectPlan, PlanDelivery } from "../../../src/client/index.js";
import { EVERYTHING, ownRemoteDaemon, sha256, sharedRemoteDaemon } from "../../support/remote.js";
import { all, errorsOf } from "../support.js";
import { handle, outcomeOf, uploaded, workspace } from "./support.js";

const MAIN = 'resource "terraform_data" "a" {}\n';
const daemon = sharedRemoteDaemon({
  callers: {
    first: EVERYTHING,
    second: EVERYTHING,
    lister: [
      { role: "read", workspaces: ["list/*-7"] },
      { role: "plan", workspaces: ["list/a-1*"] },
    ],
  },
});
let first;
let second;
let configuration;
beforeAll(async () => {
  [first, second] = [await daemon.clientOf("first"), await daemon.clientOf("second")];
  configuration = await uploaded(first, { "main.tf": MAIN });
  await first.createWorkspace({ name: "shared" });
});

const planning = (more) => ({ configuration, state: workspace("shared"), delivery: PlanDelivery.HANDLE, ...more });

test("even an admin cannot use or close another caller's handles", async () => {
  const state = handle((await first.openState([])).handle);
  const plan = handle((await collectPlan(first.plan(planning()))).summary.planHandle);
  const uses = (client) => [
    () => client.validate({ configuration }),
    () => client.overlayFiles({ handle: configuration.ref.value }),
    () => client.exportState({ state }),
    () => client.exportPlan({ plan }),
    () => client.renderPlan({ plan }),
    () => client.evaluate({ against: { case: "plan", value: plan } }),
  ];
  for (const use of [...uses(second), () => second.apply({ plan })]) {
    expect(await outcomeOf(use())).toMatch(/^not_found/);
  }
  await outcomeOf(second.closeConfiguration({ handle: configuration.ref.value }));
  await outcomeOf(second.closeState({ handle: state.ref.value }));
  await outcomeOf(second.closePlan({ handle: plan.ref.value }));
  for (const use of uses(first)) expect(await outcomeOf(use())).toBe("ok");
});

test("a hash does not lead to another caller's upload", async () => {
  const files = [{ path: "main.tf", data: { case: "sha256", value: sha256(MAIN) } }];
  const request = { source: { case: "upload", value: { files } } };
  expect(await first.openConfiguration(request)).toMatchObject({ missingSha256: [] });
  expect(await second.openConfiguration(request)).toMatchObject({ handle: "", missingSha256: [sha256(MAIN)] });
});

test("a lock's handle neither releases it for another caller nor lets one past it", async () => {
  const locking = first.lockState({ state: workspace("shared") })[Symbol.asyncIterator]();
  const lockHandle = (await locking.next()).value.handle;
  const state = workspace("shared", { lockHandle });
  expect(await outcomeOf(second.unlockState({ handle: lockHandle }))).toMatch(/^not_found/);

  const applyAs = async (client, own) => {
    const plan = await collectPlan(client.plan(planning({ configuration: own, state })));
    return collectApply(client.apply({ plan }));
  };
  expect((await applyAs(second, await uploaded(second, { "main.tf": MAIN }))).summary.stateLocked).toBe(true);
  expect(errorsOf(await applyAs(first, configuration))).toEqual([]);
  await first.unlockState({ handle: lockHandle });
});

test("runs and request ids are each caller's own", async () => {
  const { runId } = await collectPlan(first.plan(planning({ requestId: "same" })));
  expect(await outcomeOf(first.watchRun({ runId }))).toBe("ok");
  for (const method of ["getRun", "watchRun", "cancelRun"]) {
    expect(await outcomeOf(second[method]({ runId }))).toMatch(/^not_found/);
  }
  const own = await uploaded(second, { "main.tf": MAIN });
  const other = await collectPlan(second.plan(planning({ configuration: own, requestId: "same" })));
  expect(other.runId).not.toBe(runId);
  const listed = (await second.listRuns({})).runs.map(({ id }) => id);
  expect(listed).toContain(other.runId);
  expect(listed).not.toContain(runId);
  expect((await all(first.plan(planning({ requestId: "same" }))))[0].events[0].event.value.runId).toBe(runId);
});

test("pages of workspaces hold only those that the caller may read, and their tokens name no other", async () => {
  const names = ["a", "b", "c"].flatMap((team) => Array.from({ length: 12 }, (_, i) => `list/${team}-${i}`));
  for (const name of names) await daemon.client.createWorkspace({ name });
  const lister = await daemon.clientOf("lister");
  const pages = [];
  let pageToken = "";
  do {
    const { workspaces, nextPageToken } = await lister.listWorkspaces({ pageSize: 2, pageToken });
    pages.push(workspaces.map(({ name }) => name.slice("list/".length)));
    pageToken = nextPageToken;
    if (pageToken) expect(Buffer.from(pageToken, "base64url").toString()).toContain(workspaces[1].name);
  } while (pageToken);
  expect(pages).toEqual([
    ["a-1", "a-10"],
    ["a-11", "a-7"],
    ["b-7", "c-7"],
  ]);
});

test("a fault tells a remote caller nothing of the daemon's machine", async () => {
  const own = await ownRemoteDaemon({ callers: { first: EVERYTHING } });
  rmSync(join(own.home, "uploads"), { recursive: true, force: true });
  writeFileSync(join(own.home, "uploads"), "in the way");
  expect(await outcomeOf(uploaded(own.client, { "main.tf": MAIN }))).toMatch(/^internal.*uploads/);
  expect(await outcomeOf(uploaded(await own.clientOf("first"), { "main.tf": MAIN }))).toBe(
    "internal: OpenConfiguration failed. The daemon's log tells where.",
  );
});
