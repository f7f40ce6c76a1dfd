import { createPrivateKey } from "node:crypto";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { connect as connectTcp } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { connect } from "../../../src/client/index.js";
import { ServeError } from "../../../src/server/index.js";
import { Authority } from "../../support/certificates.js";
import { daemonInProcess } from "../../support/daemon-in-process.js";
import { block, ownRemoteDaemon, sha256 } from "../../support/remote.js";
import { scratchDirectory } from "../../support/scratch-directory.js";
import { workspace } from "./support.js";

const authority = await Authority.create();
const { cert, key } = await authority.server();
const FILES = {
  "cert.pem": cert,
  "key.pem": key,
  "other.pem": (await authority.server()).key,
  "locked.pem": createPrivateKey(key).export({ type: "pkcs8", format: "pem", cipher: "aes-256-cbc", passphrase: "p" }),
  "cut.pem": cert.slice(0, 200),
  "pasted.pem": `\ufeff${`A note.\n${key}${cert}`.replaceAll("\n", " \r\n  ")}`,
  "damaged.json": '{"keys":[{"kty":"EC","crv":"P-256","x":"aGk","y":"aGk"}]}',
  "shared.json": '{"keys":[{"kty":"oct","k":"aGk"}]}',
};
const TLS = 'tls_cert = "cert.pem"\ntls_key = "key.pem"\n';
const TOKEN = block('token "a"', { sha256: sha256("a") });
const GRANT = { callers: ["token:a"], workspaces: ["*"], role: "read" };
const OIDC = { issuer: "https://issuer.invalid", audience: "a" };

function served(text, home = scratchDirectory({ ...FILES, "s.hcl": text })) {
  return daemonInProcess(home, { config: join(home, "s.hcl") });
}

test.each([
  ['listen = "127.0.0.1:0"', /needs TLS .* and a way to authenticate/],
  [`listen = "127.0.0.1:0"\n${TLS}`, /needs a way to authenticate/],
  [`listen = "127.0.0.1:0"\n${TOKEN}`, /needs TLS \(-tls-cert and -tls-key\)\./],
  [`listen = "0.0.0.0:0"\ninsecure_loopback = true\n${TOKEN}`, /not on loopback, so it needs TLS/],
  [`listen = ":0"\ninsecure_loopback = true\n${TLS}`, /not on loopback, so it needs a way/],
  ['tls_cert = "cert.pem"', /both -tls-cert and -tls-key/],
  ['insecure_loopback = true\nlisten = "127.0.0.1:0"\ntls_client_ca = "cert.pem"', /both -tls-cert and -tls-key/],
  [TLS.replace("key.pem", "other.pem"), /not the key of the first certificate/],
  [TLS.replace("key.pem", "locked.pem"), /has a passphrase/],
  [TLS.replace("key.pem", "cert.pem"), /holds no private key/],
  [TLS.replace("key.pem", "absent.pem"), /Cannot read -tls-key: ENOENT/],
  [`${TLS}tls_client_ca = "key.pem"`, /-tls-client-ca: .* holds no certificate/],
  [`${TLS}tls_client_ca = "cut.pem"`, /-tls-client-ca: .* is damaged/],
  ['audit_log = "absent/audit"', /Cannot write -audit-log/],
  ['keepalive = "0"', /-keepalive must be above 0/],
  [block("token", { sha256: sha256("a") }), /Write token "NAME"/],
  [block('token "a:b"', { sha256: sha256("a") }), /Write token "NAME"/],
  [TOKEN + TOKEN, /line 4: There is a token "a" already/],
  [TOKEN + TOKEN.replace('"a"', '"b"'), /"a" has that hash already/],
  [block('token "a"', { sha256: "hunter2" }), /^(?!.*hunter2).*64 hexadecimal digits/],
  [block('token "a"', { sha256: sha256("") }), /empty token/],
  [block('token "a"', { sha256: sha256("a"), expires: "01/02/2030" }), /"expires" takes a time/],
  [block('token "a"', { sha256: sha256("a"), expires: "2030-02-30T00:00:00Z" }), /"expires" takes a time/],
  [block('oidc "a"', { issuer: OIDC.issuer }), /needs an "issuer" and an "audience"/],
  [block('oidc "a"', { ...OIDC, issuer: "http://issuer.invalid" }), /"issuer" must be an https URL/],
  [block('oidc "a"', { ...OIDC, jwks_url: "http://127.0.0.1.invalid/" }), /"jwks_url" must be an https URL/],
  [block('oidc "a"', { ...OIDC, jwks_file: "cert.pem" }), /is not a JWKS/],
  [block('oidc "a"', { ...OIDC, jwks_file: "shared.json" }), /a private or a shared key/],
  [block('oidc "a"', { ...OIDC, jwks_file: "damaged.json" }), /no RSA, EC or OKP key that can be read/],
  [block('oidc "a"', { ...OIDC, required_claims: ["org"] }), /NAME=PATTERN/],
  [block("grant", { ...GRANT, role: undefined }), /needs a "role"/],
  [block("grant", { ...GRANT, role: "owner" }), /"role" takes read or plan/],
  [block("grant", { ...GRANT, callers: [] }), /needs "callers" or "groups"/],
  [block("grant", { ...GRANT, callers: ["*:ci"] }), /Each of "callers"/],
  [block("grant", { ...GRANT, groups: ["ops"] }), /Each of "groups"/],
  [block("grant", { ...GRANT, workspaces: undefined }), /needs "workspaces" or "other_states"/],
  [block("grant", { ...GRANT, workspaces: ["a, b"] }), /Each of "workspaces"/],
  [block("grant", { ...GRANT, secret: true }), /Did you mean "secrets"/],
])("a daemon refuses to start (%#)", async (text, message) => {
  const failure = await served(text).catch((thrown) => thrown);
  expect(failure).toBeInstanceOf(ServeError);
  expect(failure.message).toMatch(message);
});

test("a refusal frees the addresses that were taken before it", async () => {
  const home = scratchDirectory();
  const socket = join(home, "first.sock");
  await expect(served(`listen = ["unix:${socket}", "127.0.0.1:0"]`)).rejects.toThrow(/needs TLS/);
  expect(existsSync(socket)).toBe(false);
});

test("one pasted file can hold both the key and the certificate, for several ports", async () => {
  const tls = TLS.replace(/\w+\.pem/g, "pasted.pem");
  const daemon = await served(`listen = ["127.0.0.1:0", "localhost:0"]\n${tls}${TOKEN}${block("grant", GRANT)}`);
  expect(daemon.addresses).toHaveLength(2);
  for (const address of daemon.addresses) {
    const client = await connect({ address: `https://${address}`, token: "a", tls: { ca: authority.cert } });
    expect((await client.handshake().finally(() => client.close())).caller).toBe("token:a");
  }
});

test("idle connections give way to newer ones, but a caller's does not", async () => {
  const daemon = await ownRemoteDaemon({ callers: { a: { role: "admin", workspaces: ["*"] } } });
  const client = await daemon.clientOf("a");
  await client.createWorkspace({ name: "w" });
  const { value } = await client
    .lockState({ state: workspace("w") })
    [Symbol.asyncIterator]()
    .next();

  const idle = [];
  onTestFinished(() => {
    for (const socket of idle) socket.destroy();
  });
  while (idle.length < 520) {
    idle.push(connectTcp(Number(daemon.port.split(":")[1]), "127.0.0.1").on("error", () => {}));
    await once(idle.at(-1).resume(), "connect");
  }
  await vi.waitFor(() => expect(idle.filter(({ destroyed }) => destroyed)).toEqual(idle.slice(0, 8)), 5000);
  await client.unlockState({ handle: value.handle });
  expect((await (await daemon.clientOf("a")).handshake()).caller).toBe("token:a");
});
