// What a released daemon left behind when it was killed during two applies. The fixtures are never rewritten.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { open } from "lmdb";
import { expect, onTestFinished, test } from "vitest";
import { RunStatus, VersionCause } from "../../src/client/index.js";
import { restore } from "../../src/store/index.js";
import { all, changing, errorsOf, Project, warningsOf } from "../server/support.js";
import { jsonLines } from "../support/command.js";
import { TestDaemon } from "../support/daemon.js";
import { scratchDirectory } from "../support/scratch-directory.js";
import { allOf, opened } from "./support.js";

const pathOf = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
const fixture = (name) => readFileSync(pathOf(name), "utf8");
const bytesOf = ({ text, base64 }) => (text === undefined ? Buffer.from(base64, "base64") : Buffer.from(text));

async function daemonWith(records) {
  const daemon = new TestDaemon();
  const database = open({ path: join(daemon.home, "store"), encoding: "binary", keyEncoding: "binary" });
  database.transactionSync(() => {
    for (const record of records) database.putSync(Buffer.from(record.key), bytesOf(record));
  });
  await database.close();
  await daemon.launch(["-keep-runs-for=1000000h"]);
  onTestFinished(() => daemon.close());
  return daemon;
}

test("a store in format 1 opens whole", async () => {
  const { client } = await daemonWith(jsonLines(fixture("format-1.jsonl")));
  const name = "team/app";
  expect((await client.listWorkspaces({})).workspaces).toMatchObject([
    { name: "empty", keepVersions: 100 },
    { name, keepVersions: 10, creator: "user@host" },
  ]);
  const { versions } = await client.listWorkspaceVersions({ name });
  expect(versions).toMatchObject([
    { number: 4, cause: VersionCause.APPLY, recovered: true, objectCount: 4 },
    { number: 3, cause: VersionCause.RESTORE, restoredFrom: 1 },
    { number: 2, cause: VersionCause.APPLY, author: "user@host" },
    { number: 1, cause: VersionCause.APPLY, objectCount: 2 },
  ]);
  for (const [version, json] of ['"one"', '"two"', '"one"', '"one"'].entries()) {
    const state = { ref: { case: "workspace", value: { name, version: version + 1 } } };
    expect((await client.getOutputs({ state, values: { json: true } })).outputs).toMatchObject([{ value: { json } }]);
  }
  const { objects } = await client.listWorkspaceObjects({ workspace: { name } });
  expect(objects.map(({ object }) => object.address.name)).toEqual(["a", "done", "long", "stuck"]);

  const [killed, , , first] = versions.map(({ runId }) => runId);
  expect((await client.listRuns({})).runs).toHaveLength(8);
  expect((await client.getRun({ runId: first })).run).toMatchObject({
    status: RunStatus.SUCCEEDED,
    requestId: "first",
  });
  expect((await client.getRun({ runId: killed })).run.status).toBe(RunStatus.INTERRUPTED);
  const events = (await all(client.watchRun({ runId: first }))).flatMap((response) => response.events);
  expect(events.map(({ sequence }) => sequence)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]);
});

test("that store supplies what a client's state lacks", async () => {
  const project = new Project(await daemonWith(jsonLines(fixture("format-1.jsonl"))), {
    "main.tf": 'resource "terraform_data" "done" {}',
  });
  const held = { version: 4, serial: 1, lineage: "ac0b6cad-5c9c-49b5-a537-438243f70092", outputs: {}, resources: [] };
  const plan = await project.plan({ state: { ref: { case: "tfstate", value: Buffer.from(JSON.stringify(held)) } } });
  expect(warningsOf(plan)).toEqual([expect.stringMatching(/^Recovered an unfinished apply/)]);
  expect(changing(plan)).toEqual(["DELETE terraform_data.stuck"]);
});

test("a backup in format 1, of that store encrypted, gives every record back", async () => {
  const place = { directory: scratchDirectory() };
  await restore(place, pathOf("format-1-encrypted.backup"));
  const isContent = ({ key }) => key !== "format\0" && key !== "encryption\0";
  const records = jsonLines(fixture("format-1.jsonl")).map((record) => ({ key: record.key, value: bytesOf(record) }));
  const store = await opened(place, pathOf("format-1.keys"));
  expect((await allOf(store, "")).filter(isContent)).toEqual(records.filter(isContent));
});

test("a backup in a later format is refused", async () => {
  const directory = scratchDirectory({ backup: "furrow-backup 2\n" });
  await expect(restore({ directory }, join(directory, "backup"))).rejects.toThrow(/later release.*Upgrade Furrow/);
});

test("a journal in format 1 is recovered", async () => {
  const project = new Project(await daemonWith([]), {
    "main.tf": 'resource "terraform_data" "done" {}',
    ".terraform.tfstate.journal": fixture("format-1.journal"),
  });
  const plan = await project.plan();
  expect(warningsOf(plan)).toEqual([expect.stringMatching(/^Recovered an unfinished apply/)]);
  expect(changing(plan)).toEqual(["DELETE terraform_data.stuck"]);
});

test("a store in a later format is refused", async () => {
  const { client } = await daemonWith([{ key: "format\0", text: "2" }]);
  const refusal = /format 2, from a later release.*Upgrade Furrow/;
  expect(errorsOf(await client.createWorkspace({ name: "w" }))).toEqual([expect.stringMatching(refusal)]);
  await expect(client.listRuns({})).rejects.toThrow(refusal);
});
