import { statSync } from "node:fs";
import type { Environment, ProviderBinary } from "../processes.js";
import type { PluginProcess } from "./plugin-process.js";

export interface SpareLimits {
  /** How many may wait, of all providers together. */
  readonly spares: number;
  /** How long each waits. */
  readonly spareIdleMs: number;
}

const MAX_TIMER_MS = 2 ** 31 - 1;

interface Spare {
  readonly key: string;
  readonly plugin: PluginProcess;
  readonly expiry: NodeJS.Timeout;
}

/** Processes that were started ahead of need, and that no run has touched. One that is taken never comes back. */
export class Spares {
  /** The oldest is first. */
  private readonly waiting = new Set<Spare>();
  private readonly dismissed = new Set<Promise<void>>();
  private closed = false;

  constructor(private readonly limits: SpareLimits) {}

  /** It may still be starting. */
  take(key: string): PluginProcess | undefined {
    const [spare] = this.matching(key);
    if (spare) this.remove(spare);
    return spare?.plugin;
  }

  /** Starts processes until that many wait under the key, in place of the oldest others if need be. */
  fill(key: string, wanted: number, start: () => PluginProcess): void {
    if (this.closed) return;
    for (let count = this.matching(key).length; count < Math.min(wanted, this.limits.spares); count++) {
      const plugin = start();
      const oldest = [...this.waiting].find((other) => other.key !== key);
      if (oldest && this.waiting.size >= this.limits.spares) this.dismiss(oldest);
      const idleMs = Math.min(this.limits.spareIdleMs, MAX_TIMER_MS);
      const spare: Spare = { key, plugin, expiry: setTimeout(() => this.dismiss(spare), idleMs) };
      this.waiting.add(spare);
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const spare of this.waiting) this.dismiss(spare);
    await Promise.all(this.dismissed);
  }

  private matching(key: string): Spare[] {
    for (const spare of this.waiting) if (!spare.plugin.isAlive) this.remove(spare);
    return [...this.waiting].filter((spare) => spare.key === key);
  }

  private dismiss(spare: Spare): void {
    this.remove(spare);
    const ending = spare.plugin.kill("no run needed it");
    this.dismissed.add(ending);
    void ending.then(() => this.dismissed.delete(ending));
  }

  private remove(spare: Spare): void {
    clearTimeout(spare.expiry);
    this.waiting.delete(spare);
  }
}

/** All that a process depends on until a run calls it. It holds the caller's secrets: never log it. */
export function spareKey(binary: ProviderBinary, directory: string, environment: Environment): string {
  const variables = Object.entries(environment).sort(([a], [b]) => (a < b ? -1 : 1));
  return JSON.stringify([binary.source, binary.executable, binary.hash, directory, inodeOf(directory), variables]);
}

/** A process stays in a directory that has been moved or removed, whatever takes its name. */
function inodeOf(directory: string): string | undefined {
  try {
    const { dev, ino } = statSync(directory, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}
