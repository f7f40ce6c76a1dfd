import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { credentials, makeGenericClientConstructor } from "@grpc/grpc-js";
import { service as healthService } from "grpc-health-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { connect } from "../../../src/client/index.js";
import { Authority } from "../../support/certificates.js";
import { block, ownRemoteDaemon, sha256, sharedRemoteDaemon, tokenOf } from "../../support/remote.js";

const authority = await Authority.create();
const READ = { role: "read", workspaces: ["*"] };
const daemon = sharedRemoteDaemon({
  authority,
  callers: { ci: READ },
  text: [
    block('token "rotating"', {
      sha256: [sha256("old"), sha256("new").toUpperCase()],
      expires: "2999-01-01T00:00:00Z",
    }),
    block('token "former"', { sha256: sha256("former"), expires: "2020-01-01T00:00:00+02:00" }),
    block("grant", { callers: ["token:rotating", "token:former", "cert:*"], ...READ }),
  ].join(""),
});

/** The caller's name, or why it has none. */
async function who({ token, headers, ...tls }, { port } = daemon) {
  let client;
  try {
    client = await connect({ address: `https://${port}`, token, tls: { ca: authority.cert, ...tls }, variables: {} });
    return (await client.handshake({}, { headers })).caller;
  } catch ({ code, message }) {
    return `${code}: ${message}`;
  } finally {
    await client?.close();
  }
}

test.each([
  [{ token: tokenOf("ci") }, /^token:ci$/],
  [{ token: "old" }, /^token:rotating$/],
  [{ headers: { authorization: "bearer  new" } }, /^token:rotating$/],
  [{ token: "former" }, /^unauthenticated.* expired/],
  [{ token: sha256("old") }, /^unauthenticated.* does not know/],
  [{ headers: { authorization: "Basic old" } }, /^unauthenticated.*Bearer TOKEN/],
  [{}, /^unauthenticated.* bearer token, or a current client certificate/],
])("a caller with %j is %s", async (given, expected) => {
  expect(await who(given)).toMatch(expected);
});

describe("a client certificate", () => {
  test("names its caller by its common name, or else its URI", async () => {
    expect(await who(await authority.client("Zoë"))).toBe("cert:Zoë");
    expect(await who(await authority.client("token:ci"))).toBe("cert:token:ci");
    const names = [{ type: "url", value: "spiffe://example.test/ci" }];
    expect(await who(await authority.issue({ subject: "O=x", names }))).toBe("cert:spiffe://example.test/ci");
  });

  test.each([
    ["another authority's", async () => (await Authority.create("Other")).client("a")],
    ["expired", () => authority.issue({ subject: "CN=a", notAfter: new Date(Date.now() - 60_000) })],
    ["a server's", () => authority.server()],
    ["nameless", () => authority.issue({ subject: "O=x" })],
    ["of two names", () => authority.issue({ subject: "CN=a, CN=b" })],
    ["of a name with a line break", () => authority.client("a\nb")],
  ])("is no use if it is %s", async (_, issue) => {
    expect(await who(await issue())).toMatch(/^unauthenticated/);
  });

  test("is no use if its authority only has the name of ours", async () => {
    // OpenSSL may end the connection over the bad signature.
    expect(await who(await (await Authority.create()).client("a"))).toMatch(/^(unauthenticated|unavailable)/);
    expect(await who(await authority.client("a"))).toBe("cert:a");
  });

  test("gives way to a token, even a bad one", async () => {
    const proxy = await authority.client("proxy");
    expect(await who({ ...proxy, token: "new" })).toBe("token:rotating");
    expect(await who({ ...proxy, token: "bad" })).toMatch(/^unauthenticated/);
  });
});

test("a port with TLS does not speak without it", async () => {
  const client = await connect({ address: daemon.port, token: "new" }).catch((failure) => ({
    handshake: () => Promise.reject(failure),
    close() {},
  }));
  await expect(client.handshake()).rejects.toMatchObject({ code: "unavailable" });
  await client.close();
});

test("health needs no credentials, and reflection does", async () => {
  const Health = makeGenericClientConstructor(healthService, "Health");
  const health = new Health(
    daemon.port.replace("127.0.0.1", "localhost"),
    credentials.createSsl(Buffer.from(authority.cert)),
  );
  onTestFinished(() => health.close());
  const checked = await new Promise((resolve) => health.Check({}, (failure, reply) => resolve(failure ?? reply)));
  expect(checked).toEqual({ status: "SERVING" });
  for await (const watched of health.Watch({ service: "furrow.v1.RunService" })) {
    expect(watched).toEqual({ status: "SERVING" });
    break;
  }

  const list = (...flags) => {
    const args = ["curl", "--protocol=grpc", `--cacert=${join(daemon.home, "ca.pem")}`, "--list-methods", ...flags];
    return spawnSync("node_modules/.bin/buf", [...args, `https://${daemon.port}`], { encoding: "utf8" });
  };
  expect(list()).toMatchObject({ stdout: "", stderr: expect.stringMatching(/not authenticated/) });
  expect(list("--reflect-header", "authorization: Bearer new").stdout).toContain("furrow.v1.RunService/Plan");
});

test("renewed certificates are picked up, once both files have been replaced", async () => {
  const own = await ownRemoteDaemon({ authority, text: block("grant", { callers: ["cert:*"], ...READ }) });
  const next = await Authority.create("Next");
  const [before, after] = [await authority.client("a"), { ...(await next.client("b")), ca: next.cert }];
  const { cert, key } = await next.server();

  writeFileSync(join(own.home, "cert.pem"), cert);
  await vi.waitFor(async () => {
    expect(await who(before, own)).toBe("cert:a");
    expect(own.logText).toContain("certificates not renewed");
  }, 5000);
  expect(await who(before, own)).toBe("cert:a");

  writeFileSync(join(own.home, "ca.pem"), next.cert);
  writeFileSync(join(own.home, "key.pem"), key);
  await vi.waitFor(async () => expect(await who(after, own)).toBe("cert:b"), 5000);
  expect(await who({ ...before, ca: next.cert }, own)).toMatch(/^unauthenticated/);
});
