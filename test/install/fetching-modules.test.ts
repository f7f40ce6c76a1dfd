import { execFileSync } from "node:child_process";
import { existsSync, lstatSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { scratchDirectory, writeFiles } from "../support/scratch-directory.js";
import { hasTerraform } from "../support/terraform.js";
import { project, tar, zip } from "./harness.js";
import { sha256, TestRegistry } from "./test-registry.js";

const MANIFEST = ".terraform/modules/modules.json";
const call = (name, source, rest = "") => `module "${name}" {\n source = ${JSON.stringify(source)}\n ${rest}\n}\n`;
const saying = (text) => `output "text" { value = "${text}" }\n`;
const calling = (source, environment = {}) => project({ "main.tf": call("m", source) }, environment);
const installed = ({ read }, path = "m/main.tf") => read(`.terraform/modules/${path}`);

/** `v1` is a tag, `next` a branch, and `main` is one commit past the tag. */
function repository() {
  const directory = scratchDirectory();
  const env = { PATH: process.env.PATH, HOME: directory };
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@furrow.test"];
  const git = (...args) =>
    execFileSync("git", [...identity, ...args], { cwd: directory, env, encoding: "utf8" }).trim();
  const commit = (text) => {
    writeFiles(directory, { "main.tf": saying(text), "sub/main.tf": saying(`sub ${text}`) + call("top", "../") });
    git("add", ".");
    git("commit", "-qm", text);
    return git("rev-parse", "HEAD");
  };
  git("init", "-qb", "main");
  const first = commit("one");
  git("tag", "v1");
  git("branch", "next");
  commit("two");
  return { directory, url: `git::file://${directory}`, first, commit };
}

/** Git takes these addresses for the local repository, and can reach no other. */
const standingFor = (address, { directory }) => ({
  GIT_ALLOW_PROTOCOL: "file",
  GIT_CONFIG_COUNT: "1",
  GIT_CONFIG_KEY_0: `url.file://${directory}.insteadOf`,
  GIT_CONFIG_VALUE_0: address,
});

describe("git", () => {
  test("gives a tag, a branch, a commit, a folder and a shallow copy", async () => {
    const { url, first } = repository();
    const sources = { a: url, b: `${url}?ref=next`, c: `${url}?ref=${first}`, d: `${url}//sub?ref=v1&depth=1` };
    const work = project({
      "main.tf": Object.entries(sources)
        .map(([name, source]) => call(name, source))
        .join(""),
    });
    expect((await work.get()).errors).toEqual([]);
    expect(["a", "b", "c", "d"].map((name) => installed(work, `${name}/main.tf`))).toEqual(
      ["two", "one", "one", "one"].map(saying),
    );
    expect(installed(work, "d/.git/shallow")).toBe(`${first}\n`);
    expect(JSON.parse(work.read(MANIFEST)).Modules.slice(-2)).toEqual([
      { Key: "d", Source: sources.d, Dir: ".terraform/modules/d/sub" },
      { Key: "d.top", Source: "./..", Dir: ".terraform/modules/d" },
    ]);
  });

  test("is asked again only for an upgrade or another source, and a failure keeps what was there", async () => {
    const { url, commit } = repository();
    const work = calling(url);
    await work.get();
    commit("three");
    expect([(await work.get()).events, installed(work)]).toEqual([[], saying("two")]);
    await work.get({ upgrade: true });
    expect(installed(work)).toBe(saying("three"));

    const manifest = work.read(MANIFEST);
    writeFiles(work.directory, { "main.tf": call("m", `${url}?ref=absent`) });
    expect((await work.get()).errors).toEqual([expect.stringMatching(/git failed.*absent/s)]);
    expect([installed(work), work.read(MANIFEST)]).toEqual([saying("three"), manifest]);
    expect(readdirSync(join(work.directory, ".terraform/modules"))).toEqual(["m", "modules.json"]);
  });

  test("over ssh is given the source's key, which is not left behind", async () => {
    const { directory } = repository();
    const ssh = '#!/bin/sh\n[ "$1" = -i ] && cat "$2" >"$HOME/key" && for last; do :; done && exec sh -c "$last"\n';
    const source = `git@127.0.0.1:${directory}?ref=v1&sshkey=${btoa("the key>>>")}`;
    const work = calling(source, { GIT_SSH_COMMAND: '"$HOME/ssh"', GIT_SSH_VARIANT: "simple" });
    writeFiles(work.directory, { "home/ssh": ssh }, 0o755);
    const result = await work.get();
    expect([result.errors, installed(work), work.read("home/key")]).toEqual([[], saying("one"), "the key>>>"]);
    expect(JSON.stringify(result)).not.toContain("sshkey");
    expect(readdirSync(join(work.directory, ".terraform/modules"))).toEqual(["m", "modules.json"]);
  });

  test("leaves alone the repository of a hook that runs us", async () => {
    const work = calling(`${repository().url}?ref=v1`, { GIT_DIR: scratchDirectory() });
    expect([(await work.get()).errors, readdirSync(work.environment.GIT_DIR)]).toEqual([[], []]);
  });

  test.each([
    ["git::file:///absent?ref=--orphan=x", "Its ref must be"],
    ["git::file:///absent?depth=1%20--bare", "Its depth must be"],
    ["git::--upload-pack=x", "needs a scheme"],
    ["git::ssh://-oOption=x/repo", "no dash"],
    ["git::ext::program://x", "must be an https"],
    ["git::file:///absent//../up", "outside the package"],
    ["s3::https://127.0.0.1/bucket/module.zip", '"s3" sources are not supported'],
    ["hg::https://127.0.0.1/repo", '"hg" sources are not supported'],
  ])("is never run for %s", async (source, message) => {
    expect((await calling(source, { PATH: "/absent" }).get()).errors).toEqual([expect.stringContaining(message)]);
  });
});

describe("an archive", () => {
  const files = { "main.tf": saying("packed") };
  async function served(name, bytes, suffix = "") {
    const registry = await TestRegistry.start();
    registry.routes.set(`/files/${name}`, bytes);
    return { registry, ...calling(`https://${registry.host}/files/${name}${suffix}`, registry.environment) };
  }

  test.each([
    ["m.zip", zip(files), `?checksum=sha256:${sha256(zip(files))}`],
    ["m.tar.gz", gzipSync(tar(files)), ""],
    ["m", tar(files), "?archive=tar"],
  ])("named %s is unpacked", async (name, bytes, suffix) => {
    const work = await served(name, bytes, suffix);
    expect([(await work.get()).errors, installed(work)]).toEqual([[], saying("packed")]);
    expect(work.registry.requests).toEqual([{ path: `/files/${name}` }]);
  });

  test.each([
    ["m.zip", zip({ ...files, "../../../outside": "x" }), "", "could not be unpacked"],
    ["m.tar", tar({ ...files, "../../../outside": "x" }), "", "lies outside"],
    ["m.tgz", gzipSync(tar(files)).subarray(0, 60), "", "could not be unpacked"],
    ["m.tar", tar({ "main.tf": "#".repeat(2000) }).subarray(0, 1024), "", "could not be unpacked"],
    ["m.tgz", Buffer.from("<html>"), "", "could not be unpacked"],
    ["m.zip", zip(files), `?checksum=sha256:${"0".repeat(64)}`, "The checksum of"],
    ["m.zip", zip(files), "//absent", 'no folder "absent"'],
  ])("that is unsound leaves nothing (%#)", async (name, bytes, suffix, message) => {
    const { get, directory } = await served(name, bytes, suffix);
    expect((await get()).errors).toEqual([expect.stringContaining(message)]);
    expect(readdirSync(join(directory, ".terraform"), { recursive: true })).toEqual(["modules"]);
  });

  test("makes no link, and so cannot write through one", async () => {
    const outside = scratchDirectory({ private: "x" });
    const work = await served(
      "m.tar",
      tar({
        ...files,
        door: { type: "SymbolicLink", linkpath: outside },
        "door/written": "x",
        peek: { type: "Link", linkpath: `../../../../../../../..${outside}/private` },
        "sub/same.tf": { type: "SymbolicLink", linkpath: "../main.tf" },
      }),
    );
    expect((await work.get()).errors).toEqual([]);
    expect([readdirSync(outside), installed(work, "m/peek")]).toEqual([["private"], undefined]);
    expect(lstatSync(join(work.directory, ".terraform/modules/m/sub/same.tf")).isFile()).toBe(true);
  });

  test("is asked for with the login in .netrc", async () => {
    const { registry, get, directory } = await served("m.zip", zip(files));
    const netrc =
      "machine other.test login a password b\nmachine 127.0.0.1\n login me\n password word\ndefault login c\n";
    writeFiles(directory, { "home/.netrc": netrc });
    await get();
    expect(registry.requests[0].authorization).toBe(`Basic ${btoa("me:word")}`);
  });

  test("may be pointed to by a page, which cannot point to this machine's files", async () => {
    const page = (source) => Buffer.from(`<html><meta name="terraform-get" content="${source}"></html>`);
    const work = await served("page", page("./m.zip"));
    work.registry.routes.set("/files/m.zip", zip(files));
    expect([(await work.get()).errors, installed(work)]).toEqual([[], saying("packed")]);
    work.registry.routes.set("/files/page", page(`file://${scratchDirectory()}`));
    expect((await work.get({ upgrade: true })).errors).toEqual([expect.stringContaining("on this machine")]);
  });

  test("can call neither itself nor a path outside its package", async () => {
    const { registry, get } = await served("m.zip", Buffer.of());
    registry.routes.set("/files/m.zip", zip({ "main.tf": call("again", `https://${registry.host}/files/m.zip`) }));
    expect((await get()).errors).toEqual([expect.stringContaining("would never end")]);
    registry.routes.set("/files/m.zip", zip({ "main.tf": call("up", "../other") }));
    expect((await get({ upgrade: true })).errors).toEqual([expect.stringContaining("leads out of")]);
  });
});

describe("a registry", () => {
  async function published() {
    const [registry, git] = [await TestRegistry.start(), repository()];
    for (const version of ["1.0.0", "1.2.0", "2.0.0", "3.0.0-rc1"]) {
      const files = {
        "net-abc/main.tf": saying(version) + call("inner", `${git.url}?ref=v1`),
        "net-abc/part/a.tf": "",
      };
      registry.routes.set(`/files/${version}.tar.gz`, gzipSync(tar(files)));
      registry.publishModule("acme/net/aws", version, `/files/${version}.tar.gz//net-abc`);
    }
    return { registry, git, source: `${registry.host}/acme/net/aws` };
  }
  const versions = ({ read }) => JSON.parse(read(MANIFEST)).Modules.flatMap(({ Version }) => Version ?? []);

  test("gives the newest allowed version, once for all calls, and keeps it until an upgrade", async () => {
    const { registry, source } = await published();
    const both = (rest) => ({ "main.tf": call("a", source, rest) + call("b", `${source}//part`, rest) });
    const work = project(both('version = "~> 1.0"'), registry.environment);
    expect([(await work.get()).errors, versions(work)]).toEqual([[], ["1.2.0", "1.2.0"]]);
    expect([registry.count("/files/1.2.0.tar.gz"), installed(work, "a.inner/main.tf")]).toEqual([1, saying("one")]);

    writeFiles(work.directory, both(""));
    expect((await work.get()).events).toEqual([]);
    await work.get({ upgrade: true });
    expect(versions(work)).toEqual(["2.0.0", "2.0.0"]);
    writeFiles(work.directory, { "main.tf": call("a", source, 'version = "4.0.0"') });
    expect((await work.get()).errors).toEqual([expect.stringContaining("Its newest is 2.0.0")]);
  });

  test("may be the default, want a token, and answer as OpenTofu's does", async () => {
    const { registry } = await published();
    registry.token = "s3cret";
    registry.routes.set("/modules/acme/net/aws/2.0.0/download", { location: "/files/2.0.0.tar.gz//*" });
    const work = calling("acme/net/aws", { ...registry.environment, FURROW_DEFAULT_REGISTRY: registry.host });
    writeFiles(work.directory, { "home/.terraformrc": `credentials "${registry.host}" { token = "s3cret" }` });
    expect([(await work.get()).errors, versions(work), (await work.get()).events]).toEqual([[], ["2.0.0"], []]);
  });

  test("mends a damaged list, for two installs at once", async () => {
    const { registry, source } = await published();
    const work = project({ "main.tf": call("a", source), [MANIFEST]: "{" }, registry.environment);
    const results = await Promise.all([work.get(), work.get()]);
    expect([results.flatMap(({ errors }) => errors), registry.count("/files/2.0.0.tar.gz")]).toEqual([[], 1]);
  });

  test.skipIf(!hasTerraform)("and every other source are laid out as Terraform lays them out", async () => {
    const { registry, git, source } = await published();
    const main = [
      call("a", source, 'version = "~> 1"'),
      call("b", `${source}//part`, 'version = "1.0.0"'),
      call("c", "github.com/acme/net//sub?ref=v1"),
      call("d", `https://${registry.host}/files/1.0.0.tar.gz//net-abc/part`),
      call("e", "./local/"),
    ];
    const environment = { ...registry.environment, ...standingFor("https://github.com/acme/net.git", git) };
    const work = project({ "main.tf": main.join(""), "local/main.tf": call("f", git.url) }, environment);
    const listed = () => JSON.parse(work.read(MANIFEST)).Modules.sort((a, b) => a.Key.localeCompare(b.Key));
    expect((await work.get()).errors).toEqual([]);
    const ours = listed();
    await work.terraform("validate");
    expect(await work.terraform("get")).not.toContain("Downloading");

    rmSync(join(work.directory, ".terraform"), { recursive: true });
    await work.terraform("get");
    expect(listed()).toEqual(ours);
    expect(await work.get()).toMatchObject({ errors: [], events: [] });
  });
});

test("a configuration that calls nothing gets no data directory", async () => {
  const { get, directory } = project({ "main.tf": "" });
  expect([(await get()).errors, existsSync(join(directory, ".terraform"))]).toEqual([[], false]);
});
