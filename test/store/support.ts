import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { newKey, openStoreAt, pagesOf, storeKey } from "../../src/store/index.js";
import { scratchDirectory } from "../support/scratch-directory.js";

export const slot = (key, text?) => ({ key, value: text === undefined ? undefined : Buffer.from(text) });
export const textAt = async (store, key) => (await store.get(key))?.toString();

/** It is closed when the test ends. */
export async function opened(place, keyFile?) {
  const store = await openStoreAt(place, keyFile);
  onTestFinished(() => store.close());
  return store;
}

export function keyFileOf(keys = [newKey()], path = join(scratchDirectory(), "keys")) {
  writeFileSync(path, keys.map(({ line }) => line).join(""));
  return path;
}

/** The records `n 0`, `n 1` and so on. */
export const numbered = (count) => Array.from({ length: count }, (_, n) => slot(storeKey("n", n), `secret ${n}`));

export async function allOf(store, prefix = storeKey("n")) {
  const records = [];
  for await (const page of pagesOf(store, { prefix })) records.push(...page);
  return records;
}
