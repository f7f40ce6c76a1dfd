import { createHash } from "node:crypto";
import { readdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { FileHashes } from "../../src/install/index.js";
import { scratchDirectory } from "../support/scratch-directory.js";

/** Always of the same size and date. Gives its hash. */
async function writeLarge(path, letter) {
  const content = letter.repeat(1 << 20);
  writeFileSync(path, content);
  utimesSync(path, 1000, 1000);
  // A file that has only just changed is not cached.
  await sleep(50);
  return createHash("sha256").update(content).digest("hex");
}

test("a large file is hashed once, until it changes", async () => {
  const [path, cache] = [join(scratchDirectory(), "binary"), scratchDirectory()];
  const first = await writeLarge(path, "a");
  const hashes = new FileHashes(cache);
  expect(await hashes.sha256(path)).toBe(first);

  // A record that no hashing would give shows where each answer comes from.
  const record = join(cache, "hashes-v1", readdirSync(join(cache, "hashes-v1"))[0]);
  writeFileSync(record, readFileSync(record, "utf8").replace(first, "0".repeat(64)));
  expect([await hashes.sha256(path), await new FileHashes(cache).sha256(path)]).toEqual([first, "0".repeat(64)]);

  const second = await writeLarge(path, "b");
  expect([await new FileHashes(cache).sha256(path), await hashes.sha256(path)]).toEqual([second, second]);
  writeFileSync(record, readFileSync(record).subarray(0, -1));
  expect(await new FileHashes(cache).sha256(path)).toBe(second);
});

test("a cache that cannot be written does no harm", async () => {
  const path = join(scratchDirectory(), "binary");
  const hash = await writeLarge(path, "a");
  expect(await new FileHashes(path).sha256(path)).toBe(hash);
});
