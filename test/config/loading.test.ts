import { describe, expect, test } from "vitest";
import { allModules, loadConfiguration, treeOf } from "../../src/config/index.js";
import { configurationOf, inlineTree, loadFiles, placeOf } from "../support/configuration.js";

const call = (name, source, more = "") => `module "${name}" {\nsource = "${source}"\n${more}\n}\n`;
const directories = (configuration) => allModules(configuration).map(({ path, directory }) => `${path} ${directory}`);
const summaries = (files, options) => loadFiles(files, options).diagnostics.map(({ summary }) => summary);

function reloaded(snapshot) {
  const diagnostics = [];
  const { configuration } = loadConfiguration(treeOf(snapshot), diagnostics);
  expect(diagnostics).toEqual([]);
  return configuration;
}

describe("files", () => {
  test("only configuration files count, and a .tofu file takes the place of its twin", () => {
    const names = ["a.tf", "b.tf.json", "c.tf", "c.tofu", "c.tf.json", ".d.tf", "e.tf~", "f.TF", "g.tfvars", "h/i.tf"];
    const { snapshot } = loadFiles(Object.fromEntries(names.map((name) => [name, ""])));
    expect([...snapshot.keys()]).toEqual(["a.tf", "b.tf.json", "c.tf.json", "c.tofu"]);
  });

  test("an unchanged file is not parsed again, and its mistakes are reported each time", () => {
    const files = { "main.tf": 'locals { a = 1 }\nvariable "count" {}' };
    const [first, second] = [loadFiles(files), loadFiles(files)];
    expect(second.configuration.module.locals.get("a")).toBe(first.configuration.module.locals.get("a"));
    expect(second.diagnostics.map(placeOf)).toEqual(["error main.tf:2"]);
    expect(loadFiles({ "b.tf": files["main.tf"] }).diagnostics.map(placeOf)).toEqual(["error b.tf:2"]);
  });

  test("the cache lets go of old files", () => {
    const local = () => configurationOf("locals { old = 1 }").module.locals.get("old");
    const before = local();
    for (let i = 0; i < 5; i++) loadFiles(`# ${String(i).repeat(1024 * 1024)}`);
    expect(local()).not.toBe(before);
  });

  test("UTF-16 is read, and a legacy code page is named", () => {
    const text = 'locals { a = "é" }';
    expect(configurationOf({ "a.tf": Buffer.from(`\ufeff${text}`, "utf16le") }).module.locals.size).toBe(1);
    expect(summaries({ "a.tf": Buffer.from(text, "latin1") })).toEqual(["Unreadable text encoding"]);
  });

  test("a tree's failure is a diagnostic", () => {
    const diagnostics = [];
    const read = () => {
      throw new Error("permission denied");
    };
    loadConfiguration({ ...inlineTree(""), read }, diagnostics);
    expect(diagnostics).toMatchObject([{ detail: "main.tf cannot be read: permission denied." }]);
  });
});

describe("local modules", () => {
  const files = {
    "main.tf": call("a", "./x/../m/") + call("b", "./m") + call("c", "../shared") + call("d", "./empty"),
    "m/main.tf": call("inner", ".\\\\n"),
    "m/n/main.tf": "",
    "../shared/main.tf": "",
    "empty/README.md": "",
  };

  test("have clean paths, are read once for each directory, and load again from the snapshot", () => {
    const { configuration, snapshot } = loadFiles(files);
    expect(directories(configuration)).toEqual([
      " .",
      "module.a m",
      "module.b m",
      "module.c ../shared",
      "module.d empty",
      "module.a.module.inner m/n",
      "module.b.module.inner m/n",
    ]);
    expect(configuration.children.get("a").module).toBe(configuration.children.get("b").module);
    expect(directories(reloaded(snapshot))).toEqual(directories(configuration));
  });

  test("a mistake in a module that is called twice is reported once", () => {
    expect(summaries({ ...files, "m/main.tf": call("inner", "./n", "x = 1") })).toEqual(["Unknown argument"]);
  });

  test("a module that calls itself is refused", () => {
    const { diagnostics } = loadFiles({ "main.tf": call("a", "./m"), "m/main.tf": call("b", "./") + call("c", "../") });
    expect(diagnostics.map(placeOf)).toEqual(["error m/main.tf:2", "error m/main.tf:6"]);
  });

  test("so are a loop through a link, and calls that multiply without end", () => {
    const bytes = new TextEncoder().encode(call("a", "./link"));
    const diagnostics = [];
    loadConfiguration({ list: () => ["main.tf"], read: () => bytes }, diagnostics);
    expect(diagnostics).toMatchObject([{ summary: "Modules nested too deeply" }]);

    const level = (i) => [`${i}/main.tf`, i < 40 ? call("a", `../${i + 1}`) + call("b", `../${i + 1}`) : ""];
    const doubling = Object.fromEntries(Array.from({ length: 41 }, (_, i) => level(i)));
    expect(summaries({ "main.tf": call("a", "./0"), ...doubling })).toEqual(["Too many module calls"]);
  }, 60_000);
});

describe("installed modules", () => {
  const installed = (main, Source, Version, data = ".terraform") => ({
    "main.tf": main,
    [`${data}/modules/modules.json`]: JSON.stringify({
      Modules: [{ Key: "a", Source, Version, Dir: `${data}/modules/a` }],
    }),
    [`${data}/modules/a/main.tf`]: call("b", "./b"),
    [`${data}/modules/a/b/main.tf`]: "",
  });

  test.each([
    ["acme/vpc/aws", "registry.terraform.io/acme/vpc/aws"],
    ["acme/vpc/aws//modules/x", "registry.opentofu.org/acme/vpc/aws//modules/x"],
    ["github.com/acme/vpc/sub?ref=v1", "git::https://github.com/acme/vpc.git//sub?ref=v1"],
    ["git@example.com:acme/vpc.git?ref=v1&depth=1", "git::ssh://git@example.com/acme/vpc.git?depth=1&ref=v1"],
    ["/srv/modules/vpc", "file:///srv/modules/vpc"],
  ])("%s is found as %s", (source, recorded) => {
    expect(directories(configurationOf(installed(call("a", source), recorded))).slice(1)).toEqual([
      "module.a .terraform/modules/a",
      "module.a.module.b .terraform/modules/a/b",
    ]);
  });

  test("a snapshot remembers another data directory", () => {
    const files = installed(call("a", "acme/vpc/aws", 'version = "~> 1.1"'), "acme/vpc/aws", "1.2.0", "data");
    expect(directories(reloaded(loadFiles(files, { dataDirectory: "data" }).snapshot))).toContain(
      "module.a data/modules/a",
    );
  });

  test.each([
    [call("a", "acme/vpc/aws"), ["Module is not installed"]],
    [
      installed(call("a", "acme/vpc/aws", 'version = "2.0"'), "acme/vpc/aws", "1.0.0"),
      ["Installed module is out of date"],
    ],
    [
      installed(call("a", "git::https://h.test/a?ref=2"), "git::https://h.test/a?ref=1"),
      ["Installed module is out of date"],
    ],
    [installed(call("a", "acme/vpc/aws"), 1), ["Damaged list of modules", "Module is not installed"]],
  ])("one that is missing or stale is not used (%#)", (files, expected) => {
    expect(summaries(files)).toEqual(expected);
  });
});

describe("computed sources", () => {
  const files = {
    "main.tf": `variable "v" { default = "a" }\nlocals { v = var.v }\n${call("m", "./m", "pick = local.v")}`,
    "m/main.tf": `variable "pick" {}\n${call("n", "../${var.pick}")}`,
    "a/main.tf": "",
    "b/main.tf": "",
  };

  test("follow variables and locals through calls, and a snapshot keeps the result", () => {
    expect(directories(configurationOf(files, { variables: [] }))).toContain("module.m.module.n a");
    const { snapshot } = loadFiles(files, { variables: [{ kind: "text", name: "v", text: "b" }] });
    expect(directories(reloaded(snapshot))).toContain("module.m.module.n b");
  });

  test("never fall back on a default when the caller's variables were not passed", () => {
    expect(summaries(files)).toEqual(["Value not available for a module source"]);
  });

  test.each([
    ["locals { v = a_b.c.id }", "Value not available for a module source"],
    ["locals { v = local.v }", "Value not available for a module source"],
    ['locals { v = var.v }\nvariable "v" {\nsensitive = true\ndefault = "a"\n}', "Unusable module source"],
  ])("cannot depend on %j", (declarations, summary) => {
    expect(summaries(`${declarations}\n${call("m", "./${local.v}")}`, { variables: [] })).toEqual([summary]);
  });
});
