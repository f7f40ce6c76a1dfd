import { createHash } from "node:crypto";
import { type BigIntStats, createReadStream } from "node:fs";
import { mkdir, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { replaceFile } from "./files.js";

/** Hashing a smaller file costs no more than looking it up. */
const MIN_CACHED_BYTES = 128 << 10;

/**
 * Files' hashes by inode, size and times, in memory and on disk. A thread keeps one for its whole life, and all share
 * the directory. A disk that fails only makes it miss.
 */
export class FileHashes {
  private readonly directory: string;
  private readonly known = new Map<string, { readonly stamp: string; readonly hash: Promise<string> }>();

  constructor(cacheDirectory: string) {
    this.directory = join(cacheDirectory, "hashes-v1");
  }

  /** In hexadecimal. */
  async sha256(path: string): Promise<string> {
    const stats = await stat(path, { bigint: true });
    if (!stats.isFile()) throw new Error(`${path} is not a regular file`);
    if (stats.size < MIN_CACHED_BYTES || !isSettled(stats)) return hashFile(path);

    const inode = `${stats.dev}-${stats.ino}`;
    const stamp = stampOf(stats);
    const known = this.known.get(inode);
    if (known?.stamp === stamp) return known.hash;
    const hash = this.readOrCompute(path, join(this.directory, inode), stamp);
    this.known.set(inode, { stamp, hash });
    hash.catch(() => this.known.delete(inode));
    return hash;
  }

  private async readOrCompute(path: string, record: string, stamp: string): Promise<string> {
    const [storedStamp, stored = ""] = (await readFile(record, "utf8").catch(() => "")).split(" ");
    if (storedStamp === stamp && /^[0-9a-f]{64}$/.test(stored)) return stored;

    const hash = await hashFile(path);
    if (stampOf(await stat(path, { bigint: true })) !== stamp) throw new Error(`${path} changed while it was read`);
    await mkdir(this.directory, { recursive: true })
      .then(() => replaceFile(record, `${stamp} ${hash}`))
      .catch(() => {});
    return hash;
  }
}

/** Nobody can set the time of the last change, so a file that is edited and dated back still gets a new stamp. */
function stampOf({ ino, size, mtimeNs, ctimeNs }: BigIntStats): string {
  return `${ino}-${size}-${mtimeNs}-${ctimeNs}`;
}

/** Within one tick of its filesystem's clock, a file can change again and keep its times. */
function isSettled({ ctimeNs, ctimeMs }: BigIntStats): boolean {
  const tickMs = ctimeNs % 1_000_000_000n === 0n ? 2_000 : 20;
  return Math.abs(Date.now() - Number(ctimeMs)) > tickMs;
}

async function hashFile(path: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 })) hash.update(chunk);
  return hash.digest("hex");
}
