import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { beforeAll, describe, expect, it } from "vitest";
import { BACKEND } from "../server/support.js";
import { backendBlock, holding } from "../support/backends.js";
import { scratchDirectory, writeFiles } from "../support/scratch-directory.js";
import { confinedDaemon, sharedDirectory, sharedServer, Upload } from "./support.js";

const outside = sharedDirectory();
const states = new Map();
const stranger = sharedServer();
/** It stands in for the metadata service, so that no test can reach a real one. */
const metadata = sharedServer();
const allowed = sharedServer(async (request, response) => {
  const { pathname, searchParams } = new URL(request.url, allowed.url);
  if (pathname === "/moved") return response.writeHead(307, { location: searchParams.get("to") }).end();
  if (request.method !== "GET") states.set(pathname, await text(request));
  response.writeHead(states.has(pathname) ? 200 : 404).end(states.get(pathname));
});
const daemon = confinedDaemon(({ home }) => {
  writeFiles(home, { ".aws/credentials": "[default]\naws_access_key_id = OWNER\naws_secret_access_key = secret\n" });
  return {
    settings: { allow_host: [allowed.host], pass_env: ["AWS_EC2_METADATA_SERVICE_ENDPOINT"] },
    variables: {
      AWS_EC2_METADATA_SERVICE_ENDPOINT: metadata.url,
      AWS_CONTAINER_CREDENTIALS_FULL_URI: metadata.url,
      AWS_ACCESS_KEY_ID: "DAEMON",
      AWS_SECRET_ACCESS_KEY: "secret",
    },
  };
});

const OUTSIDE = "outside the upload, and no setting lets a remote caller leave that";
const STATE = JSON.stringify({
  version: 4,
  serial: 1,
  lineage: "l",
  terraform_version: "1.11.4",
  outputs: { o: { value: "stored", type: "string" } },
  resources: [],
});
const notAllowed = () => `may not reach ${stranger.host}. The daemon's "allow-host" setting`;

beforeAll(() => writeFiles(outside, { "other.tfstate": STATE, "settings.hcl": 'username = "owner"' }));

async function initErrors(type, settings, request = {}) {
  return (await Upload.of(daemon, { "main.tf": backendBlock(type, settings) })).initBackend(request);
}

function reading(backend, config, files = {}) {
  const data = `data "terraform_remote_state" "s" {\n backend = "${backend}"\n config = ${JSON.stringify(config)}\n}`;
  const main = `${data}\noutput "o" { value = data.terraform_remote_state.s.outputs.o }`;
  return Upload.of(daemon, { ...files, "main.tf": main });
}

describe("state files", () => {
  it("are neither read nor written outside the upload", async () => {
    const directory = scratchDirectory();
    const path = join(directory, "new.tfstate");
    const file = (value) => ({ state: { ref: { case: "backend", value } } });
    const upload = await Upload.of(daemon, { "main.tf": holding("a") });
    expect(await upload.planErrors(file({ path }))).toContain(OUTSIDE);
    expect(await upload.planErrors(file({ path: join(outside, "other.tfstate") }))).toContain(OUTSIDE);

    const named = await Upload.of(daemon, { "main.tf": backendBlock("local", { path, workspace_dir: directory }) });
    expect(await named.planErrors({ state: BACKEND })).toContain(OUTSIDE);
    const { diagnostics } = await named.client.createBackendWorkspace({ ...named.scope, name: "other" });
    expect(diagnostics[0].detail).toContain(OUTSIDE);
    expect(readdirSync(directory)).toEqual([]);
  });

  it("are not kept in the upload, which does not last, even by an absolute path", async () => {
    const upload = await Upload.of(daemon, { "main.tf": 'output "here" { value = abspath(".") }' });
    const path = join((await upload.converge()).here, "a.tfstate");
    expect(await upload.planErrors({ state: { ref: { case: "backend", value: { path } } } })).toContain(
      "would be lost",
    );
  });

  it("are read by terraform_remote_state only in the upload", async () => {
    expect((await (await reading("local", { path: "a.json" }, { "a.json": STATE })).converge()).o).toBe("stored");
    expect(await (await reading("local", { path: join(outside, "other.tfstate") })).planErrors()).toContain(OUTSIDE);
  });
});

describe("the http backend", () => {
  it("keeps a state on an allowed host", async () => {
    const upload = await Upload.of(daemon, {
      "main.tf": backendBlock("http", {}) + holding("kept"),
      "backend.hcl": `address = "${allowed.url}/kept"`,
    });
    expect(await upload.initBackend({ overrides: ["backend.hcl"] })).toBe("");
    await upload.converge({ state: BACKEND });
    const address = `${allowed.url}/moved?to=/kept`;
    expect((await (await reading("http", { address })).converge()).o).toBe("kept");
  });

  it("reaches no other host", async () => {
    expect(await initErrors("http", { address: stranger.url })).toContain(notAllowed());
    expect(await initErrors("http", { address: `${allowed.url}/moved?to=${stranger.url}` })).toContain(notAllowed());
    expect(await (await reading("http", { address: stranger.url })).planErrors()).toContain(notAllowed());

    const config = { address: stranger.url };
    const recorded = await Upload.of(daemon, {
      "main.tf": backendBlock("http", {}),
      ".terraform/terraform.tfstate": JSON.stringify({ version: 3, backend: { type: "http", config } }),
    });
    expect(await recorded.planErrors({ state: BACKEND })).toContain(notAllowed());
    expect(stranger.connections).toBe(0);
  });

  it("takes no settings from a file outside the upload", async () => {
    const overrides = [join(outside, "settings.hcl")];
    expect(await initErrors("http", { address: allowed.url }, { overrides })).toContain(OUTSIDE);
    expect(allowed.connections).toBe(0);
  });
});

describe("the s3 backend", () => {
  const bucket = (more) => ({
    bucket: "b",
    key: "k",
    region: "us-east-1",
    use_path_style: true,
    max_retries: 0,
    endpoints: { s3: allowed.url, sts: allowed.url },
    ...more,
  });
  const KEYS = { access_key: "CALLER", secret_key: "their secret" };

  it("uses the caller's keys, and never those of the daemon, its user or its machine", async () => {
    states.set("/b/k", STATE);
    expect(await initErrors("s3", bucket())).toContain("found no AWS credentials");
    expect([allowed.connections, metadata.connections]).toEqual([0, 0]);
    expect((await (await reading("s3", bucket(KEYS))).converge()).o).toBe("stored");
    expect(allowed.requests[0].authorization).toContain("Credential=CALLER/");
  });

  it("reaches no other host", async () => {
    expect(await initErrors("s3", bucket({ ...KEYS, endpoints: { s3: stranger.url } }))).toContain(notAllowed());
    for (const name of ["ec2_metadata_service_endpoint", "http_proxy", "https_proxy"]) {
      expect(await initErrors("s3", bucket({ [name]: stranger.url }))).toContain(`may not set the backend's "${name}"`);
    }
    expect(stranger.connections).toBe(0);
  });

  it("reads no file outside the upload", async () => {
    const path = join(outside, "settings.hcl");
    expect(await initErrors("s3", bucket({ ...KEYS, custom_ca_bundle: path }))).toContain(OUTSIDE);
    const role = { role_arn: "arn:aws:iam::123456789012:role/r", web_identity_token_file: path };
    expect(await initErrors("s3", bucket({ assume_role_with_web_identity: role }))).toContain(OUTSIDE);
    expect(allowed.connections).toBe(0);
  });

  it.each([
    ["shared_config_files", ["profiles"]],
    ["shared_credentials_files", ["profiles"]],
    ["shared_credentials_file", "profiles"],
  ])("runs no credential_process from %s", async (name, value) => {
    const mark = join(scratchDirectory(), "mark");
    const profiles = `[default]\ncredential_process = touch ${mark}\n`;
    const upload = await reading("s3", bucket({ [name]: value }), { profiles });
    expect(await upload.planErrors()).toContain(`may not set the backend's "${name}". The daemon's "pass-env"`);
    expect(existsSync(mark)).toBe(false);
  });
});

describe("the pg backend", () => {
  const errorsWith = (more) => initErrors("pg", { conn_str: `user=u sslmode=disable connect_timeout=2 ${more}` });

  it("connects to an allowed host, and to no other", async () => {
    expect(await errorsWith(`host=127.0.0.1 port=${stranger.port}`)).toContain(notAllowed());
    expect(await errorsWith(`host=${outside}`)).toContain("never by a socket");
    await errorsWith(`host=127.0.0.1 port=${allowed.port}`);
    expect([allowed.connections, stranger.connections]).toEqual([1, 0]);
  });

  it.each(["passfile", "sslcert", "sslkey", "sslrootcert"])("reads no %s outside the upload", async (name) => {
    const more = `host=127.0.0.1 port=${allowed.port} ${name}=${join(outside, "settings.hcl")}`;
    expect(await errorsWith(more)).toContain(OUTSIDE);
    expect(allowed.connections).toBe(0);
  });
});
