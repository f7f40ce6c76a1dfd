import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { collectApply, collectPlan, connect, HeldState, PlanDelivery, uploadFiles } from "../../src/client/index.js";
import { daemonInProcess } from "../support/daemon-in-process.js";
import { scratchDirectory } from "../support/scratch-directory.js";
import { all, errorsOf, Project, sharedDaemon } from "./support.js";

const daemon = sharedDaemon();
const MAIN = 'resource "terraform_data" "a" {}\n';
const byHandle = (value) => ({ ref: { case: "handle", value } });
const upload = (files, rootModule) => ({ source: { case: "upload", value: { files, rootModule } } });
const content = (path, text = "") => ({ path, data: { case: "content", value: Buffer.from(text) } });
const uploaded = (home, name) =>
  readdirSync(join(home, "uploads"), { recursive: true }).filter((path) => path.endsWith(name));

describe("misuse gets a status", () => {
  const here = { ref: { case: "directory", value: "/" } };
  const raw = { ref: { case: "raw", value: { parts: [] } } };
  const records = (...list) => ({ ref: { case: "records", value: { records: list } } });
  const record = { key: "k", value: Buffer.from("{}") };

  test.each([
    ["not_found", "validate", { configuration: byHandle("nope") }],
    ["not_found", "plan", { configuration: here, state: byHandle("") }],
    ["not_found", "apply", { plan: byHandle("nope") }],
    ["not_found", "renderPlan", { plan: byHandle("nope") }],
    ["not_found", "closeConfiguration", { handle: "nope" }],
    ["not_found", "closeState", { handle: "nope" }],
    ["not_found", "closePlan", { handle: "nope" }],
    ["not_found", "cancelRun", { runId: "nope" }],
    ["invalid_argument", "plan", {}],
    ["invalid_argument", "plan", { configuration: { ref: { case: "directory", value: "relative" } } }],
    ["invalid_argument", "plan", { configuration: here, mode: 99 }],
    ["invalid_argument", "plan", { configuration: here, variables: [{}] }],
    ["invalid_argument", "plan", { configuration: here, environment: { variables: { A: "\0" } } }],
    ["invalid_argument", "plan", { configuration: here, state: records(record, record) }],
    ["invalid_argument", "plan", { configuration: here, state: records({ key: "k" }) }],
    ["invalid_argument", "apply", { configuration: here }],
    ["invalid_argument", "apply", { configuration: here, plan: raw }],
    ["invalid_argument", "getOutputs", {}],
    ["invalid_argument", "openConfiguration", {}],
    [
      "invalid_argument",
      "openState",
      [{ piece: records(record).ref }, { piece: { case: "tfstate", value: record.value } }],
    ],
    ...["../up.tf", "/root.tf", "a//b", "a/./b", "a\\b", "", "x".repeat(256)].map((path) => [
      "invalid_argument",
      "openConfiguration",
      upload([content(path)]),
    ]),
    ["invalid_argument", "openConfiguration", upload([content("a"), content("a")])],
    ["invalid_argument", "openConfiguration", upload([content("a"), content("a/b")])],
    ["invalid_argument", "openConfiguration", upload([content("a")], "..")],
    ["invalid_argument", "openConfiguration", upload([{ path: "a", data: { case: "sha256", value: "../x" } }])],
  ])("%s from %s: %#", async (code, method, request) => {
    const result = daemon.client[method](request);
    await expect(result instanceof Promise ? result : all(result)).rejects.toMatchObject({ code });
  });

  test("but a directory that is not there is a mistake", async () => {
    const configuration = { ref: { case: "directory", value: join(scratchDirectory(), "absent") } };
    expect(errorsOf(await daemon.client.validate({ configuration }))).toEqual([
      expect.stringMatching(/^No such directory/),
    ]);
  });
});

describe("a handle", () => {
  test("stands for one kind of thing, until it is closed", async () => {
    const source = { case: "directory", value: scratchDirectory({ "main.tf": MAIN }) };
    const { handle } = await daemon.client.openConfiguration({ source });
    expect(handle).toMatch(/[0-9a-f]{32}$/);
    expect((await daemon.client.validate({ configuration: byHandle(handle) })).valid).toBe(true);
    await expect(daemon.client.closePlan({ handle })).rejects.toMatchObject({ code: "not_found" });
    await daemon.client.closeConfiguration({ handle });
    await expect(daemon.client.validate({ configuration: byHandle(handle) })).rejects.toMatchObject({
      code: "not_found",
    });
  });

  test("of a plan is spent by its apply", async () => {
    const project = new Project(daemon, { "main.tf": MAIN });
    const plan = await project.plan();
    await project.apply(plan);
    await expect(project.apply(plan)).rejects.toMatchObject({ code: "not_found" });
  });

  test("expires when it is idle, and not while a run has it", async () => {
    const home = scratchDirectory();
    const own = await daemonInProcess(home, { listen: `unix:${join(home, "s")}`, "keep-handles-for": "1s" });
    const client = await connect({ address: own.address });
    onTestFinished(() => client.close());

    const configuration = await uploadFiles(client, {
      "main.tf":
        'resource "terraform_data" "a" {\n provisioner "local-exec" { command = "sleep 1.5; cat main.tf" }\n}\n',
    });
    const state = new HeldState();
    const plan = await collectPlan(client.plan({ configuration, state }));
    expect(errorsOf(await collectApply(client.apply({ configuration, state, plan })))).toEqual([]);
    expect((await client.validate({ configuration })).valid).toBe(true);
    await sleep(1500);
    await expect(client.validate({ configuration })).rejects.toMatchObject({ code: "not_found" });
    await expect.poll(() => uploaded(home, "main.tf")).toEqual([]);
  });
});

describe("an upload", () => {
  test("needs each content only once", async () => {
    const text = `${MAIN}# once\n`;
    const sha256 = createHash("sha256").update(text).digest("hex");
    const byHash = upload([{ path: "main.tf", data: { case: "sha256", value: sha256 } }]);
    expect(await daemon.client.openConfiguration(byHash)).toMatchObject({ handle: "", missingSha256: [sha256] });
    await daemon.client.openConfiguration(upload([content("other.tf", text)]));
    const { handle } = await daemon.client.openConfiguration(byHash);
    const plan = await collectPlan(daemon.client.plan({ configuration: byHandle(handle), state: new HeldState() }));
    expect(plan.changes).toHaveLength(1);
  });

  test("keeps its layout and its executables for as long as a plan needs them", async () => {
    const { client } = daemon;
    const { handle } = await client.openConfiguration(
      upload(
        [
          content("live/main.tf", 'module "m" { source = "../m" }\n'),
          content(
            "m/main.tf",
            'resource "terraform_data" "a" {\n provisioner "local-exec" { command = "../hook.sh" }\n}\n',
          ),
          { ...content("hook.sh", "#!/bin/sh\n"), executable: true },
        ],
        "live",
      ),
    );
    const request = { configuration: byHandle(handle), state: new HeldState(), delivery: PlanDelivery.HANDLE };
    const plan = await collectPlan(client.plan(request));
    await client.closeConfiguration({ handle });
    expect(uploaded(daemon.home, "hook.sh")).toHaveLength(1);
    expect(await collectApply(client.apply({ plan }))).toMatchObject({
      diagnostics: [],
      summary: { counts: { added: 1 } },
    });
    await expect.poll(() => uploaded(daemon.home, "hook.sh")).toEqual([]);
  });

  test("cannot keep a state that would be removed with it", async () => {
    const configuration = await uploadFiles(daemon.client, { "main.tf": MAIN });
    const plan = await collectPlan(daemon.client.plan({ configuration }));
    expect(errorsOf(plan)).toEqual([expect.stringMatching(/^No place for the state/)]);
  });
});
