import { rm, writeFile } from "node:fs/promises";
import type { Environment } from "../../providers/index.js";
import { siblingOf } from "../files.js";
import { type ProgramOptions, runProgram } from "../program.js";
import type { Site } from "../project.js";
import { CONFINED_GIT, checkedRemote, type Git, refuseEscapingLinks, updateSubmodules } from "./confined-git.js";
import { takeOptions } from "./source.js";

/** Git sets these for its hooks. They would turn our commands on the user's own repository. */
const REPOSITORY_VARIABLES = /^GIT_(DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|COMMON_DIR|NAMESPACE|PREFIX)$/;

/** Clones into a new directory. Unless the caller is confined, that is with its own keys, helpers and proxies. */
export async function clone(source: URL, into: string, options: ProgramOptions & Site): Promise<void> {
  const { boundary } = options;
  const [url, parameters] = takeOptions(source, ["ref", "depth", "sshkey"]);
  const { ref, depth, sshkey } = Object.fromEntries(parameters);
  if (ref && /^-|[\s\p{Cc}]/u.test(ref)) throw new Error("Its ref must be the name of a branch, a tag or a commit.");
  if (depth && !/^\d{1,9}$/.test(depth)) throw new Error("Its depth must be a whole number.");
  const shallow = Number(depth) > 0 ? [`--depth=${depth}`] : [];

  const remote = boundary ? checkedRemote(url, boundary, options.environment) : url.href;

  const keyFile = sshkey && siblingOf(into);
  const environment = { ...gitEnvironment(options.environment, keyFile), ...(boundary && CONFINED_GIT.environment) };
  const settings = boundary ? CONFINED_GIT.arguments : [];
  const git: Git = (directory, ...args) =>
    runProgram("git", [...settings, ...args], { ...options, environment, directory });
  try {
    if (keyFile) await writeFile(keyFile, Buffer.from(sshkey, "base64"), { mode: 0o600, flag: "wx" });
    const branch = ref && shallow.length > 0 ? [`--branch=${ref}`] : [];
    // An upload may hold a repository, with a configuration of its own.
    await git(boundary ? "/" : options.directory, "clone", "--quiet", ...shallow, ...branch, "--", remote, into);
    if (ref && branch.length === 0) await git(into, "checkout", "--quiet", ref, "--");
    if (boundary) {
      await updateSubmodules(git, into, shallow, (next) => checkedRemote(next, boundary, options.environment));
      await refuseEscapingLinks(into);
    } else await git(into, "submodule", "--quiet", "update", "--init", "--recursive", ...shallow);
  } finally {
    if (keyFile) await rm(keyFile, { force: true });
  }
}

function gitEnvironment(environment: Environment, keyFile: string | undefined): Environment {
  const inherited = Object.entries(environment).filter(([name]) => !REPOSITORY_VARIABLES.test(name));
  // A shell reads the command, so the path stays out of its text.
  const key = keyFile && {
    GIT_SSH_COMMAND: `${environment.GIT_SSH_COMMAND || "ssh"} -i "$FURROW_SSH_KEY"`,
    FURROW_SSH_KEY: keyFile,
  };
  return { ...Object.fromEntries(inherited), ...key, GIT_TERMINAL_PROMPT: "0" };
}
