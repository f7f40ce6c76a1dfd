// The client's own gRPC, against a grpc-js server whose handlers each test scripts.

import { once } from "node:events";
import { createServer } from "node:http2";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { status } from "@grpc/grpc-js";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { connect, FurrowError } from "../../src/client/index.js";
import { FrameReader, frame } from "../../src/client/transport/frames.js";
import { scratchDirectory } from "../support/scratch-directory.js";
import { listen } from "./scripted-server.js";

async function clientOf(handlers) {
  const address = `unix:${join(scratchDirectory(), "s")}`;
  const { server } = await listen(address, handlers);
  const client = await connect({ address });
  onTestFinished(() => client.close());
  return { client, server, address };
}

const version = (text) => (_call, reply) => reply(null, { version: text });

async function texts(stream, into = []) {
  for await (const { text } of stream) into.push(text);
  return into;
}

describe("calls", () => {
  test("go over TCP, with their metadata", async () => {
    const handshake = (call, reply) => reply(null, { version: call.metadata.get("authorization")[0] });
    const { port } = await listen("127.0.0.1:0", { handshake });
    const client = await connect({ variables: { FURROW_ADDR: `127.0.0.1:${port}` } });
    expect((await client.handshake({}, { headers: { authorization: "Bearer t" } })).version).toBe("Bearer t");
    await client.close();
  });

  test("carry messages far larger than a frame, in both directions", async () => {
    const { client } = await clientOf({
      exportPlan(call) {
        call.write({ file: call.request.plan.ref.value });
        call.end();
      },
    });
    const file = Buffer.alloc(12_000_001, "abcdefg");
    const pieces = [];
    for await (const piece of client.exportPlan({ plan: { ref: { case: "file", value: file } } })) pieces.push(piece);
    expect(pieces.map((piece) => file.equals(piece.file))).toEqual([true]);
  });

  test("send a stream of requests in order", async () => {
    const { client } = await clientOf({
      async openPlan(call, reply) {
        const firstBytes = [];
        call.on("data", ({ piece }) => firstBytes.push(piece.value[0]));
        call.on("end", () => reply(null, { handle: firstBytes.join() }));
      },
    });
    const pieces = [1, 2, 3].map((n) => ({ piece: { case: "file", value: Buffer.alloc(300_000, n) } }));
    expect((await client.openPlan(pieces)).handle).toBe("1,2,3");
    expect((await client.openPlan([])).handle).toBe("");
  });

  test("hold back the daemon while a stream is not read, and other calls go on", async () => {
    let sent = 0;
    const { client } = await clientOf({
      handshake: version("1"),
      async renderPlan(call) {
        for (; sent < 400; sent++) if (!call.write({ text: "x".repeat(100_000) })) await once(call, "drain");
        call.end();
      },
    });
    let read = 0;
    for await (const _ of client.renderPlan({})) {
      if (read++ > 0) continue;
      await sleep(500);
      expect((await client.handshake()).version).toBe("1");
      expect(sent).toBeLessThan(100);
    }
    expect(read).toBe(400);
  });

  test("keep what a daemon sent before it exited, for a slow reader", async () => {
    const { client, server } = await clientOf({
      renderPlan(call) {
        for (let i = 0; i < 50; i++) call.write({ text: "x".repeat(10_000) });
        call.end();
      },
    });
    let read = 0;
    for await (const _ of client.renderPlan({})) {
      if (read++ > 0) continue;
      await Promise.race([new Promise((resolve) => server.tryShutdown(resolve)), sleep(2000)]);
      server.forceShutdown();
      await sleep(100);
    }
    expect(read).toBe(50);
  });

  test("reconnect after the daemon has been restarted", async () => {
    const { client, server, address } = await clientOf({ handshake: version("1") });
    await client.handshake();
    server.forceShutdown();
    await vi.waitFor(() => expect(client.handshake()).rejects.toMatchObject({ code: "unavailable" }));
    await listen(address, { handshake: version("2") });
    expect((await client.handshake()).version).toBe("2");
  });
});

describe("errors", () => {
  test("have the status's code and message", async () => {
    const details = "100% gone:\n« é »";
    const { client } = await clientOf({ handshake: (_call, reply) => reply({ code: status.NOT_FOUND, details }) });
    const error = await client.handshake().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(FurrowError);
    expect(error).toMatchObject({ code: "not_found", message: details });
    await expect(client.getStatus()).rejects.toMatchObject({ code: "unimplemented" });
  });

  test("come after the messages that went before them", async () => {
    const { client } = await clientOf({
      renderPlan(call) {
        call.write({ text: "a" });
        call.write({ text: "b" });
        call.emit("error", { code: status.ABORTED, details: "no more" });
      },
    });
    const seen = [];
    await expect(texts(client.renderPlan({}), seen)).rejects.toMatchObject({ code: "aborted" });
    expect(seen).toEqual(["a", "b"]);
  });

  test("can answer a stream of requests before it ends", async () => {
    const { client } = await clientOf({ openPlan: (_call, reply) => reply({ code: status.RESOURCE_EXHAUSTED }) });
    function* many() {
      for (let i = 0; i < 10_000; i++) yield { piece: { case: "file", value: Buffer.alloc(100_000) } };
    }
    await expect(client.openPlan(many())).rejects.toMatchObject({ code: "resource_exhausted" });
  });

  test("in a stream of requests cancel the call", async () => {
    const ends = [];
    const { client } = await clientOf({
      openPlan: (call) => call.on("data", () => {}).on("cancelled", () => ends.push("cancelled")),
    });
    const cause = new Error("disk failed");
    async function* failing() {
      yield { piece: { case: "file", value: Buffer.from("a") } };
      await sleep(100);
      throw cause;
    }
    await expect(client.openPlan(failing())).rejects.toMatchObject({ code: "cancelled", cause });
    await vi.waitFor(() => expect(ends).toEqual(["cancelled"]));
  });

  test("tell a lost connection from the end of a stream", async () => {
    const { client, server } = await clientOf({ renderPlan: (call) => call.write({ text: "a" }) });
    const reading = (async () => {
      for await (const _ of client.renderPlan({})) server.forceShutdown();
    })();
    await expect(reading).rejects.toMatchObject({ code: "unavailable" });
  });

  test("name a request that cannot be encoded", async () => {
    const { client } = await clientOf({});
    await expect(texts(client.plan({ parallelism: -1 }))).rejects.toMatchObject({
      code: "invalid_argument",
      message: expect.stringContaining("parallelism"),
    });
  });

  test("tell of a server that does not speak gRPC", async () => {
    const server = createServer((_request, response) => response.writeHead(404).end("<html>Not found</html>"));
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close());
    const client = await connect({ address: `127.0.0.1:${server.address().port}` });
    await expect(client.handshake()).rejects.toMatchObject({
      code: "unavailable",
      message: expect.stringContaining("HTTP 404"),
    });
    await client.close();
  });

  test.each([
    "",
    "localhost",
    "localhost:0",
    "localhost:70000",
    "http://localhost:1",
    "unix:",
    `unix:/${"a".repeat(200)}`,
  ])("refuse the address %j", async (address) => {
    await expect(connect({ address })).rejects.toMatchObject({ code: "invalid_argument" });
  });

  test("name an address where nothing listens", async () => {
    const address = `unix:${join(scratchDirectory(), "none")}`;
    await expect(connect({ address })).rejects.toMatchObject({
      code: "unavailable",
      message: expect.stringContaining(address),
    });
  });
});

describe("ending a call early", () => {
  async function endless() {
    const seen = { calls: 0, cancelled: 0, deadline: undefined };
    const { client } = await clientOf({
      renderPlan(call) {
        seen.calls++;
        seen.deadline = call.getDeadline();
        call.on("cancelled", () => seen.cancelled++).write({ text: "a" });
      },
    });
    return { client, seen, cancelled: () => vi.waitFor(() => expect(seen.cancelled).toBe(1)) };
  }

  test("by leaving the loop", async () => {
    const { client, cancelled } = await endless();
    for await (const _ of client.renderPlan({})) break;
    await cancelled();
  });

  test("by a signal", async () => {
    const { client, cancelled } = await endless();
    const controller = new AbortController();
    const reading = (async () => {
      for await (const _ of client.renderPlan({}, { signal: controller.signal })) controller.abort("enough");
    })();
    await expect(reading).rejects.toMatchObject({ code: "cancelled", cause: "enough" });
    await cancelled();
  });

  test("by a signal that was aborted before, which sends nothing", async () => {
    const { client, seen } = await endless();
    const call = texts(client.renderPlan({}, { signal: AbortSignal.abort() }));
    await expect(call).rejects.toMatchObject({ code: "cancelled" });
    for await (const _ of client.renderPlan({})) break;
    expect(seen.calls).toBe(1);
  });

  test("by a deadline, which the daemon is told", async () => {
    const { client, seen } = await endless();
    const call = texts(client.renderPlan({}, { timeoutMs: 1000 }));
    await expect(call).rejects.toMatchObject({ code: "deadline_exceeded" });
    expect(Number.isFinite(Number(seen.deadline))).toBe(true);
  });

  test("by closing the client", async () => {
    const { client, cancelled } = await endless();
    const reading = (async () => {
      for await (const _ of client.renderPlan({})) await client.close();
    })();
    await expect(reading).rejects.toMatchObject({ code: "cancelled" });
    await expect(client.handshake()).rejects.toMatchObject({ code: "cancelled" });
    await cancelled();
  });
});

test("messages are found wherever the network cuts their bytes", () => {
  const messages = fc.array(fc.uint8Array({ maxLength: 40 }));
  const property = fc.property(messages, fc.infiniteStream(fc.integer({ min: 1, max: 30 })), (sent, cuts) => {
    const bytes = Buffer.concat(sent.map(frame));
    const reader = new FrameReader();
    const read = [];
    for (let start = 0, end = 0; start < bytes.length; start = end) {
      end = start + cuts.next().value;
      read.push(...reader.read(bytes.subarray(start, end)));
    }
    expect(read).toEqual(sent);
    expect(reader.incomplete).toBe(false);
  });
  fc.assert(property, { seed: 1 });
});
