import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { collectEdit, Detail } from "../../src/client/index.js";
import { changing, errorsOf, Project } from "../server/support.js";
import { TestDaemon } from "../support/daemon.js";

const DISK_KB = 4096;
const mountPoint = mkdtempSync(join(tmpdir(), "furrow-disk-"));
/** Runs a command in a mount namespace of its own, which has a small disk at that path. */
const withDiskAt = (path) => [
  "unshare",
  "-rm",
  "sh",
  "-c",
  `mount -t tmpfs -o size=${DISK_KB}k none "$0" && exec "$@"`,
  path,
];
const canMount = spawnSync("unshare", [...withDiskAt(mountPoint).slice(1), "true"]).status === 0;
afterAll(() => rmSync(mountPoint, { recursive: true }));

/** Each value is larger than a block of the disk, so that no write fits into room that a file has already. */
const object = (name, after, size = 9000) => `
  resource "fake_object" "${name}" {
    name       = "${name}"
    value      = format("%${size}s", "")
    depends_on = [${after ? `fake_object.${after}` : ""}]
  }
`;
const namesIn = (path) => JSON.parse(readFileSync(path, "utf8")).resources.map(({ name }) => name);

describe.skipIf(!canMount)("when the state's disk fills during an apply", () => {
  const daemon = new TestDaemon();
  daemon.wrapper = withDiskAt(mountPoint);
  beforeAll(() => daemon.launch());
  afterAll(() => daemon.close());
  const onDisk = (name) => join(`/proc/${daemon.pid}/root`, mountPoint, name);
  const free = () => rmSync(onDisk("filler"), { force: true });

  function fill() {
    expect(() => writeFileSync(onDisk("filler"), Buffer.alloc(DISK_KB << 10))).toThrow(/ENOSPC/);
    onTestFinished(free);
  }

  test("nothing more starts, a copy is saved, the old file stays whole, and other runs go on", async () => {
    const state = { ref: { case: "backend", value: { path: join(mountPoint, "one.tfstate") } } };
    const project = await Project.withProvider(daemon, object("old"));
    await project.converge({ state });
    project.write({ "more.tf": object("a") + object("b", "a") + object("c", "b") });
    project.cloud.setFaults({ "create:b": "stall" });
    const applying = project.apply(await project.plan({ state }));
    await project.cloud.waitFor({ operation: "create", name: "b" });
    fill();
    project.cloud.setFaults({});

    const result = await applying;
    const copy = join(daemon.home, "rescued", `${result.runId}.tfstate`);
    expect(errorsOf(result)).toEqual([
      expect.stringMatching(/^Cannot record the apply: Nothing more was started.*no space left/),
      expect.stringMatching(/^Cannot write the state.*no space left/),
      expect.stringContaining(copy),
    ]);
    expect(project.cloud.changes()).toEqual(["create old", "create a", "create b"]);
    expect(namesIn(copy)).toEqual(["a", "b", "old"]);
    expect(namesIn(onDisk("one.tfstate"))).toContain("old");
    await new Project(daemon, { "main.tf": 'resource "terraform_data" "a" {}' }).converge();

    // The journal has all but the result that it had no room for.
    free();
    const plan = await project.plan({ state });
    expect(changing(plan)).toEqual(["CREATE fake_object.b", "CREATE fake_object.c"]);
    expect(plan.diagnostics.map(({ detail }) => detail)).toContainEqual(
      expect.stringContaining("create fake_object.b"),
    );
  });

  test("an apply on a disk that is full already changes nothing", async () => {
    const state = { ref: { case: "backend", value: { path: join(mountPoint, "two.tfstate") } } };
    const project = await Project.withProvider(daemon, object("a"));
    const plan = await project.plan({ state });
    fill();
    expect(errorsOf(await project.apply(plan))).toEqual([expect.stringMatching(/no space left/)]);
    expect(project.cloud.changes()).toEqual([]);
  });
});

test.skipIf(!canMount)(
  "when the store's disk fills, a workspace's apply stops and is saved, and the daemon goes on",
  async () => {
    const daemon = new TestDaemon();
    const store = join(daemon.home, "store");
    mkdirSync(store, { mode: 0o700 });
    daemon.wrapper = withDiskAt(store);
    await daemon.launch();
    onTestFinished(() => daemon.close());
    await daemon.client.createWorkspace({ name: "w" });
    const state = { ref: { case: "workspace", value: { name: "w" } } };
    // Larger than the pages that the store has free.
    const project = await Project.withProvider(daemon, object("a") + object("b", "a", 500_000) + object("c", "b"));
    project.cloud.setFaults({ "create:b": "stall" });
    const applying = project.apply(await project.plan({ state, detail: Detail.NONE }));
    await project.cloud.waitFor({ operation: "create", name: "b" });
    const filler = join(`/proc/${daemon.pid}/root`, store, "filler");
    expect(() => writeFileSync(filler, Buffer.alloc(DISK_KB << 10))).toThrow(/ENOSPC/);
    project.cloud.setFaults({});

    const result = await applying;
    const copy = join(daemon.home, "rescued", `${result.runId}.tfstate`);
    expect(errorsOf(result)).toContainEqual(expect.stringMatching(/^Cannot record the apply.*(space|full)/i));
    expect(errorsOf(result)).toContainEqual(expect.stringContaining(copy));
    expect(project.cloud.changes()).toEqual(["create a", "create b"]);

    rmSync(filler);
    const edit = { case: "overwrite", value: { tfstate: readFileSync(copy) } };
    expect(errorsOf(await collectEdit(daemon.client.editState({ ...project.scope, state, edit })))).toEqual([]);
    await project.converge({ state });
    expect(project.cloud.changes()).toEqual(["create a", "create b", "create c"]);
  },
);
