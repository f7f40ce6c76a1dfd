import { homeDirectory } from "../../client/index.js";
import { ServeError, type StoreSources, storeTasks } from "../../server/index.js";
import { type FlagUse, SETTINGS } from "../../settings/index.js";
import { defineCommand } from "../command.js";
import { CommandError } from "../errors.js";
import { Interrupts } from "../interrupts.js";

const STORE_FLAGS = {
  config: SETTINGS.config,
  store: SETTINGS.store,
  "store-keys": SETTINGS["store-keys"],
  "store-patience": SETTINGS["store-patience"],
};

const FINDING = "It works on the store itself, which it finds by the same flags, variables and file as serve does.";

export const newKey = defineCommand({
  description:
    "Makes a key for encrypting the store, and prints it. With FILE, it puts the key first in that file instead, " +
    "and makes the file, for you alone, if it is missing.",
  operands: ["[FILE]"],
  output: "data",
  flags: {},

  async run({ operands: [file] }, { terminal }) {
    const { newStoreKey } = await storeTasks();
    const { id, line } = await failingAs("Cannot add a key", newStoreKey(file));
    terminal.print(file === undefined ? line : `Key ${id} is now the first in ${file}. Keep a copy of that file.\n`);
    return 0;
  },
});

export const rotate = defineCommand({
  description:
    "Encrypts every record with the first key, while daemons work. Each of them must have that key in its file. " +
    `If it is interrupted, run it again. ${FINDING}`,
  operands: [],
  output: "prose",
  flags: STORE_FLAGS,

  async run({ uses }, { terminal }) {
    const { rotateStore } = await storeTasks();
    const { location, key, rewritten, unused } = await failingAs("Cannot rotate", rotateStore(sourcesOf(uses)));
    terminal.print(`Rewrote ${counted(rewritten)}. The whole store in ${location} now has key ${key}.\n`);
    for (const id of unused) terminal.print(`Key ${id} can leave the file. Earlier backups may still need it.\n`);
    return 0;
  },
});

export const backup = defineCommand({
  description:
    "Writes one moment of the store to a file, while daemons work. What is encrypted stays so, and no key is " +
    `needed. ${FINDING}`,
  operands: ["FILE"],
  output: "prose",
  flags: STORE_FLAGS,

  async run({ uses, operands: [file = ""] }, { terminal }) {
    const { backUpStore } = await storeTasks();
    const interrupts = new Interrupts();
    try {
      const work = backUpStore(sourcesOf(uses), file, interrupts.first);
      const { location, records, isEncrypted } = await failingAs("Cannot back up", work);
      terminal.print(`Saved ${counted(records)} of the store in ${location} to ${file}.\n`);
      terminal.print(
        isEncrypted ? NEEDS_KEYS : "The store is not encrypted, so the file holds its secrets in clear.\n",
      );
      return 0;
    } catch (thrown) {
      throw interrupts.first.aborted ? new CommandError("Interrupted", "No backup was written.") : thrown;
    } finally {
      interrupts.close();
    }
  },
});

export const restore = defineCommand({
  description:
    "Fills an empty store, of either kind, from a backup. No lock survives. If it is interrupted, daemons refuse " +
    `the store until it has been run again. ${FINDING}`,
  operands: ["FILE"],
  output: "prose",
  flags: STORE_FLAGS,

  async run({ uses, operands: [file = ""] }, { terminal }) {
    const { restoreStore } = await storeTasks();
    const { location, records, isEncrypted } = await failingAs("Cannot restore", restoreStore(sourcesOf(uses), file));
    terminal.print(`Restored ${counted(records)} to the store in ${location}.\n${isEncrypted ? NEEDS_KEYS : ""}`);
    return 0;
  },
});

const NEEDS_KEYS = "Using them takes the keys that the store had when the backup was made.\n";

function sourcesOf(flags: readonly FlagUse[]): StoreSources {
  return { home: homeDirectory(), flags, environment: process.env };
}

function failingAs<T>(summary: string, work: Promise<T>): Promise<T> {
  return work.catch((thrown: unknown) => {
    throw thrown instanceof ServeError ? new CommandError(summary, thrown.message) : thrown;
  });
}

function counted(records: number): string {
  return records === 1 ? "1 record" : `${records} records`;
}
