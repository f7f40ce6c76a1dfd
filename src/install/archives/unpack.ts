import { statSync } from "node:fs";
import { rename } from "node:fs/promises";
import { messageOf } from "../../diagnostics/index.js";
import { LimitExceeded, limits, MEGABYTE } from "../../limits/index.js";
import { type ProgramOptions, runProgram } from "../program.js";
import { untar } from "./untar.js";
import { unzip } from "./unzip.js";

export const ARCHIVE_FORMATS = ["zip", "tar", "tar.gz", "tgz", "tar.bz2", "tar.tbz2", "tbz2", "tar.xz", "txz"] as const;

export type ArchiveFormat = (typeof ARCHIVE_FORMATS)[number];

export interface Archive {
  /** An absolute path. Unless it is a zip, the file may be replaced by its decompressed form. */
  readonly path: string;
  readonly format: ArchiveFormat;
  /** What an error calls it. */
  readonly name: string;
}

/** Unpacks an archive into a new directory. Errors' messages are for users. */
export async function unpack({ path, format, name }: Archive, into: string, options: ProgramOptions): Promise<void> {
  try {
    if (format === "zip") return await unzip(path, into, options.signal);
    // Node can decompress neither.
    const [program, extension] = format.endsWith("bz2") ? ["bzip2", "bz2"] : format.endsWith("xz") ? ["xz", "xz"] : [];
    if (program) await decompress(program, path, `${path}.${extension}`, options);
    await untar(path, into);
  } catch (thrown) {
    throw new Error(`${name} could not be unpacked: ${messageOf(thrown).replace(/\.?$/, ".")}`);
  }
}

const WATCH_INTERVAL_MS = 50;
/** Room for the headers and padding around an entry's content. */
const TAR_BYTES_PER_ENTRY = 2048;

/** Neither format states its size, so the program is stopped once its output is more than any allowed archive. */
async function decompress(program: string, path: string, renamed: string, options: ProgramOptions): Promise<void> {
  const most = limits["max-archive-mb"] * MEGABYTE + limits["max-archive-entries"] * TAR_BYTES_PER_ENTRY;
  const overflow = new AbortController();
  const signal = AbortSignal.any(options.signal ? [options.signal, overflow.signal] : [overflow.signal]);
  await rename(path, renamed);
  const watch = setInterval(() => {
    if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > most) overflow.abort();
  }, WATCH_INTERVAL_MS);
  try {
    await runProgram(program, ["-d", "--", renamed], { ...options, signal });
  } catch (thrown) {
    throw overflow.signal.aborted ? new LimitExceeded("max-archive-mb") : thrown;
  } finally {
    clearInterval(watch);
  }
}
