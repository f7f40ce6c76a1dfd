import { randomUUID } from "node:crypto";
import type { Stats } from "node:fs";
import { type FileHandle, open, realpath, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";

/**
 * Gives a file new content, unless it no longer has the old. A whole copy takes its place where one can stand for
 * it, so that neither a crash nor a full disk leaves half a file. A symbolic link stays a link.
 */
export async function replaceFile(path: string, old: Uint8Array, content: Uint8Array): Promise<void> {
  const target = await realpath(path);
  // Opened for writing, since a rename alone would get past a file's being read-only.
  const file = await open(target, "r+");
  try {
    const current = await file.readFile();
    // It was formatted under another of its names.
    if (current.equals(content)) return;
    if (!current.equals(old)) throw new Error("it has changed since it was read");
    const stats = await file.stat();
    if (stats.nlink > 1 || !(await swapIn(target, stats, content))) await overwrite(file, old.length, content);
  } finally {
    await file.close();
  }
}

/** The directory is read-only, the file is another user's, or it is mounted by itself. */
const NO_COPY_CAN_STAND = new Set(["EACCES", "EPERM", "EROFS", "EBUSY"]);

async function swapIn(target: string, { mode, uid, gid }: Stats, content: Uint8Array): Promise<boolean> {
  const temporary = join(dirname(target), `.furrow-fmt-${randomUUID()}`);
  try {
    const copy = await open(temporary, "wx", 0o600);
    try {
      await copy.chown(uid, gid);
      await copy.chmod(mode);
      await copy.writeFile(content);
      await copy.sync();
    } finally {
      await copy.close();
    }
    await rename(temporary, target);
    return true;
  } catch (thrown) {
    await rm(temporary, { force: true });
    if (thrown instanceof Error && "code" in thrown && NO_COPY_CAN_STAND.has(String(thrown.code))) return false;
    throw thrown;
  }
}

/** The file grows first, by blanks, so that a full disk stops this while the old text is still whole. */
async function overwrite(file: FileHandle, oldLength: number, content: Uint8Array): Promise<void> {
  try {
    await writeAt(file, oldLength, Buffer.alloc(Math.max(content.length - oldLength, 0), " "));
  } catch (thrown) {
    await file.truncate(oldLength);
    throw thrown;
  }
  await writeAt(file, 0, content);
  await file.truncate(content.length);
}

async function writeAt(file: FileHandle, position: number, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length; ) {
    done += (await file.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
  }
}
