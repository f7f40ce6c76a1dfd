import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { credentials, makeGenericClientConstructor } from "@grpc/grpc-js";
import { service as healthService } from "grpc-health-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { connect, jsonVariables, RunStatus, uploadFiles } from "../../src/client/index.js";
import { AddressInUse } from "../../src/server/index.js";
import { daemonInProcess } from "../support/daemon-in-process.js";
import { scratchDirectory } from "../support/scratch-directory.js";
import { errorsOf, isRunning, ownDaemon, Project, sharedDaemon } from "./support.js";

const daemon = sharedDaemon(["-log-level=debug"]);
const socketOf = ({ address }) => address.slice("unix:".length);

const served = (listen, home = scratchDirectory(), insecureLoopback = true) =>
  daemonInProcess(home, { listen, "insecure-loopback": insecureLoopback });

async function handshake({ address }) {
  const client = await connect({ address });
  return await client.handshake().finally(() => client.close());
}

function healthOf({ address }) {
  const client = new (makeGenericClientConstructor(healthService, "Health"))(address, credentials.createInsecure());
  onTestFinished(() => client.close());
  return (service) =>
    new Promise((resolve) => client.Check({ service }, (failure, reply) => resolve(failure?.code ?? reply.status)));
}

test("health answers for the daemon and for each service", async () => {
  const check = healthOf(daemon);
  expect([await check(""), await check("furrow.v1.RunService"), await check("other")]).toEqual([
    "SERVING",
    "SERVING",
    5,
  ]);
});

test("reflection is enough for a tool to list the methods and call them", () => {
  const curl = (...args) => {
    const flags = ["--protocol=grpc", "--http2-prior-knowledge", `--unix-socket=${socketOf(daemon)}`];
    const { stdout, stderr } = spawnSync("node_modules/.bin/buf", ["curl", ...flags, ...args], { encoding: "utf8" });
    expect(stderr).toBe("");
    return stdout;
  };
  expect(curl("--list-methods", "http://localhost").split("\n")).toEqual(
    expect.arrayContaining([
      "furrow.v1.RunService/Plan",
      "furrow.v1.StateService/OpenState",
      "grpc.health.v1.Health/Check",
    ]),
  );
  expect(JSON.parse(curl("http://localhost/furrow.v1.SetupService/GetStatus"))).toMatchObject({ pid: daemon.pid });
  const directory = scratchDirectory({ "main.tf": 'resource "terraform_data" "a" {}\n' });
  const request = JSON.stringify({ configuration: { directory } });
  expect(curl("-d", request, "http://localhost/furrow.v1.RunService/Plan")).toContain('"action": "ACTION_CREATE"');
});

describe("the address", () => {
  test("is a socket that only its owner can open", () => {
    expect(statSync(socketOf(daemon)).mode & 0o777).toBe(0o600);
  });

  test("may be a port on loopback, but only on request", async () => {
    await expect(served("127.0.0.1:0", scratchDirectory(), false)).rejects.toThrow(/-insecure-loopback/);
    const own = await served("127.0.0.1:0");
    expect(await handshake(own)).toMatchObject({ version: "1.2.3", buildId: "b", languageVersion: "1.11.4" });
    await expect(served(own.address)).rejects.toThrow(AddressInUse);
  });

  test.each([
    ["0.0.0.0:0", /not on loopback/],
    [":0", /not on loopback/],
    ["[::]:0", /not on loopback/],
    ["127.0.0.1.invalid:0", /not on loopback/],
    ["nowhere", /is no address/],
    [`unix:/${"x".repeat(120)}`, /too long/],
  ])("may not be %s", async (listen, message) => {
    await expect(served(listen)).rejects.toThrow(message);
  });

  test("is not taken from a daemon that answers, nor from a file", async () => {
    await expect(served(daemon.address)).rejects.toThrow(AddressInUse);
    expect((await handshake(daemon)).buildId).not.toBe("b");
    const directory = scratchDirectory({ precious: "text" });
    await expect(served(`unix:${join(directory, "precious")}`)).rejects.toThrow(/not a socket/);
    expect(readdirSync(directory)).toEqual(["precious"]);
  });

  test("is left alone by a daemon that has lost it", async () => {
    const path = join(scratchDirectory(), "s");
    const first = await served(`unix:${path}`);
    rmSync(path);
    const second = await served(`unix:${path}`);
    await first.stop();
    expect((await handshake(second)).version).toBe("1.2.3");
  });
});

test("a daemon with a port does not start on a store that it cannot use", async () => {
  const home = scratchDirectory({ keys: "ab".repeat(32) });
  await (await daemonInProcess(home, { "store-keys": join(home, "keys") })).stop();
  await expect(served("127.0.0.1:0", home)).rejects.toThrow(/is encrypted, and no keys are given/);
});

describe("a stop", () => {
  async function duringApply() {
    const own = await ownDaemon();
    const project = await Project.withProvider(own, 'resource "fake_object" "a" { name = "a" }\n');
    project.cloud.setFaults({ "create:a": "stall" });
    const applying = project.apply(await project.plan());
    const { pid } = await project.cloud.waitFor({ operation: "create" });
    return { own, project, applying, pid };
  }

  test("frees the address, refuses new runs and lets the others finish", async () => {
    const { own, project, applying, pid } = await duringApply();
    const check = healthOf(own);
    await check("");
    await uploadFiles(own.client, { "main.tf": "" });
    expect((await own.client.stop()).activeRuns).toBe(1);
    expect(existsSync(socketOf(own))).toBe(false);
    expect(await check("")).toBe("NOT_SERVING");
    await expect(project.plan()).rejects.toMatchObject({ code: "unavailable" });

    project.cloud.setFaults({});
    expect((await applying).succeeded).toBe(true);
    expect(await own.exited).toBe(0);
    expect([isRunning(pid), readdirSync(join(own.home, "uploads"))]).toEqual([false, []]);
  });

  test("can cancel them", async () => {
    const { own, applying } = await duringApply();
    await own.client.stop({ cancelRuns: true });
    expect((await applying).summary.status).toBe(RunStatus.CANCELLED);
    expect(await own.exited).toBe(0);
  });

  test("comes by itself when the daemon is idle, and a run is not idleness", async () => {
    const own = await ownDaemon(["-idle-exit=2s"]);
    const project = new Project(own, {
      "main.tf": 'resource "terraform_data" "a" {\n provisioner "local-exec" { command = "sleep 3" }\n}\n',
    });
    await project.converge();
    expect(existsSync(socketOf(own))).toBe(true);
    expect(await own.exited).toBe(0);
  });
});

test("the log has run ids, and nothing that a caller, a file or a provider said", async () => {
  const project = await Project.withProvider(
    daemon,
    `variable "password" { sensitive = true }
     resource "fake_object" "hunter2" {
       name   = "hunter2"
       secret = var.password
       provisioner "local-exec" { command = "echo hunter2" }
     }\n`,
  );
  Object.assign(project.variables, { CLOUD_TOKEN: "hunter2", TF_LOG: "trace" });
  const variables = jsonVariables({ password: "hunter2" });
  project.cloud.setFaults({ create: "crash" });
  expect(errorsOf(await project.apply(await project.plan({ variables })))).not.toEqual([]);
  project.cloud.setFaults({});
  await expect(daemon.client.closePlan({ handle: "hunter2" })).rejects.toThrow();
  await expect(uploadFiles(daemon.client, { "../hunter2": "hunter2" })).rejects.toThrow();
  const { runId } = await project.converge({ variables });

  await expect.poll(() => daemon.log().at(-1)).toMatchObject({ runId, msg: "run ended" });
  expect(project.read("terraform.tfstate")).toContain("hunter2");
  expect(daemon.logText).not.toContain("hunter2");
});
