import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { collectPlan, PlanDelivery, uploadFiles } from "../../src/client/index.js";
import { RemoteDaemon } from "../support/remote.js";
import { outcomeOf, workspace } from "./access/support.js";

// With a small heap, a request of some megabytes does what one of hundreds would do to a usual daemon.
const daemon = new RemoteDaemon();
let client;
beforeAll(async () => {
  daemon.wrapper = ["env", "NODE_OPTIONS=--max-old-space-size=160"];
  await daemon.serve({
    callers: { ann: { role: "plan", workspaces: ["ann/*"], other_states: true } },
    settings: { max_request_fields: 200_000 },
  });
  client = await daemon.clientOf("ann");
});
afterEach(() => client.handshake());
afterAll(() => daemon.close());

const MB = 2 ** 20;
const EMPTY = { case: "content", value: new Uint8Array() };
const upload = (paths) =>
  client.openConfiguration({
    source: { case: "upload", value: { files: paths.map((path) => ({ path, data: EMPTY })) } },
  });

test("a huge path in an upload is refused", async () => {
  expect(await outcomeOf(upload(["/".repeat(24 * MB)]))).toMatch(/^invalid_argument.*768 bytes/);
});

test("a huge path in an overlay is refused", async () => {
  const { handle } = await uploadFiles(client, {});
  const files = [{ path: `${"a/".repeat(12 * MB)}f`, text: "" }];
  expect(await outcomeOf(client.overlayFiles({ handle, files }))).toMatch(/^invalid_argument/);
});

test("a huge name of a workspace does not get into the record of a run", async () => {
  const request = { configuration: await uploadFiles(client, {}), delivery: PlanDelivery.NONE };
  const planning = collectPlan(client.plan({ ...request, state: workspace(`ann/${"x".repeat(MB)}`) }));
  expect(await outcomeOf(planning)).toMatch(/^invalid_argument/);
  expect((await client.listRuns({})).runs).toEqual([]);
});

test("an environment of countless variables is refused", async () => {
  const variables = Object.fromEntries(Array.from({ length: 10_001 }, (_, i) => [`TF_VAR_v${i}`, ""]));
  const request = { configuration: await uploadFiles(client, {}), environment: { variables } };
  expect(await outcomeOf(client.validate(request))).toMatch(/^resource_exhausted.*10000 entries/);
});

test("a huge id is just not found", async () => {
  expect(await outcomeOf(client.getRun({ runId: "\0".repeat(24 * MB) }))).toMatch(/^not_found/);
});

test("an upload's directories are bounded as its files are", async () => {
  const paths = Array.from({ length: 10_000 }, (_, i) => `${i}/${"d/".repeat(370)}f`);
  expect(await outcomeOf(upload(paths))).toMatch(/^resource_exhausted.*-max-upload-files/);
});

test("a request of countless empty fields is refused", async () => {
  const files = new Array(200_001).fill({});
  expect(await outcomeOf(client.format({ files }))).toMatch(/^resource_exhausted.*-max-request-fields/);
});

test("the fields of a stream's pieces are added up", async () => {
  const piece = { case: "raw", value: { parts: new Array(50_000).fill(new Uint8Array()) } };
  const pieces = new Array(5).fill({ piece });
  expect(await outcomeOf(client.openPlan(pieces.slice(2)))).toBe("ok");
  expect(await outcomeOf(client.openPlan(pieces))).toMatch(/^resource_exhausted.*-max-request-fields/);
});

test("what callers keep cannot fill the daemon's heap, and closing it makes room", async () => {
  const handles = [];
  const keepMore = async () => {
    const { handle } = await uploadFiles(client, {});
    handles.push(handle);
    await client.overlayFiles({ handle, files: [{ path: "main.tf", text: "#".repeat(8 * MB) }] });
  };
  let outcome;
  do outcome = await outcomeOf(keepMore());
  while (outcome === "ok" && handles.length < 100);
  expect(outcome).toMatch(/^resource_exhausted.*max-old-space-size/);

  for (const handle of handles.splice(0)) await client.closeConfiguration({ handle });
  await expect.poll(() => outcomeOf(keepMore()), { timeout: 15_000, interval: 250 }).toBe("ok");
});
