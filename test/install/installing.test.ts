import { createHash } from "node:crypto";
import { existsSync, readdirSync, readlinkSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { BUILT_IN_PROVIDER } from "../../src/addresses/index.js";
import { ProviderUnavailable } from "../../src/providers/index.js";
import { writeFiles } from "../support/scratch-directory.js";
import { hasTerraform, terraform } from "../support/terraform.js";
import { PLATFORM } from "../support/test-provider.mjs";
import { LOCK, MIRROR_CONFIG, project, SOURCE, unpacked, zip, zipPath } from "./harness.js";

const VERSIONS = ["1.0.0", "1.2.0", "1.2.0+other", "1.10.0", "2.0.0-beta1"];
const mirrored = (files = {}, environment = {}) =>
  project({ ...MIRROR_CONFIG, ...unpacked("mirror", VERSIONS), ...files }, environment);
const lockWith = (version, ...hashes) =>
  `provider "${SOURCE}" {\n  version = "${version}"\n  hashes = ${JSON.stringify(hashes)}\n}\n`;

describe("choosing a version", () => {
  test.each([
    [[], "1.10.0"],
    [["~> 1.2.0"], "1.2.0"],
    [[">= 1", "< 1.2"], "1.0.0"],
    [["2.0.0-beta1"], "2.0.0-beta1"],
  ])("%j gives %s", async (constraints, version) => {
    expect(await mirrored().init(constraints)).toMatchObject({ version, diagnostics: [] });
  });

  test("says what there is when nothing matches", async () => {
    const { errors } = await mirrored().init([">= 3"]);
    expect(errors).toEqual([expect.stringMatching(/">= 3.0.0".*1.10.0, 2.0.0-beta1.*Searched: .*mirror/)]);
  });

  test("keeps to the lock file until an upgrade", async () => {
    const { init } = mirrored();
    await init(["1.0.0"]);
    expect(await init([">= 1"])).toMatchObject({
      version: "1.0.0",
      lockFile: "unchanged",
      events: ["finding", "reused"],
    });
    expect((await init([">= 1.1"])).errors).toEqual([expect.stringContaining("furrow init -upgrade")]);
    expect(await init([">= 1.1"], { upgrade: true })).toMatchObject({ version: "1.10.0", lockFile: "updated" });
    expect(await init([], { upgrade: true })).toMatchObject({ lockFile: "unchanged", events: ["finding", "reused"] });
  });
});

describe("the lock file", () => {
  test("records the selection, which is linked into TF_DATA_DIR", async () => {
    const { init, read, directory, locate } = mirrored({}, { TF_DATA_DIR: "data" });
    expect(await init(["< 1.1", ">=1"])).toMatchObject({
      lockFile: "created",
      events: ["finding", "installing", "installed"],
    });
    // The hash is the one that Terraform 1.11.4 computes.
    expect(read(LOCK).replace(/^#.*\n\n/, "")).toBe(`provider "${SOURCE}" {
  version     = "1.0.0"
  constraints = ">= 1.0.0, < 1.1.0"
  hashes = [
    "h1:u2cmxoYdzYoIwGWbqfSFt8qNmZZsTB3sWQcUzn9hQYY=",
  ]
}
`);
    const link = join(directory, "data/providers", SOURCE, "1.0.0", PLATFORM);
    expect(readlinkSync(link)).toBe(join(directory, "mirror", SOURCE, "1.0.0", PLATFORM));
    expect(await locate()).toMatchObject({ version: "1.0.0", executable: join(link, "terraform-provider-thing") });
  });

  test("is not made for the built-in provider, and loses providers that are not needed", async () => {
    const { init, read } = mirrored();
    const builtIn = new Map([[BUILT_IN_PROVIDER, []]]);
    expect([(await init(builtIn)).lockFile, read(LOCK)]).toEqual(["unchanged", undefined]);
    await init();
    expect((await init(builtIn, { readonlyLockFile: true })).errors).toEqual([expect.stringContaining("no longer")]);
    expect((await init(builtIn)).lockFile).toBe("updated");
    expect(read(LOCK)).not.toContain(SOURCE);
  });

  test("stays as it was after an error, a cancel, or when it is read-only", async () => {
    const { init, read } = mirrored();
    const both = new Map([SOURCE, "example.test/acme/missing"].map((source) => [source, []]));
    expect((await init(both)).errors).toHaveLength(1);
    expect((await init([], { signal: AbortSignal.abort() })).errors).toEqual([expect.stringContaining("cancelled")]);
    expect((await init([], { readonlyLockFile: true })).errors).toEqual([expect.stringContaining("readonly")]);
    expect(read(LOCK)).toBeUndefined();
  });

  test.each([
    ["provider {", 1],
    [`# Comment\n${lockWith("1.0.0", "h1:x")}`.replaceAll("\n", "\r"), 1],
    [lockWith("one", "h1:x"), 2],
    [lockWith("1.0.0", "no scheme"), 3],
    [lockWith("1.0.0", "h1:x").replace("example.test/", ""), 1],
    [lockWith("1.0.0", "h1:x").repeat(2), 5],
  ])("is refused if it is damaged: %j", async (text, line) => {
    const { init, locate, read } = mirrored({ [LOCK]: text });
    expect((await init()).diagnostics[0]).toMatchObject({ severity: "error", range: { file: { name: LOCK } } });
    await expect(locate()).rejects.toThrow(`${LOCK}, line ${line}`);
    expect(read(LOCK)).toBe(text);
  });

  test("keeps out a package with another hash", async () => {
    const { init, directory } = mirrored({ [LOCK]: lockWith("1.0.0", "h1:other", "zh:other") });
    expect((await init()).errors).toEqual([expect.stringContaining("matches none of the hashes")]);
    expect(readdirSync(join(directory, ".terraform/providers", SOURCE, "1.0.0"))).toEqual([]);
  });
});

describe("a zip", () => {
  const files = { "terraform-provider-thing_v3.0.0": "binary", "docs/": "", "docs/LICENSE": "text", "docs-1": "" };

  test("is unpacked, and may be locked by its own hash", async () => {
    const archive = zip(files);
    const own = `zh:${createHash("sha256").update(archive).digest("hex")}`;
    const { init, locate, read } = mirrored({
      [zipPath("3.0.0")]: archive,
      [LOCK]: `# Ours.\n\n${lockWith("3.0.0", own, "zh:other")}`,
    });
    expect((await init()).providers[0].hashes).toEqual([expect.stringMatching(/^h1:/), own, "zh:other"]);
    expect(read(LOCK)).toMatch(/^# Ours.\n\nprovider/);
    expect(statSync((await locate()).executable).mode & 0o100).toBe(0o100);
  });

  test.each([
    ["is cut short", zip(files).subarray(0, 100), "could not be unpacked"],
    ["fails its checksum", zip(files, () => 1), "is damaged"],
    ["reaches outside", zip({ ...files, "../outside": "x" }), "could not be unpacked"],
    ["has no executable", zip({ "terraform-provider-things": "x" }), "no file named terraform-provider-thing"],
  ])("that %s leaves nothing", async (_, archive, message) => {
    const { init, directory, read } = mirrored({ [zipPath("3.0.0")]: archive });
    expect((await init()).errors).toEqual([expect.stringContaining(message)]);
    expect([readdirSync(join(directory, ".terraform/providers", SOURCE, "3.0.0")), read(LOCK)]).toEqual([
      [],
      undefined,
    ]);
  });

  test.skipIf(!hasTerraform)("and a directory are locked as Terraform locks them, whichever comes first", async () => {
    const other = "example.test/acme/other";
    const main = `terraform {\n required_providers {\n thing = { source = "${SOURCE}", version = "< 4, ~> 3" }\n other = { source = "${other}" }\n }\n}\n`;
    const { init, locate, read, directory, environment } = mirrored({
      [zipPath("3.0.0")]: zip(files),
      ...unpacked("mirror", ["0.1.0"], other),
      "main.tf": main,
    });
    const requirements = new Map(Object.entries({ [SOURCE]: ["< 4, ~> 3"], [other]: [] }));
    await init(requirements);
    const ours = read(LOCK);
    const { status, stdout } = terraform(directory, ["init", "-no-color"], environment);
    expect([status, stdout.match(/previously-installed/g).length, read(LOCK)]).toEqual([0, 2, ours]);

    for (const name of [LOCK, ".terraform"]) rmSync(join(directory, name), { recursive: true });
    terraform(directory, ["init"], environment);
    expect(read(LOCK).replace(/^#.*\n/gm, "")).toBe(ours.replace(/^#.*\n/gm, ""));
    expect((await locate()).version).toBe("3.0.0");
    expect(await init(requirements)).toMatchObject({
      lockFile: "unchanged",
      events: ["finding", "finding", "reused", "reused"],
    });
  });
});

test("a data directory can be its own mirror", async () => {
  const { init, locate } = project(unpacked(".terraform/providers", ["1.0.0"]));
  expect((await init([], { pluginDirectories: [".terraform/providers"] })).errors).toEqual([]);
  expect(existsSync((await locate()).executable)).toBe(true);
});

test("a run refuses a provider that is not selected, allowed, present and intact", async () => {
  const { init, locate, directory } = mirrored();
  await expect(locate()).rejects.toThrow(ProviderUnavailable);
  await expect(locate()).rejects.toThrow(/selects no version.*"furrow init"/);
  await init(["1.0.0"]);
  await expect(locate([">= 1.1"])).rejects.toThrow('"furrow init -upgrade"');
  writeFiles(directory, { [`mirror/${SOURCE}/1.0.0/${PLATFORM}/terraform-provider-thing`]: "changed" });
  await expect(locate()).rejects.toThrow("match none of the hashes");
  rmSync(join(directory, ".terraform"), { recursive: true });
  await expect(locate()).rejects.toThrow(/is not in .*"furrow init"/);
});
