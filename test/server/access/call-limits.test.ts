import { once } from "node:events";
import { connect as connectHttp2 } from "node:http2";
import { connect as connectTcp, createServer } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { connect } from "../../../src/client/index.js";
import { EVERYTHING, sharedRemoteDaemon, tokenOf } from "../../support/remote.js";
import { outcomeOf, workspace } from "./support.js";

const daemon = sharedRemoteDaemon({
  callers: Object.fromEntries(["hasty", "patient", "holder", "large", "silent"].map((name) => [name, EVERYTHING])),
  settings: { max_request_mb: 8, max_requests_per_second: 10, max_open_calls: 3, keepalive: "1s" },
});
const dial = () => connectTcp(Number(daemon.port.split(":")[1]), "127.0.0.1").on("error", () => {});

test("a request that is too large is refused by the name of the limit, on the socket too", async () => {
  const sized = (megabytes) => ({ files: [{ name: "x".repeat(megabytes << 20) }] });
  for (const client of [daemon.client, await daemon.clientOf("large")]) {
    expect(await outcomeOf(client.format(sized(9)))).toMatch(/^resource_exhausted.* max-request-mb, which is 8/);
    expect(await outcomeOf(client.format(sized(1)))).toBe("ok");
  }
});

test("a caller may make a burst of calls, and is then held to its rate, which slows nobody else", async () => {
  const [hasty, patient] = [await daemon.clientOf("hasty"), await daemon.clientOf("patient")];
  let served = 0;
  let outcome;
  do outcome = await outcomeOf(hasty.handshake());
  while (outcome === "ok" && ++served < 500);
  expect(served).toBeGreaterThanOrEqual(20);
  expect(outcome).toMatch(/^resource_exhausted.* max-requests-per-second, which is 10/);
  expect(await outcomeOf(patient.handshake())).toBe("ok");
  for (let i = 0; i < 50; i++) await daemon.client.handshake();
  await vi.waitFor(() => hasty.handshake());
});

test("a caller may have only so many calls open", async () => {
  const client = await daemon.clientOf("holder");
  const { promise: isDone, resolve: finish } = deferred();
  async function* slowly() {
    yield {};
    await isDone;
  }
  const open = Array.from({ length: 3 }, () => client.openState(slowly()));
  await vi.waitFor(async () => {
    expect(await outcomeOf(client.handshake())).toMatch(/^resource_exhausted.* max-open-calls/);
  });
  finish();
  await Promise.all(open);
  await vi.waitFor(() => client.handshake());
});

test.each([
  ["/furrow.v1.ConfigurationService/Format", "16"],
  ["/grpc.health.v1.Health/Check", "0"],
])("%s answers a stranger without waiting for its request", async (path, expected) => {
  const session = connectHttp2(`http://${daemon.port}`);
  onTestFinished(() => session.destroy());
  const stream = session.request({ ":method": "POST", ":path": path, "content-type": "application/grpc" });
  // It announces a message of 4 MB, which never comes.
  stream.write(Buffer.from([0, 0, 0x40, 0, 0]));
  const status = deferred();
  const look = (headers) => headers["grpc-status"] && status.resolve(headers["grpc-status"]);
  stream.on("response", look).on("trailers", look).resume();
  expect(await status.promise).toBe(expected);
  expect(session.remoteSettings.maxConcurrentStreams).toBeLessThan(100);
});

test("the lock of a peer that has gone silent ends", async () => {
  const pairs = [];
  const cable = createServer((near) => {
    const far = dial();
    pairs.push([near.on("error", () => {}), far]);
    near.pipe(far).pipe(near);
  });
  await once(cable.listen(0, "127.0.0.1"), "listening");
  const client = await connect({ address: `127.0.0.1:${cable.address().port}`, token: tokenOf("silent") });
  onTestFinished(async () => {
    await client.close();
    for (const socket of pairs.flat()) socket.destroy();
    cable.close();
  });
  await client.createWorkspace({ name: "held" });
  await client
    .lockState({ state: workspace("held") })
    [Symbol.asyncIterator]()
    .next();
  const holder = async () => (await daemon.client.getWorkspace({ name: "held" })).workspace.lock?.holder;
  expect(await holder()).toBe("token:silent");

  for (const socket of pairs.flat()) socket.unpipe();
  await vi.waitFor(async () => expect(await holder()).toBeUndefined(), 10_000);
});

function deferred() {
  let resolve;
  const promise = new Promise((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}
