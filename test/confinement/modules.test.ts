import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { zip } from "../install/harness.js";
import { RemoteDaemon } from "../support/remote.js";
import { writeFiles } from "../support/scratch-directory.js";
import { confinedDaemon, serveConfined, sharedDirectory, sharedServer, Upload } from "./support.js";

const served = sharedDirectory();
const stranger = sharedServer();
const allowed = sharedServer(({ url }, response) => {
  const { pathname, searchParams } = new URL(url, allowed.url);
  const file = join(served, pathname);
  if (pathname.startsWith("/moved/")) response.writeHead(302, { location: stranger.url + url }).end();
  else if (pathname === "/locked.git/info/refs") response.writeHead(401, { "www-authenticate": "Basic" }).end();
  else if (pathname === "/refers") response.writeHead(204, { "x-terraform-get": searchParams.get("to") }).end();
  else if (existsSync(file)) response.end(readFileSync(file));
  else response.writeHead(404).end();
});
const daemon = confinedDaemon(({ home }) => {
  writeFiles(home, {
    ".netrc": "machine 127.0.0.1 login owner password secret\n",
    ".gitconfig": '[http]\nextraHeader = "Authorization: Bearer owner"\n',
  });
  writeFiles(served, { "m.zip": zip(MODULE), "plain/main.tf": MODULE["main.tf"] });
  return { settings: { allow_host: [allowed.host] } };
});

const MODULE = { "main.tf": 'output "o" { value = "fetched" }' };
const notAllowed = () => `may not reach ${stranger.host}. The daemon's "allow-host" setting`;

function calling(source) {
  return Upload.of(daemon, { "main.tf": `module "m" { source = "${source}" }\noutput "o" { value = module.m.o }` });
}

async function installErrors(source) {
  return (await calling(source)).install();
}

async function fetched(source) {
  const upload = await calling(source);
  expect(await upload.install()).toBe("");
  return (await upload.converge()).o;
}

/** Serves a repository as plain files. `submodules` has each one's URL and commit, by path. */
function repository(name, { files = MODULE, links = {}, submodules = {} } = {}) {
  const directory = join(served, name);
  const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1" };
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.test"];
  const git = (...args) =>
    execFileSync("git", [...identity, ...args], { cwd: directory, env, encoding: "utf8" }).trim();
  const entries = Object.entries(submodules);
  const listed = entries.map(([path, { url }]) => `[submodule "${path}"]\npath = ${path}\nurl = ${url}\n`);
  writeFiles(directory, { ...files, ".gitmodules": listed.join("") });
  for (const [path, target] of Object.entries(links)) symlinkSync(target, join(directory, path));
  git("init", "-qb", "main");
  git("add", ".");
  for (const [path, { commit }] of entries) git("update-index", "--add", "--cacheinfo", `160000,${commit},${path}`);
  git("commit", "-qm", "First");
  git("update-server-info");
  return { url: `${allowed.url}/${name}/.git`, commit: git("rev-parse", "HEAD"), directory };
}

it("fetches from an allowed host, without the logins of the daemon's user", async () => {
  expect(await fetched(`${allowed.url}/m.zip`)).toBe("fetched");
  expect(await fetched(`git::${repository("simple").url}?ref=main`)).toBe("fetched");
  expect(await installErrors(`git::${allowed.url}/locked.git`)).toContain("git failed");
  expect(allowed.requests.filter(({ authorization }) => authorization)).toEqual([]);
});

it.each([
  ["an archive", () => `${stranger.url}/m.zip`],
  ["a registry", () => `${stranger.host}/acme/thing/aws`],
  ["a redirect", () => `${allowed.url}/moved/m.zip`],
  ["a referral", () => `${allowed.url}/refers?to=${stranger.url}/m.zip`],
  ["a login that looks like an allowed host", () => `http://${allowed.host}@${stranger.host}/m.zip`],
  ["git over HTTP", () => `git::${stranger.url}/m.git`],
  ["git's own protocol", () => `git::git://${stranger.host}/m.git`],
  ["ssh", () => `git::ssh://git@${stranger.host}/m.git`],
])("reaches no other host through %s", async (_, source) => {
  expect(await installErrors(source())).toContain(notAllowed());
  expect(stranger.connections).toBe(0);
});

it("lets git follow no redirect", async () => {
  expect(await installErrors(`git::${allowed.url}/moved/m.git`)).toContain("302");
  expect(stranger.connections).toBe(0);
});

it("refuses a URL in which git would find another host", async () => {
  const source = `git::git://${encodeURIComponent(`${stranger.host}/`)}@${allowed.host}/m.git`;
  expect(await installErrors(source)).toContain("an unusual character");
  expect(stranger.connections).toBe(0);
});

it("does not lend the ssh keys of the daemon's user", async () => {
  expect(await installErrors(`git::ssh://git@${allowed.host}/m.git`)).toContain('"pass-env" setting can allow it');
  expect(allowed.connections).toBe(0);
});

it("uses the ssh command that the operator passes", async () => {
  const { directory } = repository("by-ssh");
  writeFiles(served, { ssh: `#!/bin/sh\nexec git upload-pack ${directory}\n` }, 0o755);
  const own = await serveConfined(new RemoteDaemon(), {
    settings: { allow_host: [allowed.host], pass_env: ["GIT_SSH_COMMAND"] },
    variables: { GIT_SSH_COMMAND: join(served, "ssh") },
  });
  onTestFinished(() => own.close());
  const upload = await Upload.of(own, { "main.tf": `module "m" { source = "git::ssh://git@${allowed.host}/m.git" }` });
  expect(await upload.install()).toBe("");
});

it("takes nothing from the daemon's disk", async () => {
  const { directory } = repository("on-disk");
  for (const source of [
    join(served, "plain"),
    `file://${served}/m.zip`,
    `git::file://${directory}`,
    `git::${directory}`,
  ]) {
    expect(await installErrors(source)).toContain("a path on the daemon, which no setting allows");
  }
  expect(await installErrors(`${allowed.url}/refers?to=${encodeURIComponent(`file://${served}/plain`)}`)).toContain(
    "a file on this machine",
  );
  expect(await installErrors(`${allowed.url}/m.zip//../../..`)).toContain("outside the package");
});

it("checks each submodule, at any depth", async () => {
  const inner = repository("inner");
  const nest = (name, url) => {
    const middle = repository(`${name}-middle`, { submodules: { inner: { ...inner, url } } });
    return `git::${repository(name, { submodules: { middle } }).url}//middle/inner`;
  };
  expect(await fetched(nest("relative", "../../inner/.git"))).toBe("fetched");
  expect(await installErrors(nest("foreign", `${stranger.url}/m.git`))).toContain(notAllowed());
  expect(await installErrors(nest("local", inner.directory))).toContain("on the daemon's disk");
  expect(stranger.connections).toBe(0);
});

it("keeps a repository's links only if they stay in it", async () => {
  const linking = (name, links) =>
    `git::${repository(name, { files: { "shared/a.tf": MODULE["main.tf"], "m/.keep": "" }, links }).url}//m`;
  expect(await fetched(linking("inside", { "m/main.tf": "../shared/a.tf" }))).toBe("fetched");
  for (const [name, links] of Object.entries({
    absolute: { "m/main.tf": join(served, "plain/main.tf") },
    climbing: { "m/out": "../../.." },
    chained: { "m/top": "..", "m/out": "top/.." },
  })) {
    expect(await installErrors(linking(name, links))).toContain("is a link that may lead out of its package");
  }
});
