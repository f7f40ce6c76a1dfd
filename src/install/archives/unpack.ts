import { rename } from "node:fs/promises";
import { messageOf } from "../../diagnostics/index.js";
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
    if (program) {
      await rename(path, `${path}.${extension}`);
      await runProgram(program, ["-d", "--", `${path}.${extension}`], options);
    }
    await untar(path, into);
  } catch (thrown) {
    throw new Error(`${name} could not be unpacked: ${messageOf(thrown).replace(/\.?$/, ".")}`);
  }
}
