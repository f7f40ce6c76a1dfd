import { randomUUID } from "node:crypto";
import { closeSync, mkdirSync, openSync, readdirSync, rmSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

interface NativeLocks {
  tryLock(descriptor: number, options?: { readonly shared: boolean }): boolean;
}

/** A younger file may be about to be locked. */
const SWEEP_AGE_MS = 60_000;

/** Leases among the processes of one machine. Each is a locked file, which the system unlocks when its holder dies. */
export class FileLeases {
  readonly #directory: string;
  readonly #native: NativeLocks = createRequire(import.meta.url)("fs-native-extensions");
  readonly #descriptors = new Map<string, number>();

  constructor(directory: string) {
    this.#directory = directory;
    mkdirSync(directory, { recursive: true });
    for (const id of readdirSync(directory)) {
      const made = statSync(this.#pathOf(id), { throwIfNoEntry: false })?.mtimeMs ?? 0;
      if (Date.now() - made > SWEEP_AGE_MS && !this.isHeld(id)) rmSync(this.#pathOf(id), { force: true });
    }
  }

  begin(): string {
    const id = randomUUID();
    const descriptor = openSync(this.#pathOf(id), "wx");
    this.#descriptors.set(id, descriptor);
    if (this.#native.tryLock(descriptor)) return id;
    this.end(id);
    throw new Error(`a new file in ${this.#directory} cannot be locked`);
  }

  end(id: string): void {
    const descriptor = this.#descriptors.get(id);
    if (descriptor === undefined) return;
    this.#descriptors.delete(id);
    try {
      rmSync(this.#pathOf(id), { force: true });
    } finally {
      closeSync(descriptor);
    }
  }

  endAll(): void {
    for (const id of this.#descriptors.keys()) this.end(id);
  }

  isHeld(id: string): boolean {
    if (this.#descriptors.has(id)) return true;
    let descriptor: number | undefined;
    try {
      descriptor = openSync(this.#pathOf(id), "r");
      // Shared, so that two who ask at once do not take each other for the holder.
      return !this.#native.tryLock(descriptor, { shared: true });
    } catch (thrown) {
      if (thrown instanceof Error && "code" in thrown && thrown.code === "ENOENT") return false;
      throw thrown;
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }

  #pathOf(id: string): string {
    return join(this.#directory, encodeURIComponent(id));
  }
}
