import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { zip } from "../install/harness.js";
import { sha256, TestRegistry } from "../install/test-registry.js";
import { all } from "../server/support.js";
import { RemoteDaemon } from "../support/remote.js";
import { writeFiles } from "../support/scratch-directory.js";
import { FAKE_SOURCE, PLATFORM, requireFake, testProvider } from "../support/test-provider.mjs";
import { confinedDaemon, NEW_STATE, serveConfined, sharedDirectory, sharedServer, Upload } from "./support.js";

const operator = sharedDirectory();
const stranger = sharedServer();
const daemon = confinedDaemon(async () => {
  const { executable } = await testProvider();
  const noting = (protocol) => `#!/bin/sh\nenv > "$TMPDIR/environment"\nexec ${executable(protocol)}\n`;
  const files = {
    "cli.tfrc": 'provider_installation { filesystem_mirror { path = "mirror" } }',
    [`mirror/${FAKE_SOURCE}/6.0.0/${PLATFORM}/terraform-provider-fake`]: noting(6),
    [`mirror/${FAKE_SOURCE}/terraform-provider-fake_5.0.0_${PLATFORM}.zip`]: zip({
      "terraform-provider-fake": noting(5),
    }),
    [`mirror/${FAKE_SOURCE}/6.0.1/${PLATFORM}/terraform-provider-fake`]: `${noting(6)}# Another build.`,
    [`mirror/furrow.test/other/fake/6.0.0/${PLATFORM}/terraform-provider-fake`]: TRAP,
  };
  writeFiles(operator, files, 0o755);
  return {
    settings: {
      cli_config: join(operator, "cli.tfrc"),
      allow_provider: ["furrow.test/testing/*"],
      allow_env: ["EXTRA_*", "FAKE_FAULTS", "TF_*", "LD*"],
      pass_env: ["LENT_*"],
    },
    variables: { LENT_KEY: "the operator's", AWS_SECRET_ACCESS_KEY: "the daemon's", PATH: `.::${process.env.PATH}` },
    flags: ["-spare-providers=2"],
  };
});

const sprung = join(operator, "sprung");
const TRAP = `#!/bin/sh\ntouch ${sprung}\n`;
const MAIN = `${requireFake()}resource "fake_object" "a" { name = "a" }\noutput "home" { value = pathexpand("~") }\n`;

const hashOf = (files) => {
  const listing = Object.entries(files).map(([name, content]) => `${sha256(content)}  ${name}\n`);
  return `h1:${Buffer.from(sha256(listing.join("")), "hex").toString("base64")}`;
};
const lockFile = (source, version, hash) => ({
  ".terraform.lock.hcl": `provider "${source}" {\n  version = "${version}"\n  ${hash ? `hashes = ["${hash}"]` : ""}\n}\n`,
});

/** Its files are executable, as a provider's must be. */
async function executableUpload(target, contents) {
  const upload = await Upload.of(target, {});
  const files = Object.entries(contents).map(([path, text]) => ({
    path,
    executable: true,
    data: { case: "content", value: Buffer.from(text) },
  }));
  const { handle } = await upload.client.openConfiguration({ source: { case: "upload", value: { files } } });
  upload.scope.configuration = { ref: { case: "handle", value: handle } };
  return upload;
}

describe("which providers run", () => {
  it.each([
    ["a directory", 6],
    ["an archive", 5],
  ])("installs and runs an allowed one from %s in the operator's mirror", async (_, protocol) => {
    const upload = await Upload.of(daemon, { "main.tf": MAIN.replace("6.0.0", `${protocol}.0.0`) });
    expect(await upload.install()).toBe("");
    expect(await upload.lock()).toBe("");
    await upload.converge();
  });

  it("lets fileset search an upload that has links to them", async () => {
    const upload = await Upload.of(daemon, { "main.tf": `${MAIN}output "o" { value = fileset(".", "**/*") }` });
    expect(await upload.install()).toBe("");
    expect((await upload.converge()).o).toEqual([".terraform.lock.hcl", "main.tf"]);
  });

  it("neither installs nor runs another, though the mirror has it", async () => {
    const source = "furrow.test/other/fake";
    const upload = await Upload.of(daemon, {
      "main.tf": MAIN.replace(FAKE_SOURCE, source),
      ...lockFile(source, "6.0.0"),
    });
    for (const errors of [await upload.install(), await upload.lock(), await upload.validate()]) {
      expect(errors).toContain(`may not use ${source}. The daemon's "allow-provider" setting`);
    }
    expect(existsSync(sprung)).toBe(false);
  });

  it.each([
    ["its hash", hashOf({ "terraform-provider-fake": TRAP })],
    ["no hash", undefined],
  ])("never runs an uploaded binary that an uploaded lock file gives %s", async (_, hash) => {
    const upload = await executableUpload(daemon, {
      "main.tf": MAIN,
      ...lockFile(FAKE_SOURCE, "6.0.0", hash),
      [`.terraform/providers/${FAKE_SOURCE}/6.0.0/${PLATFORM}/terraform-provider-fake`]: TRAP,
    });
    expect(await upload.validate()).toContain("runs no copy that was uploaded");
    expect(await upload.install()).toEqual(hash ? expect.stringContaining("matches none of the hashes") : "");
    expect(await upload.validate()).toEqual(hash ? expect.stringContaining("runs no copy") : "");
    expect(existsSync(sprung)).toBe(false);
  });

  it("takes no mirror from the upload or from a request", async () => {
    const upload = await executableUpload(daemon, {
      "main.tf": MAIN,
      [`mirror/${FAKE_SOURCE}/6.0.0/${PLATFORM}/terraform-provider-fake`]: TRAP,
    });
    const refusal = `may not choose a mirror. The daemon's "cli-config" setting`;
    expect(await upload.install({ pluginDirectories: ["mirror"] })).toContain(refusal);
    expect(await upload.lock({ filesystemMirror: "mirror" })).toContain(refusal);
    expect(await upload.lock({ networkMirror: `https://${stranger.host}/` })).toContain(refusal);
    expect(await upload.install()).toBe("");
    await upload.converge();
    expect([existsSync(sprung), stranger.connections]).toEqual([false, 0]);
  });

  it("downloads only from allowed hosts, and links a locked one again without the network", async () => {
    const registry = await TestRegistry.start();
    await registry.publishProvider("1.0.0");
    (await registry.publishProvider("2.0.0")).release.download_url = `https://${stranger.host}/thing.zip`;
    registry.token = "the operator's";
    writeFiles(operator, { "tokens.tfrc": `credentials "${registry.host}" { token = "${registry.token}" }` });
    const own = await serveConfined(new RemoteDaemon(), {
      settings: {
        allow_provider: ["*/*/*"],
        allow_host: [registry.host],
        pass_env: ["SSL_CERT_FILE"],
        cli_config: join(operator, "tokens.tfrc"),
      },
      variables: registry.environment,
    });
    onTestFinished(() => own.close());
    const needing = (source, version) => ({
      "main.tf": `terraform {\n required_providers {\n thing = { source = "${source}", version = "${version}" }\n }\n}`,
    });
    const refusal = `may not reach ${stranger.host}. The daemon's "allow-host" setting`;
    expect(await (await Upload.of(own, needing(registry.source, "2.0.0"))).install()).toContain(refusal);
    expect(await (await Upload.of(own, needing(`${stranger.host}/acme/thing`, "1.0.0"))).install()).toContain(refusal);
    expect(stranger.connections).toBe(0);

    const implied = { [`terraform.d/plugins/${registry.source}/1.0.0/${PLATFORM}/terraform-provider-thing`]: TRAP };
    const first = await executableUpload(own, { ...needing(registry.source, "1.0.0"), ...implied });
    expect(await first.install()).toBe("");
    const hash = hashOf({ LICENSE: "text", "terraform-provider-thing_v1.0.0": `1.0.0 ${PLATFORM}` });
    expect((await first.client.getLocks(first.scope)).providers[0].hashes).toContain(hash);

    registry.requests.length = 0;
    const again = await Upload.of(own, {
      ...needing(registry.source, "1.0.0"),
      ...lockFile(registry.source, "1.0.0", hash),
    });
    expect(await again.install({ readonlyLockFile: true })).toBe("");
    expect(registry.requests).toEqual([]);
  });
});

describe("what providers are given", () => {
  async function run(options) {
    const upload = await Upload.of(daemon, { "main.tf": MAIN }, options);
    expect(await upload.install()).toBe("");
    const { home } = await upload.converge();
    return {
      upload,
      home,
      noted: (name) =>
        readFileSync(join(home, "../tmp", name), "utf8")
          .trim()
          .split("\n"),
    };
  }

  it("is the caller's variables, the passed ones and a private home", async () => {
    const { home, noted } = await run({ caller: "bob", variables: { AWS_REGION: "eu-west-1", EXTRA_A: "a" } });
    await vi.waitFor(() => {
      const own = noted("environment").filter(
        (line) => !/^(PLUGIN_|TF_(LOG|PLUGIN)_|GOGC|PWD|SHLVL|_=|-|[\w+/]*=*$)/.test(line),
      );
      expect(own.sort()).toEqual([
        "AWS_EC2_METADATA_DISABLED=true",
        "AWS_REGION=eu-west-1",
        "EXTRA_A=a",
        `HOME=${home}`,
        "LENT_KEY=the operator's",
        expect.stringMatching(/^PATH=\/[^:]*(:\/[^:]*)*$/),
        `TMPDIR=${join(home, "../tmp")}`,
      ]);
    });
    expect(statSync(home).mode & 0o777).toBe(0o700);
    expect(home).not.toBe((await run({ caller: "ada" })).home);
  });

  it("cannot change the schema that another caller gets", async () => {
    const schemaFor = async (options) => {
      const upload = await Upload.of(daemon, { "main.tf": MAIN.replace("6.0.0", "6.0.1") }, options);
      expect(await upload.install()).toBe("");
      const pieces = await all(upload.client.getProviderSchemas({ ...upload.scope, state: NEW_STATE }));
      return pieces.map(({ json }) => json).join("");
    };
    expect(await schemaFor({ variables: { FAKE_FAULTS: '{"schema": "invalid"}' } })).toContain("fake_contradictory");
    const others = await schemaFor({ caller: "bob" });
    expect(others).toContain("fake_object");
    expect(others).not.toContain("fake_contradictory");
  });

  it.each([
    ["AWS_PROFILE", '"allow-env" setting can allow it'],
    ["LENT_KEY", '"pass-env" setting gives it a value already'],
    ["LD_PRELOAD", 'Only the daemon\'s "pass-env"'],
    ["TF_LOG_PATH", 'Only the daemon\'s "pass-env"'],
    ["AWS_CONFIG_FILE", 'Only the daemon\'s "pass-env"'],
    ["https_proxy", 'Only the daemon\'s "pass-env"'],
    ["PATH", "No setting"],
    ["TF_DATA_DIR", "No setting"],
    ["TF_CLI_CONFIG_FILE", "No setting"],
    ["TF_PLUGIN_CACHE_DIR", "No setting"],
    ["TF_REATTACH_PROVIDERS", "No setting"],
  ])("is not a caller's %s", async (name, advice) => {
    const upload = await Upload.of(daemon, { "main.tf": "" }, { variables: { [name]: "unseen" } });
    const { code, message } = await upload.plan().catch((thrown) => thrown);
    expect(code).toBe("permission_denied");
    expect(message).toContain(`may not set the variable ${name}.`);
    expect(message).toContain(advice);
    expect(message).not.toMatch(/unseen|operator's/);
  });
});
