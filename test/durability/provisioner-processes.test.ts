import { expect, test } from "vitest";
import { errorsOf, ownDaemon, Project } from "../server/support.js";
import { childrenOf, isAlive } from "../support/processes.js";

const LINGERING = `
  resource "terraform_data" "slow" {
    provisioner "local-exec" { command = "trap '' TERM; sleep 600 & echo $$ $! > pids.tmp; mv pids.tmp pids; wait" }
  }
`;

async function pidsIn(project) {
  await expect.poll(() => project.read("pids"), { timeout: 20_000 }).toBeDefined();
  return project.read("pids").trim().split(" ").map(Number);
}

test("a command and its children end with a killed daemon, and the object stays tainted", async () => {
  const daemon = await ownDaemon();
  const project = new Project(daemon, { "main.tf": LINGERING });
  const leave = new AbortController();
  const applying = project.apply(await project.plan(), {}, { signal: leave.signal }).catch(() => {});
  const pids = await pidsIn(project);
  expect(pids.map(isAlive)).toEqual([true, true]);
  await daemon.kill();
  leave.abort();
  await applying;
  await expect.poll(() => pids.filter(isAlive), { timeout: 20_000 }).toEqual([]);

  await daemon.launch();
  await project.plan();
  expect(project.stateFile().resources[0].instances).toMatchObject([{ status: "tainted" }]);
});

test("they end with a worker that runs out of memory, and so does a lock that it held", async () => {
  const daemon = await ownDaemon(["-max-run-memory-mb=96"]);
  const project = new Project(daemon, {
    "main.tf": `${LINGERING}
      resource "terraform_data" "gate" {
        provisioner "local-exec" { command = "until [ -e pids ]; do sleep 0.05; done" }
      }
      locals { many = terraform_data.gate.id == "" ? [] : range(400) }
      output "huge" { value = [for a in local.many : [for b in local.many : [for c in local.many : "\${a} \${b} \${c}"]]] }\n`,
  });
  const lock = daemon.client.lockState(project.scope)[Symbol.asyncIterator]();
  const state = { ref: { case: "backend", value: { lockHandle: (await lock.next()).value.handle } } };
  const result = await project.apply(await project.plan({ state }));
  expect(errorsOf(result)).toEqual([expect.stringMatching(/^The run ran out of memory/)]);
  await expect(lock.next()).rejects.toMatchObject({ code: "aborted" });
  const pids = await pidsIn(project);
  await expect.poll(() => pids.filter(isAlive)).toEqual([]);
  expect(childrenOf(daemon.pid)).not.toContain(pids[0]);
  expect(project.stateFile().resources.map(({ name }) => name)).toEqual(["gate", "slow"]);
});

test("all of a long output arrives, in order", async () => {
  const project = new Project(await ownDaemon(), {
    "main.tf": 'resource "terraform_data" "a" {\n provisioner "local-exec" { command = "seq 20000" }\n}\n',
  });
  const lines = [];
  const onEvent = ({ event }) => event.case === "progress" && event.value.output && lines.push(event.value.output);
  await project.converge({}, { onEvent });
  expect(lines.slice(1)).toEqual(Array.from({ length: 20000 }, (_, i) => String(i + 1)));
});
