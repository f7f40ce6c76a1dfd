import { createWriteStream } from "node:fs";
import { mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { promisify } from "node:util";
import { crc32 } from "node:zlib";
import type { Entry, Options, ZipFile } from "yauzl";
import { LimitExceeded, limits } from "../../limits/index.js";
import { Allowance } from "./allowance.js";

/**
 * Unpacks an archive into a new directory. Nothing can land outside it: yauzl refuses absolute names and `..`, and a
 * link becomes a plain file.
 */
export async function unzip(archive: string, directory: string, signal: AbortSignal | undefined): Promise<void> {
  const { default: yauzl } = await import("yauzl");
  const zip = await promisify<string, Options, ZipFile>(yauzl.open)(archive, { lazyEntries: true, autoClose: false });
  try {
    const entries = await listEntries(zip);
    await mkdir(directory);
    for (const entry of entries) await extract(zip, entry, directory, signal);
  } finally {
    zip.close();
  }
}

/** yauzl holds each entry's content to the size that is listed for it. */
function listEntries(zip: ZipFile): Promise<Entry[]> {
  const entries: Entry[] = [];
  const allowance = new Allowance();
  return new Promise((resolve, reject) => {
    if (zip.entryCount > limits["max-archive-entries"]) throw new LimitExceeded("max-archive-entries");
    zip.on("error", reject).on("end", () => resolve(entries));
    zip.on("entry", (entry: Entry) => {
      try {
        allowance.spend(entry.fileName, entry.uncompressedSize);
        entries.push(entry);
        zip.readEntry();
      } catch (thrown) {
        reject(thrown);
      }
    });
    zip.readEntry();
  });
}

async function extract(zip: ZipFile, entry: Entry, directory: string, signal: AbortSignal | undefined): Promise<void> {
  if (entry.fileName.endsWith("/")) return;
  const path = join(directory, entry.fileName);
  await mkdir(dirname(path), { recursive: true });
  const content = await promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry);

  // yauzl leaves checksums to us.
  async function* verified(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    let checksum = 0;
    for await (const chunk of chunks) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw new Error(`${entry.fileName} is damaged`);
  }
  const executable = (entry.externalFileAttributes >>> 16) & 0o111;
  await pipeline(content, verified, createWriteStream(path, { mode: executable ? 0o755 : 0o644 }), { signal });
}
