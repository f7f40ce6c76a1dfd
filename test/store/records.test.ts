import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { LmdbStore, lastNumberOf, pagesOf, removeRange, storeKey } from "../../src/store/index.js";

let directory: string;
let store: LmdbStore;

beforeEach(() => {
  directory = mkdtempSync(join(tmpdir(), "furrow-store-"));
  store = new LmdbStore(directory);
});

afterEach(async () => {
  await store.close();
  rmSync(directory, { recursive: true });
});

const slot = (key, text?) => ({ key, value: text === undefined ? undefined : Buffer.from(text) });
const texts = async (range) => (await store.range({ limit: 100, ...range })).map(({ value }) => value.toString());

test("ranges follow the order of the keys' parts, in both directions", async () => {
  const keys = [["a"], ["b"], ["b", 2], ["b", 10], ["b\0"], ["b-"], ["c"]];
  await store.write({ changes: keys.map((parts) => slot(storeKey(...parts), parts.join())).reverse() });
  const prefix = storeKey("b");

  expect(await texts({ prefix: "" })).toEqual([...keys.map(String), "1"]);
  expect(await texts({ prefix })).toEqual(["b", "b,2", "b,10"]);
  expect(await texts({ prefix, reverse: true })).toEqual(["b,10", "b,2", "b"]);
  expect(await texts({ prefix, after: storeKey("b", 2) })).toEqual(["b,10"]);
  expect(await texts({ prefix, after: storeKey("b", 3), reverse: true, limit: 1 })).toEqual(["b,2"]);
  expect(await texts({ prefix, after: storeKey("0"), maxBytes: 2 })).toEqual(["b", "b,2"]);
  expect(await texts({ prefix, after: storeKey("z") })).toEqual([]);
  expect(lastNumberOf(storeKey("b", 10))).toBe(10);
});

test("of two writers with the same condition, one wins", async () => {
  const claim = (name) => store.write({ conditions: [slot("k")], changes: [slot("k", name), slot(name, "")] });
  expect(await Promise.all([claim("x"), claim("y")])).toEqual([true, false]);
  expect(await store.get("x")).toHaveLength(0);
  expect(await store.get("y")).toBeUndefined();
  expect(await store.write({ conditions: [slot("k", "y")], changes: [slot("k")] })).toBe(false);
  expect(await store.write({ conditions: [slot("k", "x")], changes: [slot("k")] })).toBe(true);
  expect(await store.get("k")).toBeUndefined();
});

test("a batch that fails leaves nothing", async () => {
  await expect(store.write({ changes: [slot("a", "1"), slot("k".repeat(3000), "2")] })).rejects.toThrow(/longer/);
  expect(await store.get("a")).toBeUndefined();
});

test("parts of any length stay apart", async () => {
  const long = "😀".repeat(5000);
  await store.write({ changes: ["1", "2"].map((end) => slot(storeKey(long, long, long, long + end), end)) });
  expect((await texts({ prefix: storeKey(long) })).sort()).toEqual(["1", "2"]);
});

test("long ranges are read and removed in pages", async () => {
  const numbers = Array.from({ length: 2500 }, (_, n) => n);
  await store.write({ changes: numbers.map((n) => slot(storeKey("n", n), `${n}`)) });
  const read: number[] = [];
  for await (const page of pagesOf(store, { prefix: storeKey("n") })) read.push(...page.map(({ value }) => +value));
  expect(read).toEqual(numbers);
  await removeRange(store, storeKey("n"));
  expect(await texts({ prefix: storeKey("n") })).toEqual([]);
});

test("another user of the store sees a lease until it ends", async () => {
  const other = new LmdbStore(directory);
  const [first, second] = [await other.beginLease(), await other.beginLease()];
  await other.endLease(first);
  expect([await store.isLeaseHeld(first), await store.isLeaseHeld(second)]).toEqual([false, true]);
  await other.close();
  expect(await store.isLeaseHeld(second)).toBe(false);
});

test("a store that a later release has migrated is neither read nor written", async () => {
  await store.write({ changes: [slot(storeKey("format"), "2")] });
  await expect(store.get("a")).rejects.toThrow(/format 2, from a later release.*Upgrade Furrow/);
  await expect(store.write({ changes: [slot("a", "1")] })).rejects.toThrow(/later release/);
});
