import { constants, copyFile, mkdir, stat } from "node:fs/promises";
import { dirname, join, posix } from "node:path";
import type { ReadEntry } from "tar";
import { isWithin, kindOf } from "../files.js";
import { Allowance } from "./allowance.js";

/**
 * Unpacks an archive, gzipped or not, into a new directory. Nothing can land outside it: absolute names and `..` are
 * refused, and no link is made. One to a file of the archive becomes a copy, and any other is left out.
 */
export async function untar(archive: string, directory: string): Promise<void> {
  const { extract, list } = await import("tar");
  const allowance = new Allowance();
  list({ file: archive, sync: true, strict: true, onReadEntry: ({ path, size }) => allowance.spend(path, size) });

  const links = new Map<string, string>();
  const admit = (entry: ReadEntry): boolean => {
    const { path, type, linkpath = "", mode = 0 } = entry;
    if (posix.isAbsolute(path) || path.split(/[/\\]/).includes("..")) throw new Error(`${path} lies outside it`);
    if (type === "Link") links.set(path, linkpath);
    if (type === "SymbolicLink" && !posix.isAbsolute(linkpath)) links.set(path, join(dirname(path), linkpath));
    entry.mode = type === "Directory" || mode & 0o111 ? 0o755 : 0o644;
    return ["File", "OldFile", "ContiguousFile", "Directory"].includes(type);
  };
  await mkdir(directory);
  // Synchronous, so that nothing is still being written when a failure is cleaned up.
  extract({
    file: archive,
    cwd: directory,
    sync: true,
    strict: true,
    preserveOwner: false,
    filter: (_, entry) => "header" in entry && admit(entry),
  });
  for (const [path, target] of links) {
    const [copy, original] = [join(directory, path), join(directory, target)];
    if (!isWithin(directory, original) || (await kindOf(original)) !== "file") continue;
    allowance.spendBytes((await stat(original)).size);
    await mkdir(dirname(copy), { recursive: true });
    await copyFile(original, copy, constants.COPYFILE_EXCL);
  }
}
