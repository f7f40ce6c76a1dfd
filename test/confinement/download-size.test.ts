import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { expect, it } from "vitest";
import { writeFiles } from "../support/scratch-directory.js";
import { confinedDaemon, sharedDirectory, sharedServer, Upload } from "./support.js";

const MB = 2 ** 20;
const served = sharedDirectory();
const server = sharedServer(({ url }, response) => {
  const { pathname } = new URL(url, server.url);
  const file = join(served, pathname);
  // These never end, so only the limit can end their download.
  if (/^\/endless(\.zip|\.git\/objects\/\w\w\/)/.test(pathname))
    Readable.from(deflated()).pipe(response, { end: false });
  else if (existsSync(file)) response.end(readFileSync(file));
  else response.writeHead(404).end();
});
const daemon = confinedDaemon(() => ({ settings: { allow_host: [server.host], max_download_mb: 1 } }));

/** The start of a zlib stream of stored blocks, which git takes for an object. */
function* deflated() {
  yield Buffer.of(0x78, 0x01);
  for (let i = 0; i < 64; i++) yield Buffer.concat([Buffer.of(0, 0xff, 0xff, 0, 0), Buffer.alloc(0xffff)]);
}

function repository(name, size) {
  const directory = join(served, `${name}-work`);
  writeFiles(directory, { "main.tf": "#".repeat(size) });
  const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1" };
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.test"];
  const git = (...args) => execFileSync("git", [...identity, ...args], { cwd: directory, env });
  git("init", "-qb", "main");
  git("add", ".");
  git("commit", "-qm", "All");
  git("clone", "-q", "--bare", ".", `../${name}.git`);
  git("-C", `../${name}.git`, "update-server-info");
  return `git::${server.url}/${name}.git`;
}

const install = async (source) =>
  (await Upload.of(daemon, { "main.tf": `module "m" { source = "${source}" }` })).install();

it.each([
  ["a download", () => `${server.url}/endless.zip`],
  ["a clone that is under way", () => repository("endless", 1)],
  ["a small repository that is large once checked out", () => repository("large", 2 * MB)],
])(
  "%s stops at the limit, and leaves nothing",
  async (_, source) => {
    expect(await install(source())).toMatch(/at most 1 MB.*-max-download-mb/);
    const left = readdirSync(join(daemon.home, "uploads"), { recursive: true });
    expect(left.filter((path) => path.includes("modules/"))).toEqual([]);
  },
  10_000,
);

it("a repository within the limit is cloned", async () => {
  expect(await install(repository("small", MB / 2))).toBe("");
});
