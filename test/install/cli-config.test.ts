import { expect, test } from "vitest";
import { writeFiles } from "../support/scratch-directory.js";
import { LOCK, project, SOURCE, unpacked } from "./harness.js";

const MIRRORS = { ...unpacked("one", ["1.0.0"]), ...unpacked("two", ["2.0.0"]) };
const installation = (...methods) => `provider_installation {\n${methods.join("\n")}\n}\n`;
const mirror = (path, rest = "") => `filesystem_mirror {\npath = "${path}"\n${rest}\n}`;
const configured = (text, environment = {}) =>
  project({ ...MIRRORS, "cli.tfrc": text }, { TF_CLI_CONFIG_FILE: "cli.tfrc", ...environment });

test.each([
  ["", "2.0.0"],
  ['include = ["example.test/*/*"]', "2.0.0"],
  ['include = ["*/*/*"]', "2.0.0"],
  ['include = ["other/*", "EXAMPLE.test/Acme/thing",]', "2.0.0"],
  ['include = ["acme/thing"]', "1.0.0"],
  ['include = ["*/*"]', "1.0.0"],
  ['include = ["*/*/*"]\nexclude = ["example.test/acme/*"]', "1.0.0"],
])("a second mirror with %j gives %s", async (rule, version) => {
  expect(await configured(installation(mirror("one"), mirror("two", rule))).init()).toMatchObject({
    version,
    diagnostics: [],
  });
});

const EVERYDAY = `# Comments
plugin_cache_dir = "\${HOME}/cache" // of
disable_checkpoint = true /* all
kinds */
credentials "example.test" { token = "secret" }
note = <<EOT
  } anything
EOT
provider_installation { dev_overrides { "acme/other" = "/src" } filesystem_mirror { path = "one" } }`;

test.each([
  ["the first version of HCL", EVERYDAY],
  ["Windows' line breaks and mark", `\ufeff${EVERYDAY.replaceAll("\n", "\r\n")}`],
  ["JSON", '{"provider_installation": [{"filesystem_mirror": [{"path": "one"}]}]}'],
])("a file in %s is read", async (_, text) => {
  expect(await configured(text).init()).toMatchObject({ version: "1.0.0", diagnostics: [] });
});

test.each([
  ['credentials "h" {\n token = "secret\n}', 2],
  ['\ntoken = "secret" }', 2],
  [`a = ${"[".repeat(10_000)}`, 1],
  [installation("filesystem_mirror {}"), 2],
  [installation('network_mirror { url = "http://user:secret@127.0.0.1/" }'), 2],
  ['credentials "https://h/" { token = "secret" }', 1],
  ['credentials "h" {\n token = ["secret"]\n}', 2],
  [installation("carrier_pigeon {}"), 2],
  [installation(mirror("one", 'include = ["*/acme/thing"]')), 4],
  [installation(mirror("one", 'exclude = "*/*"')), 4],
  [installation() + installation(), 4],
])("mistake %# is reported by line, and no token is shown", async (text, line) => {
  const { diagnostics } = await configured(text).init();
  expect(diagnostics).toMatchObject([
    { severity: "error", detail: expect.stringContaining(`cli.tfrc, line ${line}:`) },
  ]);
  expect(JSON.stringify(diagnostics)).not.toContain("secret");
});

test.each(["home/.terraformrc", "home/.terraform.d/a.tfrc"])(
  "%s is read unless another file is chosen",
  async (name) => {
    const files = { ...MIRRORS, [name]: installation(mirror("one")) };
    expect((await project(files).init()).version).toBe("1.0.0");
    const { diagnostics } = await project(files, { TF_CLI_CONFIG_FILE: "absent" }).init();
    expect(diagnostics.map(({ summary }) => summary)).toEqual([
      "Missing CLI configuration",
      `Cannot get the provider ${SOURCE}`,
    ]);
  },
);

test.each(["terraform.d/plugins", "home/.terraform.d/plugins"])(
  "%s is a mirror unless the configuration has others",
  async (path) => {
    const files = unpacked(path, ["3.0.0"], "example.test/Acme/Thing");
    expect(await project(files).init()).toMatchObject({ version: "3.0.0", diagnostics: [] });
    expect(
      (await project({ ...files, ...MIRRORS, "home/.terraformrc": installation(mirror("one")) }).init()).version,
    ).toBe("1.0.0");
  },
);

test("a later method is asked for newer versions, but not for a locked one that an earlier has", async () => {
  const { init, read } = configured(installation(mirror("one")));
  await init();
  const both = configured(installation(mirror("one"), "direct {}"));
  expect((await both.init()).errors).toEqual([expect.stringContaining("HTTPS_PROXY")]);
  writeFiles(both.directory, { [LOCK]: read(LOCK) });
  expect(await both.init()).toMatchObject({ version: "1.0.0", diagnostics: [] });
});

test.each([
  [installation("oci_mirror {}"), {}, "oci_mirror, which is not supported"],
  [installation(), {}, "names no way to install it"],
  [installation(mirror("one")), { TF_REATTACH_PROVIDERS: "{" }, "not a JSON object"],
  [installation(mirror("one")), { TF_REATTACH_PROVIDERS: JSON.stringify({ [SOURCE]: {} }) }, "must speak grpc"],
])("what cannot be honoured is refused, never ignored (%#)", async (text, environment, message) => {
  expect((await configured(text, environment).init()).errors).toEqual([expect.stringContaining(message)]);
});

test("a provider in dev_overrides is not installed, and keeps its entry in the lock file", async () => {
  const { init, locate, directory } = configured(installation(mirror("one")));
  await init();
  writeFiles(directory, { "cli.tfrc": installation(`dev_overrides { "${SOURCE}" = "build" }`) });
  expect(await init([">= 9"])).toMatchObject({ lockFile: "unchanged", diagnostics: [{ severity: "warning" }] });
  await expect(locate()).rejects.toThrow("which dev_overrides names, has no file");
});
