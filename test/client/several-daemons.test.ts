// How the client moves between daemons, against scripted servers behind relays that can be cut or frozen.

import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer, connect as dial } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { status } from "@grpc/grpc-js";
import { expect, onTestFinished, test } from "vitest";
import { collectPlan, connect, RunStatus, uploadFiles } from "../../src/client/index.js";
import { listen } from "./scripted-server.js";

const STOPPING = { code: status.UNAVAILABLE, details: "The daemon is stopping." };
const STARTED = { sequence: 1, event: { case: "started", value: { runId: "r" } } };
const SUMMARY = { sequence: 2, event: { case: "planSummary", value: { status: RunStatus.SUCCEEDED } } };

/** `handlersOf` is given the daemon, so that a handler can fail it. */
async function daemon(handlersOf) {
  const sockets = [];
  let isFrozen = false;
  const self = {
    address: "",
    cut: () => sockets.splice(0).map((socket) => socket.destroy()),
    kill: () => [relay.close(), self.cut()],
    freeze() {
      isFrozen = true;
      for (const socket of sockets) socket.unpipe().pause();
    },
  };
  const { port } = await listen("127.0.0.1:0", handlersOf(self));
  const relay = createServer((near) => {
    const far = dial(port, "127.0.0.1");
    for (const socket of [near, far]) sockets.push(socket.setNoDelay().on("error", () => {}));
    if (!isFrozen) near.pipe(far).pipe(near);
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void self.kill());
  self.address = `127.0.0.1:${relay.address().port}`;
  return self;
}

async function cluster(handlersOf, options = {}) {
  const daemons = await Promise.all([1, 2, 3].map(() => daemon(handlersOf)));
  const variables = { FURROW_ADDR: daemons.map(({ address }) => address).join(", ") };
  const open = async () => {
    const client = await connect({ variables, ...options });
    onTestFinished(() => client.close());
    return client;
  };
  return { daemons, open };
}

const named = (self) => ({ handshake: (_call, reply) => reply(null, { version: self.address }) });

test("clients spread over the daemons, and each keeps to its own", async () => {
  const { open } = await cluster(named);
  const reached = new Set();
  for (let count = 0; count < 100 && reached.size < 3; count++) {
    const client = await open();
    const { version } = await client.handshake();
    expect((await client.handshake()).version).toBe(version);
    reached.add(version);
  }
  expect(reached.size).toBe(3);
});

test("dead and silent daemons are passed over, and each is named if none is left", async () => {
  const { daemons, open } = await cluster(named, { keepaliveMs: 1000 });
  const [dead, silent, alive] = daemons;
  dead.kill();
  silent.freeze();
  const clients = await Promise.all(Array.from({ length: 8 }, open));
  for (const client of clients) expect((await client.handshake()).version).toBe(alive.address);

  alive.kill();
  const { code, message } = await open().catch((thrown) => thrown);
  expect(code).toBe("unavailable");
  expect(message).toContain(`No daemon is listening at ${dead.address}.`);
  expect(message).toContain(`${silent.address} did not answer within 1000 ms.`);
});

test.each([
  ["is killed", (self) => self.kill()],
  ["falls silent", (self) => self.freeze()],
  ["is stopping", (_self, reply) => reply(STOPPING)],
])("when a daemon %s, a read goes to another, and a change does not", async (_, fail) => {
  const seen = { getRun: [], createWorkspace: [] };
  const failingFirst = (self, name) => (_call, reply) =>
    seen[name].push(self.address) === 1 ? fail(self, reply) : reply(null, {});
  const { open } = await cluster(
    (self) => ({ getRun: failingFirst(self, "getRun"), createWorkspace: failingFirst(self, "createWorkspace") }),
    { keepaliveMs: 600 },
  );
  const client = await open();
  await client.getRun();
  expect(new Set(seen.getRun).size).toBe(2);

  await expect(client.createWorkspace()).rejects.toMatchObject({ code: "unavailable" });
  expect(seen.createWorkspace).toHaveLength(1);
  await client.createWorkspace();
  expect(new Set(seen.createWorkspace).size).toBe(2);
});

test("stop is refused, since it could reach any of them", async () => {
  const { open } = await cluster(() => ({ stop: (_call, reply) => reply(null, {}) }));
  await expect((await open()).stop()).rejects.toMatchObject({ code: "failed_precondition" });
});

test("a read that every daemon declines ends with their reason", async () => {
  const seen = [];
  const { open } = await cluster((self) => ({ getRun: (_call, reply) => seen.push(self) && reply(STOPPING) }));
  await expect((await open()).getRun()).rejects.toMatchObject({ code: "unavailable", message: STOPPING.details });
  expect([seen.length, new Set(seen).size]).toEqual([3, 3]);
});

test("a stream that has begun to answer is not repeated", async () => {
  let current;
  const { open } = await cluster((self) => ({
    renderPlan(call) {
      current = self;
      call.write({ text: "a" });
    },
  }));
  const texts = [];
  const reading = async () => {
    for await (const { text } of (await open()).renderPlan({})) texts.push(text) && current.cut();
  };
  await expect(reading()).rejects.toMatchObject({ code: "unavailable" });
  expect(texts).toEqual(["a"]);
});

test("a stream of requests is sent again from its start", async () => {
  let calls = 0;
  const { open } = await cluster((self) => ({
    openPlan(call, reply) {
      const [isFirst, pieces] = [calls++ === 0, []];
      call.on("data", ({ piece }) => pieces.push(piece.value[0]) === 2 && isFirst && self.kill());
      call.on("end", () => reply(null, { handle: pieces.join() }));
    },
  }));
  async function* pieces() {
    for (const n of [1, 2, 3, 4]) yield await sleep(20, { piece: { case: "file", value: Buffer.from([n]) } });
  }
  expect((await (await open()).openPlan(pieces())).handle).toBe("1,2,3,4");
  expect(calls).toBe(2);
});

test("a run that one daemon declines starts on the next, and is followed from a third when that falls silent", async () => {
  const seen = [];
  const { open } = await cluster(
    (self) => ({
      plan(call) {
        if (seen.push([self, call.request.requestId]) === 1) call.emit("error", STOPPING);
        else call.write({ events: [STARTED] });
      },
      watchRun(call) {
        seen.push([self, call.request.afterSequence]);
        call.write({ events: [SUMMARY] });
        call.end();
      },
    }),
    { keepaliveMs: 600 },
  );
  const onEvent = ({ sequence }) => sequence === 1 && seen[1][0].freeze();
  expect((await collectPlan((await open()).plan({}), { onEvent })).succeeded).toBe(true);
  expect(new Set(seen.map(([self]) => self)).size).toBe(3);
  expect(seen.map(([, value]) => value)).toEqual([seen[0][1], seen[0][1], 1]);
});

test("a slow call, and a client that stalls during it, are not taken for silence", async () => {
  const { open } = await cluster(
    () => ({ createWorkspace: (_call, reply) => setTimeout(() => reply(null, {}), 2000) }),
    { keepaliveMs: 400 },
  );
  const answer = (await open()).createWorkspace();
  await sleep(100);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
  await expect(answer).resolves.toBeDefined();
});

test("an upload ends although each call reaches a daemon that lacks what the last was sent", async () => {
  const hashOf = (content) => createHash("sha256").update(content).digest("hex");
  const stores = ["a", "b", "c"].map((content) => new Set([hashOf(content)]));
  let calls = 0;
  const { open } = await cluster(() => ({
    openConfiguration({ request }, reply) {
      const store = stores[calls++ % stores.length];
      const { files } = request.source.value;
      for (const { data } of files) if (data.case === "content") store.add(hashOf(data.value));
      const missingSha256 = files.flatMap(({ data }) =>
        data.case === "sha256" && !store.has(data.value) ? [data.value] : [],
      );
      reply(null, missingSha256.length > 0 ? { missingSha256 } : { handle: "h" });
    },
  }));
  expect((await uploadFiles(await open(), { a: "a", b: "b", c: "c" })).handle).toBe("h");
});

test("an upload that no daemon keeps is given up", async () => {
  const { open } = await cluster(() => ({
    openConfiguration: (_call, reply) =>
      reply(null, { missingSha256: [createHash("sha256").update("a").digest("hex")] }),
  }));
  await expect(uploadFiles(await open(), { a: "a" })).rejects.toMatchObject({ code: "resource_exhausted" });
});
