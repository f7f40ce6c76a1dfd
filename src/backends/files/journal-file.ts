import { closeSync, constants, existsSync, fdatasync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { crc32 } from "node:zlib";
import { error } from "../../diagnostics/index.js";
import { attempt, type JournalStore, StateError } from "../holder.js";
import { readIfPresent, writeDurably } from "./durable.js";

const sync = promisify(fdatasync);
const WRITE_FAILED = "Cannot write the journal";
const CHECKSUM_DIGITS = 8;
const NEWLINE = 0x0a;

/** One line for each entry: its CRC-32 in hex, a space, and the entry. */
export class JournalFile implements JournalStore {
  readonly location: string;

  constructor(path: string) {
    this.location = path;
  }

  async exists(): Promise<boolean> {
    return existsSync(this.location);
  }

  async read(): Promise<readonly string[]> {
    const bytes = await attempt("Cannot read the journal", () => readIfPresent(this.location));
    const entries = [...linesOf(bytes ?? Buffer.alloc(0))].map(checked);
    const whole = entries.filter((entry) => entry !== undefined);
    // A crash can spoil only the end, and never the first entry, which `replace` wrote.
    const firstBad = entries.indexOf(undefined);
    if (firstBad < 0 || (firstBad > 0 && firstBad === whole.length)) return whole;
    const detail =
      `Line ${firstBad + 1} of ${this.location} does not match its checksum. The file holds the results of an apply ` +
      "that did not end. Add what the state lacks of them by hand or by import, then move the file away.";
    throw new StateError([error("Damaged journal", detail)]);
  }

  replace(entries: readonly string[]): Promise<void> {
    return attempt(WRITE_FAILED, () => writeDurably(this.location, entries.map(lineOf).join("")));
  }

  append(entries: readonly string[]): Promise<void> {
    return attempt(WRITE_FAILED, async () => {
      const descriptor = openSync(this.location, constants.O_WRONLY | constants.O_APPEND);
      try {
        writeFileSync(descriptor, entries.map(lineOf).join(""));
        await sync(descriptor);
      } finally {
        closeSync(descriptor);
      }
    });
  }

  remove(): Promise<void> {
    return attempt("Cannot remove the journal", () => rmSync(this.location, { force: true }));
  }

  async setAside(label: string): Promise<string> {
    const path = `${this.location}.${label}`;
    await attempt("Cannot move the journal", () => renameSync(this.location, path));
    return path;
  }
}

function lineOf(entry: string): string {
  return `${checksum(entry)} ${entry}\n`;
}

function checked(line: string): string | undefined {
  const entry = line.slice(CHECKSUM_DIGITS + 1);
  return line.startsWith(`${checksum(entry)} `) ? entry : undefined;
}

function checksum(entry: string): string {
  return crc32(entry).toString(16).padStart(CHECKSUM_DIGITS, "0");
}

/** Line by line, since the whole may be longer than a string can be. */
function* linesOf(bytes: Buffer): Generator<string> {
  for (let start = 0; start < bytes.length; ) {
    const newline = bytes.indexOf(NEWLINE, start);
    const end = newline < 0 ? bytes.length : newline;
    yield bytes.toString("utf8", start, end);
    start = end + 1;
  }
}
