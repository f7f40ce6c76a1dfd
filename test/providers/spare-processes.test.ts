import { existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { PluginLauncher } from "../../src/providers/index.js";
import { scratchDirectory, writeFiles } from "../support/scratch-directory.js";
import { fakeBinary, isRunning } from "./harness.js";

const PATIENTLY = { timeout: 20_000 };

/** A launcher of a provider that notes each start. Ids count starts too, so they tell which process a run got. */
function pool(limits = {}) {
  const root = scratchDirectory();
  const [directory, starts] = [join(root, "work"), join(root, "starts")];
  const provider = `#!/bin/sh\necho $$ >> "${starts}"\nexec "${fakeBinary().executable}"\n`;
  writeFiles(root, { provider }, 0o755);
  mkdirSync(directory);
  const launcher = new PluginLauncher({ shutdownMs: 300 }, { spares: 4, spareIdleMs: 600_000, ...limits });
  onTestFinished(() => launcher.close());

  const pids = () => (existsSync(starts) ? readFileSync(starts, "utf8").trim().split("\n").map(Number) : []);
  const binary = { ...fakeBinary(), executable: join(root, "provider") };
  return {
    launcher,
    directory,
    binary,
    pids,
    /** Waits until, of all that were ever started, exactly these run. */
    running: (expected) => expect.poll(() => pids().map(isRunning), PATIENTLY).toEqual(expected),
    async run({ environment = {}, hash = binary.hash, needsSchemaCall = false, ...options } = {}) {
      const session = launcher.session({ directory, environment, ...options });
      const endpoint = await session.launch({ ...binary, hash }, needsSchemaCall);
      await session.release(endpoint.id);
      await session.close();
      return endpoint;
    },
  };
}

test("a run takes the spare that the last one left, whatever its shell changed, and leaves another", async () => {
  const { run, running } = pool();
  await run({ environment: { A: "1", B: "2", _: "/bin/a", OLDPWD: "/a", SHLVL: "1" } });
  await running([false, true]);
  expect((await run({ environment: { B: "2", A: "1", _: "/bin/b", OLDPWD: "/b", SHLVL: "2" } })).id).toBe(2);
  await running([false, false, true]);
});

describe("a run does not take the spare", () => {
  const replaced = ({ directory }) => {
    renameSync(directory, `${directory}-old`);
    mkdirSync(directory);
    return {};
  };
  test.each([
    ["of another environment", () => ({ environment: { AWS_PROFILE: "other" } })],
    ["of another build", () => ({ hash: "rebuilt" })],
    ["of another directory", () => ({ directory: scratchDirectory() })],
    ["of a directory that has been replaced", replaced],
    ["that would not log to it", () => ({ onLog: () => {} }), { TF_LOG: "debug" }],
  ])("%s", async (_, change, environment = {}) => {
    const spares = pool();
    await spares.run({ environment });
    await spares.running([false, true]);
    expect((await spares.run({ environment, ...change(spares) })).id).toBe(3);
    expect(isRunning(spares.pids()[1])).toBe(true);
  });

  test("that has died", async () => {
    const { run, running, pids } = pool();
    await run();
    await running([false, true]);
    process.kill(pids()[1], "SIGKILL");
    await expect.poll(() => existsSync(`/proc/${pids()[1]}`), PATIENTLY).toBe(false);
    expect((await run()).id).toBe(3);
  });
});

test("a spare makes the schema call for a provider that needs one", async () => {
  const { run, running } = pool();
  expect((await run({ needsSchemaCall: true })).gaveSchema).toBe(false);
  await running([false, true]);
  expect((await run({ needsSchemaCall: true })).gaveSchema).toBe(true);
});

test("a run that needs two processes leaves two", async () => {
  const { launcher, directory, binary, running } = pool();
  const session = launcher.session({ directory, environment: {} });
  await Promise.all([session.launch(binary), session.launch(binary)]);
  await session.close();
  await running([false, false, true, true]);
});

test("at the cap, the oldest spare gives way", async () => {
  const { run, running } = pool({ spares: 1 });
  await run();
  await running([false, true]);
  await run({ hash: "other" });
  await running([false, false, false, true]);
});

test("a spare ends at the idle limit", async () => {
  const { run, running } = pool({ spareIdleMs: 1500 });
  await run();
  await running([false, false]);
});

test.each([
  [{ spares: 0 }, {}],
  [{}, { FURROW_SPARE_PROVIDERS: "off" }],
])("with limits %o and variables %o, there are none", async (limits, environment) => {
  const { run, running } = pool(limits);
  await run({ environment });
  await running([false]);
  await run({ environment });
  await running([false, false]);
});

test("a run does not wait for its provider to exit, and the daemon waits for all", async () => {
  const { launcher, run, pids } = pool();
  await run({ environment: { FAKE_FAULTS: JSON.stringify({ shutdown: "stall" }) } });
  expect(isRunning(pids()[0])).toBe(true);
  await expect.poll(() => pids().length, PATIENTLY).toBe(2);
  await launcher.close();
  expect(pids().map(isRunning)).toEqual([false, false]);
});

test.each([
  [{}, "400"],
  [{ GOGC: "50" }, "50"],
  [{ GOMEMLIMIT: "1GiB" }, "unset"],
])("with %o, a provider's GOGC is %s", async (environment, expected) => {
  const { launcher, directory, binary } = pool();
  writeFiles(directory, { provider: "#!/bin/sh\n/usr/bin/printenv GOGC >&2 || echo unset >&2\n" }, 0o755);
  const session = launcher.session({ directory, environment });
  const launching = session.launch({ ...binary, executable: join(directory, "provider") });
  await expect(launching).rejects.toThrow(new RegExp(`\\n${expected}$`));
});
