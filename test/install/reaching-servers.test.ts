import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { proxyFor } from "../../src/install/network/proxy.js";
import { writeFiles } from "../support/scratch-directory.js";
import { project } from "./harness.js";
import { PROXIED_HOST, TestRegistry } from "./test-registry.js";

const VERSIONS = "/providers/acme/thing/versions";
const credentials = (host, token) => `credentials "${host}" { token = "${token}" }\n`;
const redirectTo = (location) => (response) => response.writeHead(302, { location }).end();

async function published() {
  const registry = await TestRegistry.start();
  const { archive } = await registry.publishProvider("1.0.0");
  const using = (config = "", environment = {}, source = registry.source) =>
    project({ "home/.terraformrc": config }, { ...registry.environment, ...environment }, { source });
  const override = (host) =>
    `host "${host}" { services = { "providers.v1" = "https://${registry.host}/providers/" } }\n`;
  return { registry, archive, using, override };
}

describe("a token", () => {
  test("goes to the registry, and not with downloads", async () => {
    const { registry, using } = await published();
    registry.token = "s3cret";
    expect((await using().init()).errors).toEqual([expect.stringContaining("401. No credentials were sent")]);
    expect((await using(credentials(registry.host, "s3cret")).init()).errors).toEqual([]);
    expect(registry.requests.filter(({ path, authorization }) => path.startsWith("/files/") && authorization)).toEqual(
      [],
    );
  });

  test("comes from TF_TOKEN_* first, from the file that a login writes, or from a helper", async () => {
    const { registry, using, override } = await published();
    registry.token = "s3cret";
    const host = "my-registry.furrow.test";
    const named = (config, environment) => using(override(host) + config, environment, `${host}/acme/thing`);
    const environment = { TF_TOKEN_my__registry_furrow_test: "s3cret" };
    expect((await named(credentials(host, "old"), environment).init()).errors).toEqual([]);

    const loggedIn = named("");
    const file = JSON.stringify({ credentials: { [host]: { token: "s3cret" } } });
    writeFiles(loggedIn.directory, { "home/.terraform.d/credentials.tfrc.json": file });
    expect((await loggedIn.init()).errors).toEqual([]);

    const helped = named('credentials_helper "vault" { args = ["s3"] }');
    const helper = `#!/bin/sh\n[ "$2 $3" = "get ${host}" ] && echo "{\\"token\\": \\"$1cret\\"}"\n`;
    writeFiles(helped.directory, { "home/.terraform.d/plugins/terraform-credentials-vault": helper }, 0o755);
    expect((await helped.init()).errors).toEqual([]);
  });

  test.each(["wrong-s3cret", String.raw`s3cret\nsecond line`])("that is refused is not shown: %s", async (token) => {
    const { registry, using } = await published();
    registry.token = "right";
    const result = await using(credentials(registry.host, token)).init();
    expect(result.errors).toHaveLength(1);
    expect(JSON.stringify(result)).not.toContain("s3cret");
  });

  test.each([VERSIONS, "/.well-known/terraform.json"])("does not follow a redirect of %s elsewhere", async (path) => {
    const [{ registry, using }, { registry: other }] = [await published(), await published()];
    registry.routes.set(path, redirectTo(`https://${other.host}${path}`));
    expect((await using(credentials(registry.host, "s3cret")).init()).errors).toEqual([]);
    expect(other.count(VERSIONS)).toBe(1);
    expect(other.requests.filter(({ authorization }) => authorization)).toEqual([]);
  });

  test("in a download's address is not shown", async () => {
    const { registry, archive, using } = await published();
    registry.routes.set(archive, redirectTo(`https://user:s3cret@${registry.host}/files/gone?signature=s3cret`));
    expect((await using().init()).errors).toEqual([`https://${registry.host}/files/gone answered with status 404.`]);
  });
});

test("a redirect may neither leave https nor go on for ever", async () => {
  const { registry, using } = await published();
  registry.routes.set(VERSIONS, redirectTo(`http://${registry.host}/`));
  expect((await using().init()).errors).toEqual([expect.stringContaining("not secure")]);
  registry.routes.set(VERSIONS, redirectTo(VERSIONS));
  expect((await using().init()).errors).toEqual([expect.stringContaining("more than 10 times")]);
});

test("a server that says nothing is given up on", async () => {
  const { registry, using } = await published();
  registry.routes.set(VERSIONS, () => {});
  const impatient = { TF_REGISTRY_CLIENT_TIMEOUT: "1", TF_REGISTRY_DISCOVERY_RETRY: "0" };
  expect((await using("", impatient).init()).errors).toEqual([expect.stringContaining("Timeout")]);
});

test("only the caller's environment says whom to trust", async () => {
  const { registry, using } = await published();
  vi.stubEnv("SSL_CERT_FILE", registry.environment.SSL_CERT_FILE).stubEnv("NODE_TLS_REJECT_UNAUTHORIZED", "0");
  onTestFinished(() => void vi.unstubAllEnvs());
  expect((await using().init()).errors).toEqual([]);
  const { errors, events } = await using("", { SSL_CERT_FILE: "" }).init();
  expect([errors, events]).toEqual([[expect.stringContaining("name that in SSL_CERT_FILE")], ["finding"]]);
});

describe("a proxy", () => {
  test("is asked for a tunnel, with its own password", async () => {
    const { registry, using } = await published();
    const tunnels = [];
    const proxy = createServer().on("connect", ({ url, headers }, client) => {
      tunnels.push([url, headers["proxy-authorization"], headers.authorization]);
      const server = connect(Number(registry.host.split(":")[1]), "127.0.0.1");
      client.write("HTTP/1.1 200 OK\r\n\r\n");
      for (const socket of [client, server]) socket.on("error", () => {});
      client.pipe(server).pipe(client);
    });
    await once(proxy.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void proxy.close());

    const HTTPS_PROXY = `http://me:word@127.0.0.1:${proxy.address().port}`;
    const { init } = using(credentials(PROXIED_HOST, "s3cret"), { HTTPS_PROXY }, `${PROXIED_HOST}/acme/thing`);
    expect((await init()).errors).toEqual([]);
    expect(tunnels[0]).toEqual([`${PROXIED_HOST}:443`, `Basic ${btoa("me:word")}`, undefined]);
  });

  test.each([
    ["https://a.b.test", "", true],
    ["http://a.b.test", "", false],
    ["https://localhost:8443", "", false],
    ["https://[::1]", "", false],
    ["https://a.b.test", "*", false],
    ["https://a.b.test", "x.test, B.test", false],
    ["https://ab.test", "b.test", true],
    ["https://b.test", ".b.test", true],
    ["https://a.b.test", "*.b.test", false],
    ["https://b.test", "b.test:443", false],
    ["https://b.test", "b.test:8443", true],
    ["https://192.0.2.7", "192.0.2.0/24", false],
    ["https://192.0.2.7", "192.0.2.0/99,2.7", true],
  ])("for %s with no_proxy=%s: %s", (url, no_proxy, isUsed) => {
    expect(proxyFor(new URL(url), { https_proxy: "proxy.test:3128", no_proxy })?.href).toBe(
      isUsed ? "http://proxy.test:3128/" : undefined,
    );
  });
});
