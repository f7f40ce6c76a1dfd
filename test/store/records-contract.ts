// What every kind of store must do.

import { randomBytes } from "node:crypto";
import { beforeEach, expect, test } from "vitest";
import { lastNumberOf, type OpenStore, pagesOf, removeRange, storeKey } from "../../src/store/index.js";
import { opened, slot, textAt } from "./support.js";

/** `newPlace` gives an empty store's. */
export function recordsContract(newPlace, newKeyFile = () => undefined) {
  let store: OpenStore;
  let other: OpenStore;

  beforeEach(async () => {
    const [place, keyFile] = [await newPlace(), newKeyFile()];
    [store, other] = await Promise.all([opened(place, keyFile), opened(place, keyFile)]);
  });

  const texts = async (range) => (await store.range({ limit: 100, ...range })).map(({ value }) => value.toString());

  test("ranges follow the order of the keys' parts, in both directions", async () => {
    const keys = [["a"], ["b"], ["b", 2], ["b", 10], ["b\0"], ["b-"], ["c"], ["\uffff"], ["😀"]];
    await store.write({ changes: keys.map((parts) => slot(storeKey("0", ...parts), parts.join())).reverse() });
    const prefix = storeKey("0", "b");

    expect(await texts({ prefix: storeKey("0") })).toEqual(keys.map(String));
    expect(await texts({ prefix: "", limit: 2 })).toEqual(["a", "b"]);
    expect(await texts({ prefix })).toEqual(["b", "b,2", "b,10"]);
    expect(await texts({ prefix, reverse: true })).toEqual(["b,10", "b,2", "b"]);
    expect(await texts({ prefix, after: prefix })).toEqual(["b,2", "b,10"]);
    expect(await texts({ prefix, after: prefix + storeKey(2) })).toEqual(["b,10"]);
    expect(await texts({ prefix, after: prefix + storeKey(2), reverse: true })).toEqual(["b"]);
    expect(await texts({ prefix, after: prefix + storeKey(3), reverse: true, limit: 1 })).toEqual(["b,2"]);
    expect(await texts({ prefix, after: storeKey("0"), maxBytes: 1 })).toEqual(["b"]);
    expect(await texts({ prefix, after: storeKey("z") })).toEqual([]);
    expect(await texts({ prefix, after: storeKey("z"), reverse: true, limit: 1 })).toEqual(["b,10"]);
    expect(await store.get(storeKey("0"))).toBeUndefined();
    expect(lastNumberOf(storeKey("b", 10))).toBe(10);
  });

  test("large values are kept whole, and a page ends once it has enough bytes", async () => {
    const values = [1, 2, 3].map(() => randomBytes(1 << 20));
    await store.write({ changes: values.map((value, n) => ({ key: storeKey("n", n), value })) });
    const page = await other.range({ prefix: storeKey("n"), limit: 10, maxBytes: 1.5 * 2 ** 20 });
    expect(page.map(({ value }, n) => values[n].equals(value))).toEqual([true, true]);
  });

  test("of two writers with the same condition, one wins", async () => {
    const claim = (by, name) => by.write({ conditions: [slot("k")], changes: [slot("k", name), slot(name, "")] });
    const [winner, loser] = (await Promise.all([claim(store, "x"), claim(other, "y")]))[0] ? "xy" : "yx";
    expect(await store.get(winner)).toHaveLength(0);
    expect(await store.get(loser)).toBeUndefined();
    expect(await store.write({ conditions: [slot("k", loser)], changes: [slot("a", "1"), slot("k")] })).toBe(false);
    expect(await store.write({ conditions: [slot("k", winner)], changes: [slot("k")] })).toBe(true);
    expect([await store.get("a"), await store.get("k")]).toEqual([undefined, undefined]);
  });

  test("conditions are about what was there before, and the last change of a key counts", async () => {
    const changes = [slot("a", "1"), slot("a", ""), slot("b", "1"), slot("b")];
    expect(await store.write({ conditions: [slot("a"), slot("a"), slot("c")], changes })).toBe(true);
    expect(await Promise.all(["a", "b", "c"].map((key) => textAt(store, key)))).toEqual(["", undefined, undefined]);
    expect(await store.write({ conditions: [slot("a")], changes: [] })).toBe(false);
    expect(await store.write({ conditions: [slot("a"), slot("a", "")], changes: [] })).toBe(false);
    expect(await store.write({ conditions: [slot("a", "")], changes: [] })).toBe(true);
    expect(await store.write({ changes: [] })).toBe(true);
  });

  test("of two writers who each need the other's key to be as it was, one wins", async () => {
    for (const before of [undefined, "old"]) {
      const races = Array.from({ length: 40 }, async (_, n) => {
        const [a, b] = [storeKey("a", n), storeKey("b", n)];
        await store.write({ changes: [slot(a, before), slot(b, before)] });
        const write = (by, checked, set) => by.write({ conditions: [slot(checked, before)], changes: [slot(set, "")] });
        return (await Promise.all([write(store, a, b), write(other, b, a)])).sort();
      });
      expect(await Promise.all(races)).toEqual(races.map(() => [false, true]));
    }
  });

  test("batches over the same keys, in any order, take effect one after the other", async () => {
    const keys = Array.from({ length: 30 }, (_, n) => storeKey("n", n));
    const writers = [store, other, store, other].map(async (by, n) => {
      for (let round = 0; round < 10; round++) {
        const changes = keys.map((key) => slot(key, (round + n) % 3 ? `${n}.${round}` : undefined));
        await by.write({ changes: n % 2 ? changes : changes.reverse() });
        const seen = await texts({ prefix: storeKey("n") });
        expect(seen).toEqual(seen.length > 0 ? keys.map(() => seen[0]) : []);
      }
    });
    await Promise.all(writers);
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
    const [first, second] = [await other.beginLease(), await other.beginLease()];
    await other.endLease(first);
    expect([await store.isLeaseHeld(first), await store.isLeaseHeld(second)]).toEqual([false, true]);
    await other.close();
    expect([await store.isLeaseHeld(second), await store.isLeaseHeld("never begun")]).toEqual([false, false]);
  });

  test("a lease fences a write", async () => {
    const lease = await store.beginLease();
    expect(await other.write({ lease, changes: [slot("k", "1")] })).toBe(true);
    await store.endLease(lease);
    expect(await store.write({ lease, changes: [slot("k", "2")] })).toBe(false);
    expect(await store.write({ lease, conditions: [slot("k", "1")], changes: [slot("k", "2")] })).toBe(false);
    expect(await textAt(store, "k")).toBe("1");
  });

  test("closing waits for the writes under way, and refuses more", async () => {
    await store.check();
    const written = store.write({ changes: [slot("k", "1")] });
    await store.close();
    expect([await written, await textAt(other, "k")]).toEqual([true, "1"]);
    await expect(store.check()).rejects.toThrow(/closed/);
    await expect(store.get("k")).rejects.toThrow(/closed/);
  });

  test("a store that a later release has migrated is neither read nor written", async () => {
    await other.write({ changes: [slot(storeKey("format"), "2")] });
    await expect(store.get("a")).rejects.toThrow(/format 2, from a later release.*Upgrade Furrow/);
    await expect(store.write({ changes: [slot("a", "1")] })).rejects.toThrow(/later release/);
    await expect(store.check()).rejects.toThrow(/later release/);
  });
}
