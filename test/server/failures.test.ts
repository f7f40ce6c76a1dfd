import { mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { describe, expect, test } from "vitest";
import { HeldState, RunStatus } from "../../src/client/index.js";
import { requireFake } from "../support/test-provider.mjs";
import { changing, errorsOf, install, isRunning, ownDaemon, Project, sharedDaemon, warningsOf } from "./support.js";

const daemon = sharedDaemon();
const JOURNAL = ".terraform.tfstate.journal";
const CHAIN = `
  resource "fake_object" "a" { name = "a" }
  resource "fake_object" "b" {
    name  = "b"
    value = fake_object.a.id
  }
`;
const INTERRUPTED = expect.stringMatching(/^Interrupted operation: An apply began to create fake_object\.b /);
const RECOVERED = expect.stringMatching(/^Recovered an unfinished apply/);
const namesIn = (project) => project.stateFile().resources.map(({ name }) => name);

describe("a provider", () => {
  test("that is not installed is an error at its requirement", async () => {
    const project = new Project(daemon, { "main.tf": requireFake() + CHAIN });
    for (const { diagnostics } of [await project.plan(), await daemon.client.validate(project.scope)]) {
      expect(diagnostics).toMatchObject([
        { detail: expect.stringContaining("furrow init"), range: { filename: "main.tf", start: { line: 3 } } },
      ]);
    }
  });

  test("that crashes fails the apply, which keeps what was done", async () => {
    const project = await Project.withProvider(daemon, CHAIN);
    project.cloud.setFaults({ "create:b": "crash" });
    const result = await project.apply(await project.plan());
    expect(result.summary).toMatchObject({ status: RunStatus.FAILED, counts: { added: 1 } });
    expect(errorsOf(result)).toEqual([expect.stringContaining("panic: ")]);
    expect(namesIn(project)).toEqual(["a"]);

    project.cloud.setFaults({});
    expect(warningsOf(await project.plan())).toEqual([INTERRUPTED]);
    await project.converge();
    expect(namesIn(project)).toEqual(["a", "b"]);
    expect(project.read(JOURNAL)).toBeUndefined();
  });

  test("of another build than the plan's is refused", async () => {
    const project = await Project.withProvider(daemon, CHAIN);
    const either = (constraint) => ({
      "provider.tf": requireFake().replace("6.0.0", constraint) + project.cloud.providerBlock(),
    });
    project.write(either(">= 5.0.0"));
    const plan = await project.plan();
    project.write(either("5.0.0"));
    await install(daemon.client, { ...project.scope, upgrade: true });
    expect(errorsOf(await project.apply(plan))).toEqual([expect.stringMatching(/another build.*6\.0\.0.*5\.0\.0/)]);
    expect(project.cloud.changes()).toEqual([]);
  });
});

describe("after the daemon is killed during an apply", () => {
  async function killed(request = {}, options = {}) {
    const own = await ownDaemon();
    const project = await Project.withProvider(own, CHAIN);
    project.cloud.setFaults({ "create:b": "stall" });
    const applying = project.apply(await project.plan(request), {}, options).catch((thrown) => thrown);
    const { pid } = await project.cloud.waitFor({ operation: "create", name: "b" });
    await own.kill();
    expect(await applying).toMatchObject({ code: "unavailable" });
    await expect.poll(() => isRunning(pid), { timeout: 20_000 }).toBe(false);
    project.cloud.setFaults({});
    await own.launch();
    return project;
  }

  test("the next start stores what was done, and plans report what was in flight until an apply succeeds", async () => {
    const project = await killed();
    await expect.poll(() => project.read("terraform.tfstate"), { timeout: 20_000 }).toMatch(/^{.*"a-1"/s);
    const plan = await project.plan();
    expect(warningsOf(plan)).toEqual([INTERRUPTED]);
    expect(changing(plan)).toEqual(["CREATE fake_object.b"]);
    expect(namesIn(project)).toEqual(["a"]);
    expect(warningsOf(await project.plan())).toEqual([INTERRUPTED]);

    expect((await project.apply(plan)).succeeded).toBe(true);
    expect((await project.plan()).diagnostics).toEqual([]);
    expect(project.cloud.changes()).toEqual(["create a", "create b"]);
  });

  test("a client gets back the patches that it had not stored", async () => {
    const state = new HeldState();
    const project = await killed({ state }, { state });
    const behind = new HeldState([...state.records].slice(0, 1));
    const plan = await project.plan({ state: behind });
    expect(warningsOf(plan)).toEqual([RECOVERED, INTERRUPTED]);
    await project.apply(plan, {}, { state: behind });
    expect(behind.objects().map(({ address }) => address.name)).toEqual(["a", "b"]);
    expect(project.cloud.changes()).toEqual(["create a", "create b"]);
  });
});

describe("a journal that is left behind", () => {
  const line = (entry) => {
    const text = JSON.stringify(entry);
    return `${crc32(text).toString(16).padStart(8, "0")} ${text}\n`;
  };
  const stateAt = (serial) => JSON.stringify({ version: 4, lineage: "l", serial, outputs: {}, resources: [] });
  /** In format 1, which every later release must read. */
  const HEADER = {
    version: 1,
    runId: "r",
    from: { lineage: "l", serial: 3 },
    to: { lineage: "l", serial: 4 },
    interrupted: [],
  };
  const PUT = { records: [["need:output::kept", '{"value":"yes","type":"string"}']] };
  const projectWith = (files) => new Project(daemon, { "main.tf": "", "terraform.tfstate": stateAt(3), ...files });

  test("is replayed at any use of the state", async () => {
    // A kill may have cut its last line short.
    const project = projectWith({ [JOURNAL]: `${line(HEADER)}${line(PUT)}0badf00d {"ends":2,"rec` });
    expect((await daemon.client.renderOutputs(project.scope)).text).toBe('kept = "yes"\n');
    expect(project.stateFile()).toMatchObject({ serial: 4, outputs: { kept: { value: "yes" } } });
    expect(project.read(JOURNAL)).toBeUndefined();
  });

  test("mends a state file whose write was killed", async () => {
    const next = stateAt(4).replace("{}", '{"kept":{"value":"yes","type":"string"}}');
    const project = projectWith({
      "terraform.tfstate": `!${next.slice(1, 40)}`,
      ".terraform.tfstate.next": next,
      [JOURNAL]: line(HEADER) + line(PUT),
    });
    expect((await daemon.client.renderOutputs(project.scope)).text).toBe('kept = "yes"\n');
    expect(project.read("terraform.tfstate")).toBe(next);
    expect(readdirSync(project.directory)).toEqual(["main.tf", "terraform.tfstate"]);
  });

  test("overwrites nothing if the state has changed since, and is kept", async () => {
    const journal = line(HEADER) + line(PUT);
    const project = projectWith({ "terraform.tfstate": stateAt(4), [JOURNAL]: journal });
    const plan = await project.plan();
    expect(warningsOf(plan)).toEqual([expect.stringMatching(/^The state lacks the results of an apply/)]);
    const result = await project.apply(plan);
    expect(project.read("terraform.tfstate")).toBe(stateAt(4));
    expect(project.read(`${JOURNAL}.${result.runId}`)).toBe(journal);
    expect(warningsOf(result)).toEqual([expect.stringContaining(`${JOURNAL}.${result.runId}`)]);
  });

  test.each([
    [line(HEADER) + line(PUT).replace("yes", "yas") + line(PUT), /^Damaged journal: Line 2 /],
    ["not a journal", /^Damaged journal: Line 1 /],
    [line({ version: 2 }), /^Journal from a later release/],
  ])("is an error if it cannot be read whole: %#", async (journal, message) => {
    const project = projectWith({ [JOURNAL]: journal });
    expect(errorsOf(await project.plan())).toEqual([expect.stringMatching(message)]);
    expect([project.read(JOURNAL), project.read("terraform.tfstate")]).toEqual([journal, stateAt(3)]);
  });
});

describe("when the disk fails", () => {
  test("no operation starts without its journal", async () => {
    const project = await Project.withProvider(daemon, CHAIN);
    mkdirSync(join(project.directory, `${JOURNAL}.tmp`));
    expect(errorsOf(await project.apply(await project.plan()))).toEqual([expect.stringMatching(/^Cannot record/)]);
    expect(project.cloud.changes()).toEqual([]);
  });

  test("a state that cannot be written is saved elsewhere, and recovered later", async () => {
    const project = await Project.withProvider(daemon, CHAIN);
    const obstacle = join(project.directory, ".terraform.tfstate.next.tmp");
    mkdirSync(obstacle);
    const result = await project.apply(await project.plan());
    const copy = join(daemon.home, "rescued", `${result.runId}.tfstate`);
    expect(errorsOf(result)).toEqual([expect.stringMatching(/^Cannot write the state/), expect.stringContaining(copy)]);
    expect(JSON.parse(readFileSync(copy, "utf8")).resources).toHaveLength(2);

    rmSync(obstacle, { recursive: true });
    expect(changing(await project.plan())).toEqual([]);
    expect(namesIn(project)).toEqual(["a", "b"]);
  });
});

test("a run that exhausts its memory fails alone, and what it had done is in the state", async () => {
  const own = await ownDaemon(["-max-run-memory-mb=96"]);
  const bystander = await Project.withProvider(own, CHAIN);
  bystander.cloud.setFaults({ "create:b": "stall" });
  const standing = bystander.apply(await bystander.plan());

  const project = await Project.withProvider(
    own,
    `${CHAIN}
    locals { many = fake_object.b.id == "" ? [] : [${Array.from({ length: 400 }, (_, i) => i)}] }
    output "huge" { value = [for a in local.many : [for b in local.many : [for c in local.many : "\${a} \${b} \${c}"]]] }\n`,
  );
  const sequences = [];
  const result = await project.apply(await project.plan(), {}, { onEvent: ({ sequence }) => sequences.push(sequence) });
  expect(errorsOf(result)).toEqual([expect.stringMatching(/^The run ran out of memory/)]);
  expect(sequences).toEqual(sequences.map((_, i) => i + 1));
  expect(namesIn(project)).toEqual(["a", "b"]);
  expect(project.cloud.log().filter(({ pid }) => isRunning(pid))).toEqual([]);

  bystander.cloud.setFaults({});
  expect((await standing).succeeded).toBe(true);
  project.write({ "main.tf": CHAIN });
  await project.converge();
});
