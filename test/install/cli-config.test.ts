import { expect, test } from "vitest";
import { project, SOURCE, unpacked } from "./harness.js";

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
      "Cannot install a provider",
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

test("what needs a network says that it is not supported", async () => {
  const message = expect.stringContaining("registries or network mirrors yet");
  expect((await project({}).init()).errors).toEqual([message]);
  expect((await configured(installation('network_mirror { url = "https://mirror.test/" }')).init()).errors).toEqual([
    message,
  ]);
  expect(await configured(installation(mirror("one"), "direct {}")).init()).toMatchObject({
    version: "1.0.0",
    diagnostics: [{ severity: "warning", detail: message }],
  });
});

test.each([
  ["dev_overrides", `dev_overrides { "${SOURCE}" = "/src" }`, {}],
  ["TF_REATTACH_PROVIDERS", "", { TF_REATTACH_PROVIDERS: JSON.stringify({ [SOURCE]: {} }) }],
])("%s is refused, never ignored", async (name, method, environment) => {
  const { init, locate } = configured(installation(method, mirror("one")), environment);
  expect((await init()).errors).toEqual([expect.stringContaining(name)]);
  await expect(locate()).rejects.toThrow(name);
});
