import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { uploadFiles } from "../../src/client/index.js";
import { RemoteDaemon } from "../support/remote.js";
import { outcomeOf } from "./access/support.js";

// With a small heap, a request of some megabytes does what one of hundreds would do to a usual daemon.
const daemon = new RemoteDaemon();
let client;
beforeAll(async () => {
  daemon.wrapper = ["env", "NODE_OPTIONS=--max-old-space-size=160"];
  await daemon.serve({ callers: { ann: { role: "read", workspaces: ["none"], other_states: true } } });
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

test("a huge id is just not found", async () => {
  expect(await outcomeOf(client.getRun({ runId: "\0".repeat(24 * MB) }))).toMatch(/^not_found/);
});

test("an upload's directories are bounded as its files are", async () => {
  const paths = Array.from({ length: 10_000 }, (_, i) => `${i}/${"d/".repeat(370)}f`);
  expect(await outcomeOf(upload(paths))).toMatch(/^resource_exhausted.*-max-upload-files/);
});
