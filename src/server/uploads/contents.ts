import { createHash, randomUUID, webcrypto } from "node:crypto";
import { rmSync } from "node:fs";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Owner } from "../rpc/call.js";
import type { SharedContents } from "./shared-contents.js";

export interface Content {
  readonly path: string;
  readonly size: number;
}

interface Entry extends Content {
  usedAt: number;
  /** The last period in which it was put in the store, or found there. */
  sharedIn?: number | undefined;
}

/** How many contents the store is asked for, or given, at once. */
const AT_ONCE = 8;

/** What one caller has uploaded lately, by hash. Each has their own, so that a hash tells nothing of others' files. */
export class Contents {
  readonly #owner: Owner;
  readonly #directory: string;
  readonly #shared: SharedContents | undefined;
  /** The one that was named last is at the end. */
  readonly #entries = new Map<string, Entry>();

  constructor(owner: Owner, parent: string, shared: SharedContents | undefined) {
    this.#owner = owner;
    this.#directory = join(parent, createHash("sha256").update(owner).digest("hex").slice(0, 32));
    this.#shared = shared;
  }

  /** Gives its hash. */
  async keep(content: Uint8Array): Promise<string> {
    const hash = Buffer.from(await webcrypto.subtle.digest("SHA-256", content)).toString("hex");
    if (!this.#use(hash)) await this.#write(hash, content);
    return hash;
  }

  /** Those of the hashes that any daemon has the content of. Afterwards, every daemon can find them. */
  async find(hashes: ReadonlySet<string>): Promise<Map<string, Content>> {
    const found = new Map<string, Content>();
    const queue = hashes.values();
    const work = async (): Promise<void> => {
      for (const hash of queue) {
        const entry = this.#shared ? await this.#exchange(this.#shared, hash) : this.#use(hash);
        if (entry) found.set(hash, entry);
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, work));
    return found;
  }

  /** Forgets those that were last named before a time, and then the oldest until the rest fit. False if none is left. */
  prune(before: number, maxBytes: number): boolean {
    let bytes = [...this.#entries.values()].reduce((sum, { size }) => sum + size, 0);
    for (const [hash, { path, size, usedAt }] of this.#entries) {
      if (usedAt >= before && bytes <= maxBytes) break;
      this.#entries.delete(hash);
      bytes -= size;
      rmSync(path, { force: true });
    }
    return this.#entries.size > 0;
  }

  async #exchange(shared: SharedContents, hash: string): Promise<Entry | undefined> {
    let entry = this.#use(hash);
    if (!entry) {
      const stored = await shared.get(this.#owner, hash);
      if (!stored) return undefined;
      entry = Object.assign(await this.#write(hash, stored.content), { sharedIn: stored.period });
    }
    if (entry.sharedIn !== shared.period)
      entry.sharedIn = await shared.put(this.#owner, hash, await readFile(entry.path));
    return entry;
  }

  #use(hash: string): Entry | undefined {
    const entry = this.#entries.get(hash);
    if (!entry) return undefined;
    entry.usedAt = Date.now();
    this.#entries.delete(hash);
    this.#entries.set(hash, entry);
    return entry;
  }

  async #write(hash: string, content: Uint8Array): Promise<Entry> {
    const [draft, path] = [join(this.#directory, randomUUID()), join(this.#directory, hash)];
    await mkdir(this.#directory, { recursive: true, mode: 0o700 });
    await writeFile(draft, content);
    await rename(draft, path);
    const entry = { path, size: content.length, usedAt: Date.now() };
    this.#entries.set(hash, entry);
    return entry;
  }
}
