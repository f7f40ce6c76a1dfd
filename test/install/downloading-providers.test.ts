import { existsSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { scratchDirectory } from "../support/scratch-directory.js";
import { hasTerraform } from "../support/terraform.js";
import { PLATFORM } from "../support/test-provider.mjs";
import { LOCK, project, SOURCE, withoutComments, zip } from "./harness.js";
import { OTHER_PLATFORM, sign, signingKey, TestRegistry } from "./test-registry.js";

async function published(environment = {}) {
  const registry = await TestRegistry.start();
  await registry.publishProvider("1.0.0", { mirrored: SOURCE });
  const { archive, release } = await registry.publishProvider("1.1.0", { mirrored: SOURCE });
  const cache = scratchDirectory();
  const another = (files = {}, source = registry.source) =>
    project(files, { ...registry.environment, ...environment }, { source, cache });
  const mirrorConfig = `provider_installation {\n network_mirror { url = "https://${registry.host}/mirror/" }\n}\n`;
  const mirrored = (files = {}) => another({ "home/.terraformrc": mirrorConfig, ...files }, SOURCE);
  const cached = (folder = "packages") =>
    existsSync(join(cache, "providers-v1", folder)) ? readdirSync(join(cache, "providers-v1", folder)) : [];
  return { registry, archive, release, another, mirrored, cached, ...another() };
}

const cutShort = (response, bytes) =>
  response.writeHead(200, { "Content-Length": bytes.length }).write(bytes.subarray(0, 40), () => response.destroy());

describe("a registry", () => {
  test("gives the newest allowed version, and the hashes of all its platforms", async () => {
    const { registry, init, locate } = await published();
    const { providers, events, details } = await init(["< 1.1"]);
    expect(providers[0].hashes.map((hash) => hash.slice(0, 2))).toEqual(["h1", "zh", "zh", "zh"]);
    expect(events).toEqual(["finding", "installing", "downloading", "installed"]);
    expect(details.at(-1).signingKey).toBe(registry.key.getKeyID().toHex().toUpperCase());
    expect(readFileSync((await locate()).executable, "utf8")).toBe(`1.0.0 ${PLATFORM}`);

    const asked = registry.requests.length;
    expect(await init()).toMatchObject({ version: "1.0.0", events: ["finding", "reused"] });
    expect(registry.requests).toHaveLength(asked);
    expect(await init([], { upgrade: true })).toMatchObject({ version: "1.1.0", lockFile: "updated" });
  });

  test("is believed when its key has expired since it signed", async () => {
    const { registry, init } = await published();
    const date = new Date("2020-01-01");
    await registry.publishProvider("2.0.0", { key: await signingKey({ date, keyExpirationTime: 3600 }), date });
    expect(await init()).toMatchObject({ version: "2.0.0", errors: [] });
  });

  test("says what it lacks, and what it warns of", async () => {
    const { registry, init, another } = await published();
    registry.routes.get("/providers/acme/thing/versions").warnings = ["It has moved."];
    expect((await init([">= 2"])).diagnostics.map(({ detail }) => detail)).toEqual([
      "It has moved.",
      expect.stringContaining("The versions are 1.0.0, 1.1.0"),
    ]);
    expect((await another({}, `${registry.host}/acme/typo`).init()).errors).toEqual([
      expect.stringContaining("Check its source"),
    ]);
    registry.routes.set("/.well-known/terraform.json", {});
    expect((await init()).errors).toEqual([expect.stringContaining("is not a registry of providers")]);
  });

  const sumsOf = (registry) => registry.routes.get("/files/1.1.0.sums");
  test.each([
    [
      "another archive",
      ({ registry, archive }) => registry.routes.set(archive, zip({ "terraform-provider-thing": "other" })),
      "does not have the checksum",
    ],
    [
      "a checksum that was not signed",
      ({ release }) => (release.shasum = "0".repeat(64)),
      "not the one that its author",
    ],
    [
      "altered checksums",
      ({ registry }) => registry.routes.set("/files/1.1.0.sums", Buffer.from(`${sumsOf(registry)}\n`)),
      "no valid signature",
    ],
    [
      "a stranger's signature",
      async ({ registry }) => registry.routes.set("/files/1.1.0.sig", await sign(sumsOf(registry), await signingKey())),
      "no valid signature",
    ],
    [
      "an empty signature",
      ({ registry }) => registry.routes.set("/files/1.1.0.sig", Buffer.of()),
      "no valid signature",
    ],
    ["no key", ({ release }) => delete release.signing_keys, "no valid signature"],
    ["an old protocol", ({ release }) => (release.protocols = ["4.0"]), "neither plugin protocol"],
    ["no address", ({ release }) => (release.download_url = 1), 'no valid "download_url"'],
    [
      "downloads that are all cut",
      ({ registry, archive }) => registry.fail(archive, 9, cutShort),
      "cut short.*2 times",
    ],
    [
      "a page in place of JSON",
      ({ registry }) => registry.routes.set("/providers/acme/thing/versions", Buffer.from("<html>")),
      "is not JSON",
    ],
  ])("that gives %s leaves no lock file, and nothing in the cache", async (_, spoil, message) => {
    const setup = await published({ TF_REGISTRY_DISCOVERY_RETRY: "1" });
    await spoil(setup);
    expect((await setup.init()).errors).toEqual([expect.stringMatching(message)]);
    expect([setup.read(LOCK), setup.cached(), setup.cached("downloads")]).toEqual([undefined, [], []]);
  });

  test("is asked again after a 429, as late as it says, and after a cut download", async () => {
    const { registry, archive, init } = await published();
    registry.fail("/providers/acme/thing/versions", 1, (response) =>
      response.writeHead(429, { "Retry-After": 1 }).end(),
    );
    registry.fail(archive, 1, cutShort);
    const { errors, details } = await init();
    expect(errors).toEqual([]);
    expect(details.filter(({ kind }) => kind === "retrying")).toMatchObject([
      { reason: expect.stringContaining("429"), waitMilliseconds: 1000 },
      { reason: expect.stringContaining("cut short") },
    ]);
  });

  test("cannot replace a package that is locked", async () => {
    const { registry, init, read } = await published();
    await init();
    const lock = read(LOCK);
    await registry.publishProvider("1.1.0", { content: "replaced" });
    const elsewhere = project({ [LOCK]: lock }, registry.environment, { source: registry.source });
    expect((await elsewhere.init()).errors).toEqual([expect.stringContaining("matches none of the hashes")]);
    expect([elsewhere.read(LOCK), existsSync(join(elsewhere.directory, ".terraform"))]).toEqual([lock, false]);
  });
});

describe("a network mirror", () => {
  test("is used with or without hashes, but not against them", async () => {
    const { registry, mirrored } = await published();
    const listed = (version) => registry.routes.get(`/mirror/${SOURCE}/${version}.json`).archives[PLATFORM];
    delete listed("1.0.0").hashes;
    expect((await mirrored().init(["1.0.0"])).providers[0].hashes).toEqual([expect.stringMatching(/^h1:/)]);
    await mirrored().init(["1.0.0"]);
    expect(registry.count(listed("1.0.0").url)).toBe(1);
    listed("1.1.0").hashes = ["h1:other"];
    expect((await mirrored().init()).errors).toEqual([expect.stringContaining("does not have the checksum")]);
  });
});

describe("the cache", () => {
  test("serves 50 installs at once with one download", async () => {
    const { registry, archive, another, cached } = await published();
    const projects = Array.from({ length: 50 }, () => another());
    const results = await Promise.all(projects.map(({ init }) => init()));
    expect(results.flatMap(({ errors }) => errors)).toEqual([]);
    const executables = await Promise.all(
      projects.map(async ({ locate }) => realpathSync((await locate()).executable)),
    );
    expect([registry.count(archive), cached().length, new Set(executables).size]).toEqual([1, 1, 1]);
  });

  test("serves a lock file without a request, but only for the version that its hashes are of", async () => {
    const { registry, init, read, another } = await published();
    await init();
    registry.requests.length = 0;
    expect(await another({ [LOCK]: read(LOCK) }).init()).toMatchObject({ lockFile: "unchanged", errors: [] });
    expect(registry.requests).toEqual([]);
    expect((await another({ [LOCK]: read(LOCK).replace('"1.1.0"', '"1.0.0"') }).init()).errors).toEqual([
      expect.stringContaining("matches none of the hashes"),
    ]);
  });

  test("mends a package that has been damaged", async () => {
    const { init, locate } = await published();
    await init();
    writeFileSync((await locate()).executable, "damaged");
    expect((await init()).events).toContain("downloading");
    expect(readFileSync((await locate()).executable, "utf8")).toBe(`1.1.0 ${PLATFORM}`);
  });

  test("is left free by a download that is cancelled", async () => {
    const { registry, archive, init, cached } = await published();
    const cancel = new AbortController();
    registry.fail(archive, 1, (response) => response.write("PK", () => cancel.abort()));
    expect((await init([], { signal: cancel.signal })).errors).toEqual([expect.stringContaining("cancelled")]);
    expect(cached("downloads")).toEqual([]);
    expect((await init()).errors).toEqual([]);
  });

  test("in TF_PLUGIN_CACHE_DIR is filled, and trusted only as far as a lock file goes", async () => {
    const shared = { TF_PLUGIN_CACHE_DIR: scratchDirectory() };
    const { registry, archive, init, read, locate } = await published(shared);
    const fresh = (files) => project(files, { ...registry.environment, ...shared }, { source: registry.source });
    await init();
    const executable = realpathSync((await locate()).executable);
    expect(executable).toContain(join(shared.TF_PLUGIN_CACHE_DIR, registry.source, "1.1.0", PLATFORM));
    expect([(await fresh({ [LOCK]: read(LOCK) }).init()).errors, registry.count(archive)]).toEqual([[], 1]);

    writeFileSync(executable, "damaged");
    expect((await fresh({}).init()).errors).toEqual([]);
    expect(readFileSync(executable, "utf8")).toBe(`1.1.0 ${PLATFORM}`);
  });
});

describe("locking", () => {
  test("adds each platform's hash, and installs nothing", async () => {
    const { lock, directory, cached } = await published();
    const { providers } = await lock({ platforms: [PLATFORM, OTHER_PLATFORM] });
    expect(providers[0].hashes.filter((hash) => hash.startsWith("h1:"))).toHaveLength(2);
    expect([existsSync(join(directory, ".terraform")), cached().length]).toEqual([false, 1]);
    expect((await lock({ platforms: [OTHER_PLATFORM] })).lockFile).toBe("unchanged");
  });

  test.each([
    [{ platforms: [PLATFORM, "aix_ppc"] }, "no package of .* for aix_ppc"],
    [{ platforms: ["../linux"] }, "is not a platform"],
    [{ providers: ["acme/other"] }, "not a provider that the configuration needs"],
    [{ networkMirror: "http://127.0.0.1/" }, "must start with"],
  ])("with %j is refused", async (options, message) => {
    const { lock, read } = await published();
    expect([(await lock(options)).errors, read(LOCK)]).toEqual([[expect.stringMatching(message)], undefined]);
  });
});

describe.skipIf(!hasTerraform)("Terraform, on the same server,", () => {
  const main = (source) => ({
    "main.tf": `terraform {\n required_providers {\n thing = { source = "${source}", version = ">= 1" }\n }\n}\n`,
  });

  test.each(["registry", "mirror"])("takes our lock file from the %s unchanged, and writes the same", async (way) => {
    const { registry, another, mirrored } = await published();
    const { init, lock, read, terraform, directory } =
      way === "mirror" ? mirrored(main(SOURCE)) : another(main(registry.source));
    const forget = (...names) => names.map((name) => rmSync(join(directory, name), { recursive: true }));
    await init([">= 1"]);
    const ours = read(LOCK);
    expect(await terraform("init", "-lockfile=readonly")).toContain("previously-installed");
    forget(".terraform");
    await terraform("init");
    expect(read(LOCK)).toBe(ours);
    forget(".terraform", LOCK);
    await terraform("init");
    expect(withoutComments(read(LOCK))).toBe(withoutComments(ours));

    const networkMirror = way === "mirror" ? `https://${registry.host}/mirror/` : "";
    await terraform("providers", "lock", `-platform=${OTHER_PLATFORM}`, `-net-mirror=${networkMirror}`);
    const theirs = read(LOCK);
    writeFileSync(join(directory, LOCK), ours);
    await lock({ platforms: [OTHER_PLATFORM], networkMirror }, [">= 1"]);
    expect(withoutComments(read(LOCK))).toBe(withoutComments(theirs));
  });

  test("refuses a stranger's signature too", async () => {
    const { registry, another } = await published();
    registry.routes.set("/files/1.1.0.sig", await sign(registry.routes.get("/files/1.1.0.sums"), await signingKey()));
    await expect(another(main(registry.source)).terraform("init")).rejects.toThrow(/signature/);
  });

  test("installs from the plugin cache that we filled", async () => {
    const { registry, archive, another } = await published({ TF_PLUGIN_CACHE_DIR: scratchDirectory() });
    const first = another();
    await first.init([">= 1"]);
    await another({ ...main(registry.source), [LOCK]: first.read(LOCK) }).terraform("init");
    expect(registry.count(archive)).toBe(1);
  });
});
