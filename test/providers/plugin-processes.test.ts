import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { describe, expect, onTestFinished, test } from "vitest";
import { createProviderHost, ProviderUnavailable, SchemaCache } from "../../src/providers/index.js";
import { scratchDirectory, writeFiles } from "../support/scratch-directory.js";
import { FAKE_SOURCE } from "../support/test-provider.mjs";
import { configuredRun, fakeBinary, isRunning, openRun } from "./harness.js";

const PATIENTLY = { timeout: 20_000 };

/** A provider that is a shell script. */
function script(text, mode = 0o755) {
  const directory = scratchDirectory();
  writeFiles(directory, { provider: `#!/bin/sh\n${text}\n` }, mode);
  return { ...fakeBinary(), executable: join(directory, "provider") };
}

describe("a provider that does not start", () => {
  test.each([
    ["crash", /exited with code 2.*panic: crashed in launch/s],
    ["garbage", /not a plugin's handshake.*Usage: some other program/s],
    ["old", /speaks plugin protocol 4/],
  ])("says why: %s", async (fault, message) => {
    const failure = await openRun({ faults: { launch: fault } })
      .host.start(FAKE_SOURCE)
      .catch((thrown) => thrown);
    expect(failure).toBeInstanceOf(ProviderUnavailable);
    expect(failure.message).toContain(`${FAKE_SOURCE} 6.0.0 did not start`);
    expect(failure.message).toMatch(message);
  });

  test.each([
    ["echo still waiting >&2; /bin/sleep 60", /no handshake within 1 s.*still waiting/s],
    ["printf 'no newline' >&2; exit 3", /exited with code 3.*no newline/s],
    ["printf 'half a line'; exit 0", /exited with code 0.*half a line/s],
    ["echo '1|6|unix|/nowhere|grpc|'; /bin/sleep 60", /no valid certificate/],
  ])("says why: %s", async (text, message) => {
    const { host } = openRun({ binary: script(text), limits: { handshakeMs: 1000 } });
    await expect(host.start(FAKE_SOURCE)).rejects.toThrow(message);
  });

  test("says that it cannot be run, without quoting the environment", async () => {
    await expect(openRun({ binary: script("", 0o644) }).host.start(FAKE_SOURCE)).rejects.toThrow(
      /could not be run.*EACCES/,
    );
    const failure = await openRun({ environment: { TOKEN: "secret\0" } })
      .host.start(FAKE_SOURCE)
      .catch((thrown) => thrown);
    expect(failure.message).toContain("could not be run");
    expect(failure.message).not.toContain("secret");
  });
});

describe("a provider that fails in a call", () => {
  test("by crashing gives the start of its panic, and none of its log", async () => {
    const { change, plan } = await configuredRun({ faults: { create: "crash-after" } });
    const reply = await change("fake_object", { name: "a" });
    expect(reply).toMatchObject({
      value: { kind: "null" },
      outcomeUnknown: true,
      diagnostics: [{ severity: "error" }],
    });
    expect(reply.diagnostics[0].detail).toMatch(/ApplyResourceChange.*exited with code 2.*panic: crashed in create/s);
    expect(reply.diagnostics[0].detail).not.toContain("logged-secret");
    expect((await plan("fake_object", { name: "b" })).diagnostics[0].detail).toContain("panic: crashed in create");
  });

  test("by freezing is killed, though a slow call is not", async () => {
    const faults = { "create:slow": "sleep:4000", "create:frozen": "freeze" };
    const { change, pid } = await configuredRun({ faults, limits: { unresponsiveMs: 2400 } });
    expect((await change("fake_object", { name: "slow" })).diagnostics).toEqual([]);
    const reply = await change("fake_object", { name: "frozen" });
    expect(reply.diagnostics[0].detail).toContain("answered nothing for 2.4 s");
    expect(isRunning(pid)).toBe(false);
  });
});

test("a provider that prints a lot is not blocked", async () => {
  const { change } = await configuredRun({ faults: { create: "chatter" } });
  expect((await change("fake_object", { name: "a" })).diagnostics).toEqual([]);
});

test.each([
  [{}, false],
  [{ TF_LOG: "debug" }, true],
  [{ TF_LOG: "debug", TF_LOG_PROVIDER: "OFF" }, false],
])("with %o, logs are on: %s", async (environment, on) => {
  const lines = [];
  const { host } = await configuredRun({ environment, onLog: (source, line) => lines.push(`${source} ${line}`) });
  await host.close();
  expect(lines).toEqual(on ? [`${FAKE_SOURCE} {"@level":"debug","@message":"configuring"}`] : []);
});

test("a provider gets the caller's directory and environment, and not the daemon's", async () => {
  const out = join(scratchDirectory(), "seen");
  const { host, cloud } = openRun({ binary: script('{ pwd; /usr/bin/env; } > "$OUT"'), environment: { OUT: out } });
  await expect(host.start(FAKE_SOURCE)).rejects.toThrow(ProviderUnavailable);
  const lines = readFileSync(out, "utf8").split("\n");
  expect(lines[0]).toBe(dirname(cloud.directory));
  expect(lines).toEqual(expect.arrayContaining(["TF_LOG_SDK=off", "TF_LOG_PROVIDER_FAKE=off"]));
  expect(lines.filter((line) => line.startsWith("VITEST"))).toEqual([]);
});

test("each side of a connection must have the right certificate", async () => {
  const [{ session }, other] = [openRun(), openRun()];
  const endpoint = await session.launch(fakeBinary());
  const { clientCertificate, clientKey } = await other.session.launch(fakeBinary());
  const schemaThrough = (changes) =>
    createProviderHost({
      locate: async () => fakeBinary(),
      processes: {
        launch: async () => ({ ...endpoint, ...changes }),
        release: async () => {},
        explain: async () => undefined,
      },
      schemas: new SchemaCache(scratchDirectory()),
    }).schema(FAKE_SOURCE);
  await expect(schemaThrough({ clientCertificate, clientKey })).rejects.toThrow("did not answer");
  await expect(schemaThrough({ serverCertificate: clientCertificate })).rejects.toThrow("did not answer");
  expect((await schemaThrough({})).functions.has("join")).toBe(true);
});

describe("no provider is left running", () => {
  test.each([{}, { shutdown: "stall" }])("when its host closes, with faults %o", async (faults) => {
    const { host, pid } = await configuredRun({ faults, limits: { shutdownMs: 300 } });
    await host.close();
    await expect.poll(() => isRunning(pid), PATIENTLY).toBe(false);
    await expect(host.start(FAKE_SOURCE)).rejects.toThrow(ProviderUnavailable);
  });

  test("when its session closes during a call, even behind a wrapper", async () => {
    const binary = script(`"${fakeBinary().executable}"; exit`);
    const { session, cloud, change, pid } = await configuredRun({ binary, faults: { create: "stall" } });
    const creating = change("fake_object", { name: "a" });
    await cloud.waitFor({ operation: "create" });
    await session.close();
    expect(await creating).toMatchObject({
      outcomeUnknown: true,
      diagnostics: [{ detail: expect.stringContaining("killed") }],
    });
    await expect.poll(() => isRunning(pid), PATIENTLY).toBe(false);
    await expect(session.launch(binary)).rejects.toThrow("run has ended");
  });

  test("when its wrapper dies", async () => {
    const { pid, cloud } = await configuredRun({ binary: script(`echo $$ > pid; "${fakeBinary().executable}"; exit`) });
    process.kill(Number(readFileSync(join(dirname(cloud.directory), "pid"), "utf8")), "SIGKILL");
    await expect.poll(() => isRunning(pid), PATIENTLY).toBe(false);
  });

  test("when its session closes during its launch", async () => {
    const { session } = openRun({ faults: { launch: "stall" } });
    const launching = expect(session.launch(fakeBinary())).rejects.toThrow("its run had ended");
    await session.close();
    await launching;
  });

  test("when the daemon is killed", async () => {
    const directory = scratchDirectory();
    const binary = script(`echo $$ >> pids; exec "${fakeBinary().executable}"`);
    const contents = `
      import { PluginLauncher } from "./index.js";
      const session = new PluginLauncher().session({ directory: process.cwd(), environment: {} });
      const launch = () => session.launch(${JSON.stringify(binary)});
      Promise.all([launch(), launch()]).then(([{ target }]) => console.log(target));`;
    const resolveDir = fileURLToPath(new URL("../../src/providers", import.meta.url));
    const outfile = join(directory, "daemon.cjs");
    await build({ stdin: { contents, resolveDir }, outfile, bundle: true, platform: "node", logLevel: "error" });

    const daemon = spawn(process.execPath, [outfile], { cwd: directory, stdio: ["ignore", "pipe", "inherit"] });
    onTestFinished(() => void daemon.kill("SIGKILL"));
    const sockets = dirname(String(await once(daemon.stdout, "data")).replace("unix:", ""));
    const pids = readFileSync(join(directory, "pids"), "utf8").trim().split("\n").map(Number);
    expect([...pids.map(isRunning), existsSync(sockets)]).toEqual([true, true, true]);

    daemon.kill("SIGKILL");
    await expect.poll(() => [...pids.map(isRunning), existsSync(sockets)], PATIENTLY).toEqual([false, false, false]);
  });
});
