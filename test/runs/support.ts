import { once } from "node:events";
import { createServer, connect as dial } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { connect, eventsOf, RunStatus } from "../../src/client/index.js";
import { all, Project } from "../server/support.js";
import { scratchDirectory } from "../support/scratch-directory.js";

const CHAIN = `
  resource "fake_object" "a" { name = "a" }
  resource "fake_object" "b" {
    name  = "b"
    value = fake_object.a.id
  }
`;

/** Two objects, of which the second has this fault when it is created. */
export async function chain(daemon, fault = "stall") {
  const project = await Project.withProvider(daemon, CHAIN);
  project.cloud.setFaults({ "create:b": fault });
  return { project, reachedB: () => project.cloud.waitFor({ operation: "create", name: "b" }) };
}

export const watched = (client, runId, afterSequence = 0) => all(eventsOf(client.watchRun({ runId, afterSequence })));

export function expectWhole(events) {
  expect(events.map(({ sequence }) => sequence)).toEqual(events.map((_, i) => i + 1));
  expect(events.findIndex(({ event }) => event.case.endsWith("Summary"))).toBe(events.length - 1);
}

export async function activeRunId(client) {
  const active = async () => (await client.listRuns({ activeOnly: true })).runs;
  await expect.poll(active, { timeout: 20_000 }).toMatchObject([{ status: RunStatus.RUNNING }]);
  return (await active())[0].id;
}

export async function clientOf(address, options = {}) {
  const client = await connect({ address, ...options });
  onTestFinished(() => client.close());
  return client;
}

/** A way to a daemon whose connections can be cut. While `mute` is set, no reply gets through. */
export async function unreliableLine(daemon) {
  const path = join(scratchDirectory(), "s");
  const sockets = [];
  const line = {
    address: `unix:${path}`,
    mute: false,
    cut() {
      for (const socket of sockets.splice(0)) socket.destroy();
    },
  };
  const server = createServer((near) => {
    const far = dial(daemon.address.slice("unix:".length));
    for (const socket of [near, far]) sockets.push(socket.on("error", () => {}));
    near.pipe(far);
    far.on("data", (bytes) => line.mute || near.write(bytes));
  });
  await once(server.listen(path), "listening");
  onTestFinished(() => {
    line.cut();
    server.close();
  });
  return line;
}
