import { posix } from "node:path";
import { LimitExceeded, limits, MEGABYTE } from "../../limits/index.js";

/** Adds up what an archive says that it holds, so that one that is past a limit is refused before anything is written. */
export class Allowance {
  readonly #directories = new Set<string>();
  #entries = 0;
  #bytes = 0;

  /** The directories that lead to an entry count too, since unpacking makes them whether or not they are listed. */
  spend(path: string, bytes: number): void {
    const name = posix.normalize(path).replace(/\/$/, "");
    const isDirectory = path.endsWith("/");
    if (!isDirectory || this.#directories.has(name)) this.#entries++;
    for (let above = isDirectory ? name : posix.dirname(name); this.#isNew(above); above = posix.dirname(above)) {
      this.#directories.add(above);
    }
    if (this.#entries + this.#directories.size > limits["max-archive-entries"]) {
      throw new LimitExceeded("max-archive-entries");
    }
    this.spendBytes(bytes);
  }

  spendBytes(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes > limits["max-archive-mb"] * MEGABYTE) throw new LimitExceeded("max-archive-mb");
  }

  #isNew(directory: string): boolean {
    return directory !== "." && !this.#directories.has(directory);
  }
}
