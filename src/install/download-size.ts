import { lstat, readdir } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { MEGABYTE } from "../limits/index.js";
import type { Site } from "./project.js";

type Bounded = Pick<Site, "maxDownloadMb">;

const WATCH_INTERVAL_MS = 250;
/** What an entry takes on disk at least, so that countless empty ones count too. */
const BLOCK_BYTES = 4096;

/** The error's message is for users. */
export function checkDownloadSize({ maxDownloadMb: most }: Bounded, bytes: number): void {
  if (most === undefined || bytes <= most * MEGABYTE) return;
  const rule = `A download or a clone can be at most ${most.toLocaleString("en-US")} MB`;
  throw new Error(`${rule}. The daemon's -max-download-mb sets this limit.`);
}

/** For a program that fills a directory by itself. Its signal aborts soon after that has gone past the limit. */
export async function watchingSize(
  directory: string,
  site: Bounded & { readonly signal: AbortSignal | undefined },
  fill: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const ending = new AbortController();
  const watch = async (): Promise<void> => {
    while (await sleep(WATCH_INTERVAL_MS, true, { signal: ending.signal }).catch(() => false)) {
      await checkDirectory(directory, site);
    }
  };
  const signal = AbortSignal.any(site.signal ? [site.signal, ending.signal] : [ending.signal]);
  const outcomes = await Promise.allSettled([watch(), fill(signal)].map((work) => work.finally(() => ending.abort())));
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  await checkDirectory(directory, site);
}

/** Names stay bytes, since they need not be text. Entries may come and go meanwhile. */
async function checkDirectory(top: string, site: Bounded): Promise<void> {
  const directories = [Buffer.from(top)];
  let bytes = 0;
  for (const directory of directories) {
    const names = await readdir(directory, "buffer").catch(() => []);
    for (const path of names.map((name) => Buffer.concat([directory, Buffer.from("/"), name]))) {
      const status = await lstat(path).catch(() => undefined);
      if (status?.isDirectory()) directories.push(path);
      bytes += Math.max(status?.size ?? 0, BLOCK_BYTES);
      checkDownloadSize(site, bytes);
    }
  }
}
