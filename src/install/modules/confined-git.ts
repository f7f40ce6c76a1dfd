// Git makes its own connections and links, so for a confined caller each is checked from outside.

import { readdir, readlink } from "node:fs/promises";
import { join, posix } from "node:path";
import { type Boundary, OutOfBounds } from "../../confinement/index.js";
import type { Environment } from "../../providers/index.js";
import { MAX_OUTPUT } from "../program.js";
import { parseRemoteSource } from "./source.js";

/** Runs git in a directory, and gives its output. */
export type Git = (directory: string, ...args: string[]) => Promise<string>;

/** It uses none of the machine's credential helpers and filters, and goes to no host but the one that it is given. */
export const CONFINED_GIT = {
  environment: { GIT_CONFIG_NOSYSTEM: "1", GIT_ALLOW_PROTOCOL: "https:http:ssh:git" },
  arguments: ["-c", "http.followRedirects=false"],
};

/** Git decodes such a URL before it looks for the host, which it may then find in the user or in the path. */
const UNAMBIGUOUS = /^\w+:\/\/([\w.-]+@)?[^@/%]+\/([\w.~+/-]|%20)*$/;

/** The text to give git, if the caller may fetch from there. */
export function checkedRemote(url: URL, boundary: Boundary, environment: Environment): string {
  if (url.protocol === "file:") {
    throw new OutOfBounds("It names a repository on the daemon's disk, which no setting allows remote callers.");
  }
  boundary.requireHost(url);
  if (/^https?:$/.test(url.protocol)) return url.href;
  if (!UNAMBIGUOUS.test(url.href)) throw new Error("Its URL has a password, a query or an unusual character.");
  // Whatever HOME says, ssh finds the keys and the configuration of the daemon's user.
  if (url.protocol === "ssh:" && !environment.GIT_SSH_COMMAND) {
    throw new OutOfBounds(
      `Remote callers may not use ssh. The daemon's "pass-env" setting can allow it, by passing a GIT_SSH_COMMAND.`,
    );
  }
  return url.href;
}

/** One level at a time, so that each submodule's URL is checked before it is used. */
export async function updateSubmodules(
  git: Git,
  repository: string,
  options: readonly string[],
  check: (url: URL) => string,
): Promise<void> {
  const list = async (...args: string[]): Promise<string[]> => {
    const output = await git(repository, ...args);
    if (output.length >= MAX_OUTPUT) throw new Error("It has too many submodules.");
    return output.split("\0").filter(Boolean);
  };
  // This writes their URLs to the configuration, with relative ones resolved.
  await git(repository, "submodule", "--quiet", "init");
  const entries = (await list("config", "--local", "--list", "--null")).flatMap((entry) => {
    const [, key, url = ""] = /^(submodule\.[^\n]*\.url)\n(.*)$/s.exec(entry) ?? [];
    return key ? [{ key, url }] : [];
  });
  if (entries.length === 0) return;
  for (const { key, url } of entries) {
    // Git would read bytes that are no text as another name than the one that is set here.
    if (key.includes("\ufffd")) throw new Error("The name of one of its submodules is not text.");
    await git(repository, "config", "--local", "--", key, check(parseRemoteSource(`git::${url}`).url));
  }
  await git(repository, "submodule", "--quiet", "update", ...options);
  for (const path of await list("submodule", "--quiet", "foreach", 'printf "%s\\0" "$sm_path"')) {
    if (path.includes("\ufffd")) throw new Error("The path of one of its submodules is not text.");
    await updateSubmodules(git, join(repository, path), options, check);
  }
}

/** A link may only go up, no further than the top, and then down. No chain of such links leaves, wherever the top is. */
export async function refuseEscapingLinks(top: string, folder = "."): Promise<void> {
  for (const entry of await readdir(join(top, folder), { withFileTypes: true })) {
    const path = posix.join(folder, entry.name);
    // Another entry could have the name that this one is read as, and be checked in its place.
    if (entry.name.includes("\ufffd")) throw new Error(`The name of ${JSON.stringify(path)} in it is not text.`);
    if (entry.isDirectory()) await refuseEscapingLinks(top, path);
    if (!entry.isSymbolicLink()) continue;
    const target = await readlink(join(top, path));
    const descent = target.replace(/^(\.{1,2}(\/+|$))*/, "").split("/");
    if (posix.isAbsolute(target) || descent.includes("..") || posix.join(folder, target).split("/")[0] === "..") {
      throw new OutOfBounds(
        `${JSON.stringify(path)} is a link that may lead out of its package, which no setting allows remote callers.`,
      );
    }
  }
}
