import { createHash, KeyObject, webcrypto } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:https";
import { join } from "node:path";
import * as openpgp from "openpgp";
import { onTestFinished } from "vitest";
import { scratchDirectory } from "../support/scratch-directory.js";
import { PLATFORM } from "../support/test-provider.mjs";
import { zip } from "./harness.js";

export const OTHER_PLATFORM = "plan9_arm";
/** The certificate has this name too. Only a proxy can reach it. */
export const PROXIED_HOST = "registry.furrow.test";

export const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

export async function signingKey(options = {}) {
  const userIDs = [{ name: "Test publisher" }];
  return (await openpgp.generateKey({ type: "rsa", rsaBits: 2048, userIDs, format: "object", ...options })).privateKey;
}

export async function sign(bytes, key, date = undefined) {
  const message = await openpgp.createMessage({ binary: Buffer.from(bytes) });
  return Buffer.from(await openpgp.sign({ message, signingKeys: key, detached: true, format: "binary", date }));
}

let shared;

/** A registry of providers and modules, and a network mirror under /mirror/, on loopback until the test ends. */
export class TestRegistry {
  /** By path: bytes, a document, or a function that answers for itself. */
  readonly routes = new Map();
  readonly requests = [];
  /** If set, everything but /files/ needs it. */
  token;
  host;
  key;
  /** Makes a client trust the server. */
  environment;

  static async start() {
    shared ??= Promise.all([tlsIdentity(), signingKey()]);
    const [tls, key] = await shared;
    const registry = new TestRegistry();
    const server = createServer(tls, (request, response) => registry.answer(request, response));
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close().closeAllConnections());
    registry.host = `127.0.0.1:${server.address().port}`;
    registry.key = key;
    registry.environment = { SSL_CERT_FILE: join(scratchDirectory({ "ca.pem": tls.cert }), "ca.pem") };
    registry.routes.set("/.well-known/terraform.json", { "providers.v1": "/providers/", "modules.v1": "/modules/" });
    return registry;
  }

  get source() {
    return `${this.host}/acme/thing`;
  }

  /** Publishes `acme/thing` for two platforms. The mirror has it as `mirrored`. */
  async publishProvider(version, { key = this.key, date, content, mirrored = this.source } = {}) {
    const name = (platform) => `terraform-provider-thing_${version}_${platform}.zip`;
    const sums = [`${sha256("{}")}  terraform-provider-thing_${version}_manifest.json\n`];
    const archives = {};
    for (const platform of [PLATFORM, OTHER_PLATFORM]) {
      const archive = zip({
        [`terraform-provider-thing_v${version}`]: content ?? `${version} ${platform}`,
        LICENSE: "text",
      });
      const [os, arch] = platform.split("_");
      sums.push(`${sha256(archive)}  ${name(platform)}\n`);
      archives[platform] = { url: `/files/${name(platform)}`, hashes: [`zh:${sha256(archive)}`] };
      this.routes.set(`/files/${name(platform)}`, archive);
      this.routes.set(`/providers/acme/thing/${version}/download/${os}/${arch}`, {
        protocols: ["6.0"],
        os,
        arch,
        filename: name(platform),
        download_url: `/files/${name(platform)}`,
        shasum: sha256(archive),
        shasums_url: `/files/${version}.sums`,
        shasums_signature_url: `https://${this.host}/files/${version}.sig`,
        signing_keys: { gpg_public_keys: [{ ascii_armor: key.toPublic().armor() }] },
      });
    }
    this.routes.set(`/files/${version}.sums`, Buffer.from(sums.join("")));
    this.routes.set(`/files/${version}.sig`, await sign(sums.join(""), key, date));
    this.document("/providers/acme/thing/versions", { versions: [] }).versions.push({ version, protocols: ["6.0"] });
    this.document(`/mirror/${mirrored}/index.json`, { versions: {} }).versions[version] = {};
    this.routes.set(`/mirror/${mirrored}/${version}.json`, { archives });
    return {
      archive: `/files/${name(PLATFORM)}`,
      release: this.routes.get(`/providers/acme/thing/${version}/download/${PLATFORM.replace("_", "/")}`),
    };
  }

  publishModule(name, version, location) {
    this.document(`/modules/${name}/versions`, { modules: [{ versions: [] }] }).modules[0].versions.push({ version });
    this.routes.set(`/modules/${name}/${version}/download`, (response) =>
      response.writeHead(204, { "X-Terraform-Get": location }).end(),
    );
  }

  /** Has `fault` answer the next requests for a path. It is given what would have been sent. */
  fail(path, times, fault) {
    const healthy = this.routes.get(path);
    let left = times;
    this.routes.set(path, (response) => {
      if (--left === 0) this.routes.set(path, healthy);
      fault(response, healthy);
    });
  }

  count(path) {
    return this.requests.filter((request) => request.path === path).length;
  }

  private document(path, initial) {
    if (!this.routes.has(path)) this.routes.set(path, initial);
    return this.routes.get(path);
  }

  private answer({ url, headers: { authorization } }, response) {
    const [path, query] = url.split("?");
    this.requests.push({ path, query, authorization });
    const route = this.routes.get(path);
    const isOpen = !this.token || /^\/(files|\.well-known)\//.test(path);
    if (!isOpen && authorization !== `Bearer ${this.token}`) response.writeHead(401).end();
    else if (route === undefined) response.writeHead(404).end();
    else if (typeof route === "function") route(response);
    else if (Buffer.isBuffer(route)) response.end(route);
    else response.setHeader("Content-Type", "application/json").end(JSON.stringify(route));
  }
}

async function tlsIdentity() {
  await import("reflect-metadata");
  const x509 = await import("@peculiar/x509");
  const signingAlgorithm = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
  const keys = await webcrypto.subtle.generateKey(signingAlgorithm, true, ["sign", "verify"]);
  const names = [
    { type: "ip", value: "127.0.0.1" },
    { type: "dns", value: PROXIED_HOST },
  ];
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    name: "CN=Test registry",
    keys,
    signingAlgorithm,
    notBefore: new Date(Date.now() - 86_400_000),
    extensions: [new x509.BasicConstraintsExtension(true), new x509.SubjectAlternativeNameExtension(names)],
  });
  const key = KeyObject.from(keys.privateKey).export({ type: "pkcs8", format: "pem" });
  return { cert: certificate.toString("pem"), key };
}
