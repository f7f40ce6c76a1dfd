// TLS and tokens, against a real daemon; and against a scripted server where what was sent must be seen.

import { join } from "node:path";
import { inspect } from "node:util";
import { ServerCredentials } from "@grpc/grpc-js";
import { expect, onTestFinished, test } from "vitest";
import { collectPlan, connect } from "../../src/client/index.js";
import { Authority } from "../support/certificates.js";
import { block, EVERYTHING, sharedRemoteDaemon, tokenOf } from "../support/remote.js";
import { scratchDirectory, writeFiles } from "../support/scratch-directory.js";
import { listen } from "./scripted-server.js";

const [authority, stranger] = await Promise.all([Authority.create(), Authority.create("Stranger")]);
const ca = authority.cert;
const daemon = sharedRemoteDaemon({
  authority,
  callers: { ada: EVERYTHING, bob: EVERYTHING },
  text: block("grant", { callers: ["cert:cy"], ...EVERYTHING }),
});

async function open(options) {
  const client = await connect({ address: `https://${daemon.port}`, variables: {}, ...options });
  onTestFinished(() => client.close());
  return client;
}

const callerOf = async (client) => (await client.handshake()).caller;
const failureOf = (options) =>
  open(options)
    .then(callerOf)
    .catch((thrown) => thrown);

async function scriptedTls(identity, handlers, clientAuthority = undefined) {
  const pair = { cert_chain: Buffer.from(identity.cert), private_key: Buffer.from(identity.key) };
  const clients = clientAuthority ? Buffer.from(clientAuthority) : null;
  const { port, server } = await listen(
    "127.0.0.1:0",
    handlers,
    ServerCredentials.createSsl(clients, [pair], !!clients),
  );
  return { address: `https://127.0.0.1:${port}`, port, server };
}

test("a token is given, or asked for, or read from its file before each call", async () => {
  expect(await callerOf(await open({ tls: { ca }, token: tokenOf("ada") }))).toBe("token:ada");

  const names = ["ada", "bob"];
  const asking = await open({ tls: { ca }, token: async () => tokenOf(names.shift()) });
  expect([await callerOf(asking), await callerOf(asking)]).toEqual(["token:ada", "token:bob"]);

  const directory = scratchDirectory({ ca, token: `${tokenOf("ada")}\r\n` });
  const variables = { FURROW_TLS_CA: join(directory, "ca"), FURROW_TOKEN_FILE: join(directory, "token") };
  const reading = await open({ variables });
  expect(await callerOf(reading)).toBe("token:ada");
  writeFiles(directory, { token: Buffer.from(`\ufeff${tokenOf("bob")}\r\n`, "utf16le") });
  expect(await callerOf(reading)).toBe("token:bob");
});

test("a client certificate is given, or read from its files", async () => {
  const identity = await authority.client("cy");
  expect(await callerOf(await open({ tls: { ca, ...identity } }))).toBe("cert:cy");
  const directory = scratchDirectory(identity);
  const variables = { FURROW_TLS_CERT: join(directory, "cert"), FURROW_TLS_KEY: join(directory, "key") };
  expect(await callerOf(await open({ tls: { ca, serverName: "localhost" }, variables }))).toBe("cert:cy");
});

test.each([
  ["an unknown authority", async () => ({ tls: { ca: stranger.cert } }), "unauthenticated", "FURROW_TLS_CA"],
  ["another name", async () => ({ tls: { ca, serverName: "other.test" } }), "unauthenticated", "other.test"],
  ["an authority that is no PEM", async () => ({ tls: { ca: "ca.pem" } }), "invalid_argument", "PEM"],
  ["a certificate without a key", async () => ({ tls: { ca, cert: ca } }), "invalid_argument", "both"],
  [
    "another certificate's key",
    async () => ({ tls: { ca, cert: ca, key: (await authority.client("cy")).key } }),
    "invalid_argument",
    "mismatch",
  ],
  ["no TLS", async () => ({ address: daemon.port }), "unavailable", "https://"],
  ["TLS options without TLS", async () => ({ address: daemon.port, tls: { ca } }), "invalid_argument", "https://"],
  [
    "a server without TLS",
    async () => ({ address: `https://127.0.0.1:${(await listen("127.0.0.1:0", {})).port}` }),
    "failed_precondition",
    "does not speak TLS",
  ],
  [
    "a server that insists on a certificate",
    async () => ({ address: (await scriptedTls(await authority.server(), {}, ca)).address, tls: { ca } }),
    "unauthenticated",
    "needs a client certificate",
  ],
])("%s is named as the cause", async (_, options, code, words) => {
  expect(await failureOf(await options())).toMatchObject({ code, message: expect.stringContaining(words) });
});

test("a run does not wait for a daemon that comes back with a bad certificate", async () => {
  const started = { sequence: 1, event: { case: "started", value: { runId: "r" } } };
  const good = await scriptedTls(await authority.server(), { plan: (call) => call.write({ events: [started] }) });
  const { cert, key } = await stranger.server();
  const onEvent = () => {
    good.server.forceShutdown();
    const pair = { cert_chain: Buffer.from(cert), private_key: Buffer.from(key) };
    void listen(`127.0.0.1:${good.port}`, {}, ServerCredentials.createSsl(null, [pair]));
  };
  const client = await open({ address: good.address, tls: { ca }, reconnectMs: Number.POSITIVE_INFINITY });
  await expect(collectPlan(client.plan({}), { onEvent })).rejects.toMatchObject({ code: "unauthenticated" });
});

test.each([
  ["that is unknown", () => ({ token: "s3cret" }), "unauthenticated"],
  ["with a line break", () => ({ token: "s3cret\nmore" }), "invalid_argument"],
  ["in place of its file", () => ({ variables: { FURROW_TOKEN_FILE: "s3cret" } }), "invalid_argument"],
  ["in the address", () => ({ address: `https://ada:s3cret@${daemon.port}` }), "invalid_argument"],
])("a token %s is in no error", async (_, options, code) => {
  const error = await failureOf({ tls: { ca }, ...options() });
  expect(error.code).toBe(code);
  expect(inspect(error, { depth: null })).not.toContain("s3cret");
});

test("a token is not sent in clear to an address that is not written as loopback", async () => {
  let calls = 0;
  const { port } = await listen("127.0.0.1:0", { handshake: (_call, reply) => reply(null, { version: `${++calls}` }) });
  const address = `[::ffff:127.0.0.1]:${port}`;
  const refusal = { code: "invalid_argument", message: expect.stringContaining("in clear") };
  expect(await failureOf({ address, token: "t" })).toMatchObject(refusal);
  expect(await failureOf({ address: [`127.0.0.1:${port}`, address], token: "t" })).toMatchObject(refusal);
  expect(calls).toBe(0);
});

test("no request carries the variables that hold credentials", async () => {
  const { port } = await listen("127.0.0.1:0", {
    validate: ({ request }, reply) =>
      reply(null, { diagnostics: Object.keys(request.environment.variables).map((summary) => ({ summary })) }),
  });
  const names = ["TOKEN", "TOKEN_FILE", "TLS_CA", "TLS_CERT", "TLS_KEY", "SERVE_STORE", "SPARE_PROVIDERS"];
  const variables = Object.freeze(Object.fromEntries(names.map((name) => [`FURROW_${name}`, "x"])));
  const { diagnostics } = await (await open({ address: `127.0.0.1:${port}` })).validate({ environment: { variables } });
  expect(diagnostics.map(({ summary }) => summary)).toEqual(["FURROW_SPARE_PROVIDERS"]);
});
