import { join } from "node:path";
import { expect, test } from "vitest";
import { ServeError } from "../../src/server/index.js";
import { readSettings } from "../../src/server/settings/read.js";
import { scratchDirectory } from "../support/scratch-directory.js";

/** `flags` are pairs of a name and a value. */
async function read(text, { environment = {}, flags = [] } = {}) {
  const directory = scratchDirectory({ "furrow.hcl": text });
  const uses = [["config", join(directory, "furrow.hcl")], ...flags].map(([name, value]) => ({ name, text: value }));
  return { directory, ...(await readSettings({ flags: uses, environment })) };
}

async function refusalOf(text, sources) {
  const failure = await read(text, sources).catch((thrown) => thrown);
  expect(failure).toBeInstanceOf(ServeError);
  return failure.message;
}

test("flags lie over the environment, that over the file, and that over the defaults", async () => {
  const { settings } = await read("keep_runs = 1\nmax_runs = 1\nspare_providers = 1\ninsecure_loopback = true\n", {
    environment: { FURROW_SERVE_MAX_RUNS: "2", FURROW_SERVE_SPARE_PROVIDERS: "2", FURROW_SERVE_KEEP_RUNS: "" },
    flags: [
      ["spare-providers", "0"],
      ["insecure-loopback", "false"],
    ],
  });
  expect(settings).toMatchObject({
    "keep-runs-mb": 512,
    "keep-runs": 1,
    "max-runs": 2,
    "spare-providers": 0,
    "insecure-loopback": false,
  });
});

test("the environment can name the file", async () => {
  const file = join(scratchDirectory({ f: 'idle_exit = "1m30s"' }), "f");
  const { settings } = await readSettings({ flags: [], environment: { FURROW_SERVE_CONFIG: file } });
  expect(settings["idle-exit"]).toBe(90_000);
});

test("a list is replaced whole, and one value is a list of one", async () => {
  const listen = async (text, sources) => (await read(text, sources)).settings.listen;
  const environment = { FURROW_SERVE_LISTEN: "c:3, d:4" };
  const flags = ["e:5", "f:6"].map((address) => ["listen", address]);
  expect(await listen('listen = "a:1"')).toEqual(["a:1"]);
  expect(await listen('listen = ["a:1", "b:2"]')).toEqual(["a:1", "b:2"]);
  expect(await listen('listen = "a:1"', { environment })).toEqual(["c:3", "d:4"]);
  expect(await listen('listen = "a:1"', { environment, flags })).toEqual(["e:5", "f:6"]);
});

test("a path in the file starts at the file's directory, and any other at the daemon's", async () => {
  const text = 'tls_cert = "tls/a.pem"\ntls_key = "/b.pem"\nlisten = ["unix:d.sock", "unix:///e.sock", "a:1"]';
  const { directory, settings } = await read(text, { flags: [["audit-log", "c"]] });
  expect(settings).toMatchObject({
    "tls-cert": join(directory, "tls/a.pem"),
    "tls-key": "/b.pem",
    "audit-log": "c",
    listen: [`unix:${join(directory, "d.sock")}`, "unix:/e.sock", "a:1"],
  });
});

test("a file can be UTF-16, with Windows line ends", async () => {
  const { settings, blocks } = await read(Buffer.from('\ufeffmax_runs = 3\r\ntoken "a" {\r\n}\r\n', "utf16le"));
  expect(settings["max-runs"]).toBe(3);
  expect(blocks).toMatchObject([{ type: "token", labels: ["a"], line: 2 }]);
});

test.each([
  ["\nmax_run = 1", /furrow\.hcl, line 2: "max_run" is no setting here\. Did you mean "max_runs"\?/],
  ["max-runs = 1", /Did you mean "max_runs"\?/],
  ['config = "other.hcl"', /"config" is no setting here/],
  ["grants {}", /line 1: There is no block "grants"\. Did you mean "grant"\?/],
  ["grant {\n  inner {}\n}", /line 2/],
  ["max_runs = 1\nmax_runs = 2", /line 2/],
  ["max_runs = 0", /"max_runs" takes a whole number above 0/],
  ["max_runs = [1]", /takes one value, not a list/],
  ["listen = [[]]", /takes text, a number, true, false or a list of them/],
  ["# A comment\rmax_runs = 1\r", /carriage return alone/],
  ["tls_key = null", /takes text/],
  ['tls_key = ""', /"tls_key" takes a path/],
])("%j is refused", async (text, message) => {
  expect(await refusalOf(text)).toMatch(message);
});

test("a misspelt variable, a bad value and a missing file are refused by name", async () => {
  const environment = (variables) => refusalOf("", { environment: variables });
  expect(await environment({ FURROW_SERVE_MAX_RUN: "1" })).toMatch(/Did you mean "FURROW_SERVE_MAX_RUNS"/);
  expect(await environment({ FURROW_SERVE_MAX_RUNS: "many" })).toMatch(/^FURROW_SERVE_MAX_RUNS takes a whole number/);
  expect(await refusalOf("", { flags: [["keep-runs-for", "1 week"]] })).toMatch(/^-keep-runs-for takes a duration/);
  expect(await refusalOf("", { flags: [["config", "/absent/f.hcl"]] })).toMatch(/^Cannot read the settings file/);
});

test.each([
  'stor = "postgres://u:hunter2@h/d"',
  'store = ["postgres://u:hunter2@h/d"]',
  'store = "postgres://u:hunter2@h/d',
  "store = postgres://u:hunter2@h/d",
  "store = hunter2",
  "store = hunter2()",
  'store = "postgres://u:${hunter2}@h/d"',
  'store = "postgres://u:%{hunter2}@h/d"',
  'store = "postgres://u:"hunter2"@h/d"',
  'store = "hunter2" + 1',
])("the refusal of %s quotes no password", async (text) => {
  expect(await refusalOf(text)).not.toContain("hunter2");
});
