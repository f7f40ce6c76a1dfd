import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { connect } from "../../../src/client/index.js";
import { bearer, block, sharedRemoteDaemon } from "../../support/remote.js";

async function keyOf(alg, kid) {
  const { publicKey, privateKey } = await generateKeyPair(alg);
  return { alg, kid, privateKey, jwk: { ...(await exportJWK(publicKey)), kid } };
}
const [rsa, curve, otherCurve, edwards, later] = await Promise.all(
  ["RS256", "ES256", "ES256", "EdDSA", "ES256"].map((alg, i) => keyOf(alg, `key-${i}`)),
);

const issuer = { keys: [rsa, curve, otherCurve, edwards], isUp: true, downloads: 0 };
const server = createServer(({ url: path }, response) => {
  const documents = {
    "/.well-known/openid-configuration": { issuer: url, jwks_uri: `${url}/keys` },
    "/impostor/.well-known/openid-configuration": { issuer: url, jwks_uri: `${url}/keys` },
    "/keys": { keys: issuer.keys.map(({ jwk }) => jwk) },
  };
  if (path === "/keys") issuer.downloads++;
  response.writeHead(issuer.isUp && documents[path] ? 200 : 503).end(JSON.stringify(documents[path]));
});
await once(server.listen(0, "127.0.0.1"), "listening");
const url = `http://127.0.0.1:${server.address().port}`;
afterAll(() => server.close());

const daemon = sharedRemoteDaemon(({ home }) => {
  writeFileSync(join(home, "keys.json"), JSON.stringify({ keys: [rsa.jwk] }));
  const required_claims = ["org=acme", "ref=main", "ref=release/*"];
  const text = [
    block('oidc "corp"', { issuer: url, audience: ["furrow", "other"] }),
    block('oidc "ci"', { issuer: "ci", audience: "furrow", jwks_url: `${url}/keys`, required_claims }),
    block('oidc "file"', { issuer: "file", audience: "furrow", jwks_file: "keys.json", groups_claim: "teams" }),
    block('oidc "down"', { issuer: "down", audience: "furrow", jwks_url: `${url}/nothing` }),
    block('oidc "impostor"', { issuer: `${url}/impostor`, audience: "furrow" }),
    block("grant", { callers: ["oidc:*"], role: "read", workspaces: ["all"] }),
    block("grant", { groups: ["oidc:corp:ops", "oidc:file:dev*"], role: "apply", workspaces: ["group"] }),
  ].join("");
  return { text };
});
let client;
beforeAll(async () => {
  client = await connect({ address: daemon.port });
});
afterAll(() => client.close());

const now = Math.floor(Date.now() / 1000);
const CLAIMS = { iss: url, aud: "furrow", sub: "ann", exp: now + 3600 };

function signed(claims = {}, { alg, kid, privateKey } = rsa) {
  return new SignJWT({ ...CLAIMS, ...claims }).setProtectedHeader({ alg, kid }).sign(privateKey);
}

/** The caller's name and workspaces, or why it has none. */
async function who(token) {
  return client.handshake({}, bearer(await token)).then(
    ({ caller, grants }) => [caller, ...grants.flatMap(({ workspaces }) => workspaces)].join(" "),
    ({ code, message }) => `${code}: ${message}`,
  );
}

test.each([
  [{}, "oidc:corp:ann all"],
  [{ aud: ["x", "other"] }, "oidc:corp:ann all"],
  [{ groups: ["x", "ops"] }, "oidc:corp:ann all group"],
  [{ iss: "file", teams: "developers" }, "oidc:file:ann all group"],
  [{ iss: "file", teams: ["ops"], groups: ["developers"] }, "oidc:file:ann all"],
  [{ iss: "ci", sub: "repo:acme/x", org: "acme", ref: "release/1" }, "oidc:ci:repo:acme/x all"],
])("a token with %j is %s", async (claims, expected) => {
  expect(await who(signed(claims))).toBe(expected);
});

test.each([
  [{ exp: now - 3600 }, /expired/],
  [{ exp: undefined }, /"exp"/],
  [{ nbf: now + 3600 }, /"nbf"/],
  [{ aud: "another" }, /"aud"/],
  [{ aud: undefined }, /"aud"/],
  [{ sub: undefined }, /"sub"/],
  [{ sub: "a\nb" }, /"sub"/],
  [{ sub: "é".repeat(200) }, /"sub"/],
  [{ iss: "elsewhere" }, /does not know/],
  [{ iss: undefined }, /does not know/],
  [{ iss: "ci", org: "acme", ref: "feature" }, /"ref"/],
  [{ iss: "ci", ref: "main" }, /"org"/],
])("a token with bad claims is refused (%#)", async (claims, reason) => {
  const outcome = await who(signed(claims));
  expect(outcome).toMatch(/^unauthenticated/);
  expect(outcome).toMatch(reason);
});

test("any of the issuer's public keys will do, named or not, and nothing else", async () => {
  for (const key of [curve, edwards, { ...otherCurve, kid: undefined }]) {
    expect(await who(signed({}, key))).toBe("oidc:corp:ann all");
  }
  const shared = { alg: "HS256", kid: rsa.kid, privateKey: Buffer.from(JSON.stringify(rsa.jwk)) };
  const forged = [shared, { ...later, kid: curve.kid }, { ...later, kid: undefined }].map((key) => signed({}, key));
  for (const token of [...forged, new UnsecuredJWT(CLAIMS).encode()]) {
    expect(await who(token)).toMatch(/^unauthenticated.* not signed/);
  }
});

test.each(["down", `${url}/impostor`])("an issuer whose keys cannot be had is unavailable (%#)", async (iss) => {
  expect(await who(signed({ iss }))).toMatch(/^unavailable/);
  await vi.waitFor(() => expect(daemon.logText).toContain("issuer's keys not loaded"));
});

test("known keys outlast an outage, a new one is found, and unknown ones do not flood the issuer", async () => {
  await who(signed());
  issuer.isUp = false;
  await vi.waitFor(async () => expect(await who(signed({}, later))).toMatch(/^unavailable/), 10_000);
  expect(await who(signed())).toBe("oidc:corp:ann all");

  Object.assign(issuer, { isUp: true, keys: [later], downloads: 0 });
  await vi.waitFor(async () => expect(await who(signed({}, later))).toBe("oidc:corp:ann all"), 10_000);
  const retired = await signed();
  for (const outcome of await Promise.all(Array.from({ length: 20 }, () => who(retired)))) {
    expect(outcome).toMatch(/^unauthenticated/);
  }
  expect(issuer.downloads).toBeLessThan(3);
});
