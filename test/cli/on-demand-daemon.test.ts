import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { connect } from "../../src/client/index.js";
import { eventually, Project, Started, withCloud } from "../support/command.js";
import { bundled } from "../support/daemon.js";

/** A project without FURROW_ADDR, whose daemon is stopped when the test ends. */
function ownDaemon(homeName = "home") {
  const project = new Project({ "main.tf": 'resource "terraform_data" "a" {}' }, {});
  const home = join(project.directory, homeName);
  project.env.FURROW_HOME = home;
  onTestFinished(async () => {
    const client = await connect({ variables: project.env, start: false }).catch(() => undefined);
    const { pid } = (await client?.getStatus()) ?? {};
    await client?.stop({ cancelRuns: true });
    if (pid) await gone(pid);
  });
  const status = async () => JSON.parse((await project.run("daemon status -json")).out);
  const log = () => readFileSync(join(home, "daemon.log"), "utf8");
  return { project, home, status, log };
}

const gone = (pid) => eventually(() => expect(() => process.kill(pid, 0)).toThrow());
const pidsIn = (log) => [...log.matchAll(/"pid":(\d+).*"listening"/g)].map((match) => Number(match[1]));

/** Runs the command of a copy of the bundle that has another build id. */
function otherBuild(project) {
  const original = dirname(bundled("cli.js"));
  const copy = `${original}-${process.pid}`;
  cpSync(original, copy, { recursive: true });
  onTestFinished(() => rmSync(copy, { recursive: true }));
  for (const name of readdirSync(copy, { recursive: true }).filter((name) => /\.c?js$/.test(name))) {
    const file = join(copy, name);
    writeFileSync(file, readFileSync(file, "utf8").replace(/\bid: "[0-9a-f]{16}"/, 'id: "other"'));
  }
  const options = { cwd: project.directory, env: project.env };
  return (args) => new Started(process.execPath, [join(copy, "cli.js"), ...args], options).ended;
}

describe("the user's daemon", () => {
  test("is started by the first command that needs it, kept, and stopped", async () => {
    const { project, home, status } = ownDaemon();
    expect(await project.run("daemon status")).toEqual({ code: 3, out: "No daemon is running.\n", err: "" });
    await project.ok("validate");
    const { pid, address } = await status();
    expect(address).toBe(`unix:${home}/run/daemon.sock`);
    expect(statSync(join(home, "run")).mode & 0o777).toBe(0o700);
    await project.ok("apply -auto-approve");
    expect(await status()).toMatchObject({ running: true, pid, active_runs: 0 });

    expect(await project.ok("daemon stop")).toBe("The daemon has stopped.\n");
    await gone(pid);
    expect(await project.ok("daemon stop")).toBe("No daemon is running.\n");
  });

  test("lives under XDG_STATE_HOME by default", async () => {
    const { project, home, status } = ownDaemon("state/furrow");
    Object.assign(project.env, { FURROW_HOME: "", XDG_STATE_HOME: dirname(home) });
    await project.ok("validate");
    expect((await status()).address).toBe(`unix:${home}/run/daemon.sock`);
  });

  test("has its socket elsewhere when its home's path is too long for one", async () => {
    const { project, status } = ownDaemon(`é ${"h".repeat(120)}`);
    await project.ok("validate");
    const { address } = await status();
    expect(address).toMatch(/^unix:\/tmp\/furrow-[^/]+\/daemon\.sock$/);
    await project.ok("daemon stop");
    rmSync(dirname(address.slice("unix:".length)), { recursive: true });
    project.env.FURROW_HOME = join(project.directory, "home");
  });

  test("keeps nothing of the environment of the command that started it", async () => {
    const { project } = ownDaemon();
    project.write({
      "main.tf":
        'resource "terraform_data" "a" {\n  provisioner "local-exec" { command = "echo [$TOKEN$TMPDIR]" }\n}\n',
    });
    await project.ok("validate", { env: { TOKEN: "first", TMPDIR: join(project.directory, "soon-gone") } });
    expect(await project.ok("apply -auto-approve")).toContain("(local-exec): []\n");
  });

  test("is started once when commands race, past a dead one's socket and lock", async () => {
    const { project, home, status, log } = ownDaemon();
    await project.ok("validate");
    const { pid } = await status();
    process.kill(pid, "SIGKILL");
    await gone(pid);
    expect(existsSync(join(home, "run/daemon.sock"))).toBe(true);
    await Promise.all(Array.from({ length: 6 }, () => project.ok("validate")));
    expect(pidsIn(log())).toEqual([pid, (await status()).pid]);

    await project.ok("daemon stop");
    symlinkSync(String(pid), join(home, "run/daemon.sock.starting"));
    await project.ok("validate");
  });

  test("is replaced by another build, and its apply still ends, and can be cancelled", async () => {
    const { project, status } = ownDaemon();
    const { cloud } = await withCloud(project, 'resource "fake_object" "a" { name = "a" }');
    const old = (await status()).pid;
    cloud.setFaults({ create: "stall-after" });
    const apply = project.start("apply -auto-approve");
    await eventually(() => expect(cloud.objects()).toHaveLength(1));

    expect(await otherBuild(project)(["validate"])).toMatchObject({ code: 0 });
    expect((await status()).pid).not.toBe(old);
    expect(apply.child.exitCode).toBe(null);

    apply.child.kill("SIGINT");
    expect((await apply.ended).code).toBe(1);
    expect(project.state().resources).toHaveLength(1);
    await gone(old);
    await project.ok("daemon stop");
  });

  test("that is killed in an apply loses nothing, and the command says so", async () => {
    const { project, status } = ownDaemon();
    const main = 'resource "fake_object" "a" { name = "a" }\nresource "fake_object" "b" { name = "b" }';
    const { cloud } = await withCloud(project, main);
    cloud.setFaults({ "create:b": "stall" });
    const apply = project.start("apply -auto-approve");
    await apply.shows("fake_object.a: Creation complete");
    process.kill((await status()).pid, "SIGKILL");
    expect(await apply.ended).toMatchObject({ code: 1, err: expect.stringContaining("The run was interrupted") });
    expect(await project.ok("plan")).toContain("Plan: 1 to add");
  });

  test("is not used through a directory that others can enter", async () => {
    const { project, home } = ownDaemon();
    mkdirSync(join(home, "run"), { recursive: true });
    chmodSync(join(home, "run"), 0o777);
    expect(await project.run("validate")).toMatchObject({ code: 1, err: expect.stringContaining("mode 700") });
  });

  test("that cannot start is explained from its log", async () => {
    const { project, home } = ownDaemon();
    mkdirSync(join(home, "run"), { recursive: true, mode: 0o700 });
    writeFileSync(join(home, "run/daemon.sock"), "");
    const { code, err } = await project.run("validate");
    expect([code, err]).toEqual([1, expect.stringMatching(/daemon\.log.*is not a socket/s)]);
  });
});

describe("FURROW_DAEMON=off", () => {
  const env = { FURROW_DAEMON: "off" };

  test("runs a daemon for the one command, and leaves nothing", async () => {
    const { project, home, log } = ownDaemon();
    await project.ok("apply -auto-approve", { env });
    expect(project.state().resources).toHaveLength(1);
    expect(readdirSync(join(home, "run"))).toEqual([]);
    expect(() => process.kill(pidsIn(log())[0], 0)).toThrow(/ESRCH/);
  });

  test("cancels the apply of a command that is killed, and keeps its result", async () => {
    const { project, log } = ownDaemon();
    Object.assign(project.env, env);
    const { cloud } = await withCloud(project, 'resource "fake_object" "a" { name = "a" }');
    cloud.setFaults({ create: "stall-after" });
    const apply = project.start("apply -auto-approve");
    await eventually(() => expect(cloud.objects()).toHaveLength(1));
    apply.child.kill("SIGKILL");
    await gone(pidsIn(log()).at(-1));
    expect(project.state().resources).toHaveLength(1);
  });
});

describe("serve", () => {
  test("takes a free port, serves FURROW_ADDR, and stops at SIGTERM", async () => {
    const { project } = ownDaemon();
    const refused = await project.run("serve -listen=127.0.0.1:0");
    expect([refused.code, refused.err]).toEqual([1, expect.stringContaining("-insecure-loopback")]);
    const serve = project.start("serve -listen=127.0.0.1:0 -insecure-loopback");
    await serve.shows("\n");
    const env = { FURROW_ADDR: serve.out.replace("Listening on ", "").trim() };
    await project.ok("plan", { env });
    const second = await project.run(`serve -listen=${env.FURROW_ADDR} -insecure-loopback`);
    expect([second.code, second.err]).toEqual([1, expect.stringContaining("already")]);
    serve.child.kill("SIGTERM");
    expect((await serve.ended).code).toBe(0);
    expect(await project.run("plan", { env })).toMatchObject({
      code: 1,
      err: expect.stringContaining(env.FURROW_ADDR),
    });
  });

  test("stops when it has been idle", async () => {
    const { project } = ownDaemon();
    expect((await project.run("serve -listen=unix:d.sock -idle-exit=0.2s")).code).toBe(0);
    expect(project.has("d.sock")).toBe(false);
  });
});
