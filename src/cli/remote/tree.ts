import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { homeDirectory } from "../../client/index.js";
import { CommandError, reasonOf } from "../errors.js";
import { dataPath } from "./data-directory.js";
import { IgnoreFile } from "./ignore-file.js";
import { localModules } from "./local-modules.js";
import { LOCK_FILE } from "./lock-file.js";

/** The files that go to a remote daemon. */
interface Tree {
  readonly top: string;
  /** The path from there to the working directory. */
  readonly rootModule: string;
  exclude(path: string, isDirectory: boolean): boolean;
}

/** Terraform's own settings, which hold registries' tokens. */
const CLI_CONFIGURATION = new Set([".terraformrc", ".terraform.d"]);

/**
 * All of FURROW_UPLOAD_ROOT, if that is set. Otherwise the working directory and the local modules that it calls, and
 * nothing else of the git work tree that holds them.
 */
export function treeToUpload(): Tree {
  const root = process.cwd();
  const given = uploadRoot(root);
  const outside = given ? [] : localModules(root).filter((directory) => !isWithin(root, directory));
  const top = given ?? (outside.length > 0 ? workTreeAround(root, outside) : root);
  const wanted = [given ?? root, ...outside];
  const ignoreFiles = [...new Set([top, root])].map((directory) => [directory, new IgnoreFile(directory)] as const);
  const { FURROW_TOKEN_FILE, FURROW_TLS_KEY, TF_CLI_CONFIG_FILE } = process.env;
  const secret = [dataPath(), homeDirectory(), FURROW_TOKEN_FILE, FURROW_TLS_KEY, TF_CLI_CONFIG_FILE];
  const secretPaths = new Set(secret.flatMap((path) => (path && existsSync(path) ? realpathSync(path) : [])));
  return {
    top,
    rootModule: relative(top, root),
    exclude(relativePath: string, isDirectory: boolean): boolean {
      const path = join(top, relativePath);
      if (!wanted.some((directory) => isWithin(directory, path) || isWithin(path, directory))) return true;
      // Without it, the daemon would select other versions.
      if (path === join(root, LOCK_FILE)) return false;
      const isIgnored = ignoreFiles.some(
        ([directory, file]) =>
          isWithin(directory, dirname(path)) && file.excludes(relative(directory, path), isDirectory),
      );
      return isIgnored || CLI_CONFIGURATION.has(basename(path)) || secretPaths.has(realpathSync.native(path));
    },
  };
}

function uploadRoot(root: string): string | undefined {
  const given = process.env.FURROW_UPLOAD_ROOT;
  if (!given) return undefined;
  let reason = "the root module is not in it";
  try {
    const top = realpathSync(given);
    if (isWithin(top, root)) return top;
  } catch (thrown) {
    reason = reasonOf(thrown);
  }
  throw new CommandError("Cannot use FURROW_UPLOAD_ROOT", `It names ${resolve(given)}, and ${reason}.`);
}

function workTreeAround(root: string, modules: readonly string[]): string {
  let top = root;
  while (!existsSync(join(top, ".git")) && top !== dirname(top)) top = dirname(top);
  const isWorkTree = existsSync(join(top, ".git"));
  const stray = modules.find((directory) => !isWorkTree || !isWithin(top, directory));
  if (stray === undefined) return top;
  const detail =
    `The configuration calls ${relative(root, stray)}, which is outside this directory and its git work tree, if any. ` +
    "To send it to the daemon, set FURROW_UPLOAD_ROOT to a directory that holds both.";
  throw new CommandError("A module is outside the upload", detail);
}

function isWithin(directory: string, path: string): boolean {
  return path === directory || path.startsWith(join(directory, "/"));
}
