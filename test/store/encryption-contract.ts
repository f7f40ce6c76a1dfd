// What encryption must do over every kind of store.

import { expect, test } from "vitest";
import { ENCRYPTED, PLAIN } from "../../src/store/format.js";
import { newKey, rotate, storeKey } from "../../src/store/index.js";
import { withBaseStore } from "../../src/store/open.js";
import { allOf, keyFileOf, numbered, opened, slot, textAt } from "./support.js";

/** Reads and writes values as they are stored. */
const raw = (place, work) => withBaseStore(place, [PLAIN, ENCRYPTED], work);
const inClear = async (place) => (await raw(place, allOf)).filter(({ value }) => value.includes("secret"));

export function encryptionContract(newPlace) {
  test("a value cannot be read, changed, moved or replaced by a plain one", async () => {
    const place = await newPlace();
    const store = await opened(place, keyFileOf());
    await store.write({ changes: [slot("a", "secret"), slot("b", "secret")] });
    const [a, b] = await raw(place, (base) => Promise.all([base.get("a"), base.get("b")]));
    expect([a.includes("secret"), a.equals(b)]).toEqual([false, false]);

    const flipped = [0, 1, 9, 17, 41, a.length - 1].map((at) => a.map((byte, index) => (index === at ? ~byte : byte)));
    for (const value of [b, a.subarray(0, -1), a.subarray(0, 20), Buffer.from("secret"), Buffer.of(), ...flipped]) {
      await raw(place, (base) => base.write({ changes: [{ key: "a", value }] }));
      await expect(store.get("a")).rejects.toThrow(/The record "a" .* (cannot be decrypted|is not encrypted)/);
    }
  });

  test("whoever has no keys or the wrong ones is refused, even if it was there first", async () => {
    const [place, key] = [await newPlace(), newKey()];
    const keyless = await opened(place);
    await keyless.write({ changes: [slot("a", "1")] });
    await opened(place, keyFileOf([key]));

    const refusal = /is encrypted, and no keys are given/;
    await expect(keyless.get("a")).rejects.toThrow(refusal);
    await expect(keyless.write({ changes: [slot("a", "2")] })).rejects.toThrow(refusal);
    await expect(keyless.check()).rejects.toThrow(refusal);
    await expect(opened(place, keyFileOf())).rejects.toThrow(`needs the key ${key.id}, which is not in`);
    expect(await textAt(await opened(place, keyFileOf([key])), "a")).toBe("1");
  });

  test("plain records serve until a rotation has encrypted them, and no longer", async () => {
    const [place, keyFile] = [await newPlace(), keyFileOf()];
    // The last begins as an encrypted value does.
    const records = [...numbered(450), { key: storeKey("n", 450), value: Buffer.alloc(100, 1) }];
    await (await opened(place)).write({ changes: records });
    const store = await opened(place, keyFile);
    expect(await allOf(store)).toEqual(records);
    expect(await store.write({ conditions: [slot(records[0].key, "other")], changes: [] })).toBe(false);
    expect(await store.write({ conditions: records.slice(0, 2), changes: [records[0]] })).toBe(true);
    expect(await inClear(place)).toHaveLength(449);

    expect(await rotate(place, keyFile)).toMatchObject({ rewritten: 450, unused: [] });
    expect(await inClear(place)).toEqual([]);
    await raw(place, (base) => base.write({ changes: [slot("planted", "x")] }));
    await expect(store.get("planted")).rejects.toThrow(/is not encrypted/);
    await expect(rotate(place, keyFile)).rejects.toThrow(/is not encrypted/);
    expect(await allOf(store)).toEqual(records);
  });

  test("rotations under running daemons break no condition and lose no write", async () => {
    const [place, keys] = [await newPlace(), [newKey()]];
    const keyFile = keyFileOf(keys);
    const daemons = [await opened(place, keyFile), await opened(place, keyFile)];
    const claim = slot(storeKey("claim"), "mine");
    await daemons[0].write({ changes: [claim, ...numbered(500)] });

    let isRotating = true;
    const counting = daemons.map(async (store, n) => {
      const [key, lease] = [storeKey("count", n), await store.beginLease()];
      let count = 0;
      for (; isRotating; count++) {
        const conditions = [claim, slot(key, count > 0 ? `${count}` : undefined)];
        expect(await store.write({ lease, conditions, changes: [slot(key, `${count + 1}`)] })).toBe(true);
      }
      return `${count}`;
    });
    for (let round = 0; round < 3; round++) {
      const key = newKey();
      expect(await rotate(place, keyFileOf([key, ...keys], keyFile))).toMatchObject({ unused: [keys[0].id] });
      keyFileOf([key], keyFile);
      keys[0] = key;
    }
    isRotating = false;

    const counts = await Promise.all(counting);
    const later = await opened(place, keyFile);
    expect((await allOf(later, storeKey("count"))).map(({ value }) => `${value}`)).toEqual(counts);
    expect(await allOf(later)).toEqual(numbered(500));
  });

  test("a key is needed until a rotation has ended, and an outdated file does not bring it back", async () => {
    const [place, old, next] = [await newPlace(), newKey(), newKey()];
    const behindFile = keyFileOf([old]);
    const behind = await opened(place, behindFile);
    await behind.write({ changes: [slot("a", "1")] });
    await (await opened(place, keyFileOf([next, old]))).write({ changes: [slot("b", "2")] });
    await expect(opened(place, keyFileOf([next]))).rejects.toThrow(`needs the key ${old.id}`);
    await expect(behind.write({ changes: [slot("c", "3")] })).rejects.toThrow(`needs the key ${next.id}`);
    await expect(behind.check()).rejects.toThrow(`needs the key ${next.id}`);

    expect(await rotate(place, keyFileOf([next, old]))).toMatchObject({ key: next.id, rewritten: 1 });
    keyFileOf([old, next], behindFile);
    await behind.write({ changes: [slot("c", "3")] });
    await (await opened(place, behindFile)).write({ changes: [slot("d", "4")] });
    const store = await opened(place, keyFileOf([next]));
    expect(await Promise.all([..."abcd"].map((key) => textAt(store, key)))).toEqual([..."1234"]);
  });

  test("a rotation that stopped goes on with what is left", async () => {
    const [place, old] = [await newPlace(), newKey()];
    await (await opened(place, keyFileOf([old]))).write({ changes: numbered(300) });
    const key = storeKey("n", 299);
    const whole = await raw(place, (base) => base.get(key));
    const put = (value) => raw(place, (base) => base.write({ changes: [{ key, value }] }));
    const keyFile = keyFileOf([newKey(), old]);
    await put(whole.subarray(0, -1));
    await expect(rotate(place, keyFile)).rejects.toThrow(/cannot be decrypted/);
    await put(whole);
    expect((await rotate(place, keyFile)).rewritten).toBeLessThan(300);
    expect(await allOf(await opened(place, keyFile))).toEqual(numbered(300));
  });
}
