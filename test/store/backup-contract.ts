// What backups must do with every kind of store. LMDB is at the other end.

import { readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test, vi } from "vitest";
import { backUp, restore, storeKey } from "../../src/store/index.js";
import { scratchDirectory } from "../support/scratch-directory.js";
import { allOf, keyFileOf, numbered, opened, slot, textAt } from "./support.js";

const newPath = () => join(scratchDirectory(), "backup");

async function backupOf(changes, keyFile?) {
  const [place, path] = [{ directory: scratchDirectory() }, newPath()];
  await (await opened(place, keyFile)).write({ changes });
  await backUp(place, path);
  return path;
}

export function backupContract(newPlace) {
  test("a backup is of one moment, while others write, and no lease survives it", async () => {
    const [place, path, copy] = [await newPlace(), newPath(), { directory: scratchDirectory() }];
    const store = await opened(place);
    const lease = await store.beginLease();
    const ends = (count) => [slot(storeKey("a"), `${count}`), slot(storeKey("z"), `${count}`)];
    await store.write({ changes: [...numbered(3500), ...ends(0)] });

    let summary: unknown;
    const backing = backUp(place, path).then((result) => (summary = result));
    for (let count = 1; !summary; count++) await Promise.race([store.write({ changes: ends(count) }), backing]);
    expect(summary).toMatchObject({ records: 3503, isEncrypted: false });
    expect([statSync(path).mode & 0o777, readdirSync(dirname(path))]).toEqual([0o600, ["backup"]]);

    await restore(copy, path);
    const restored = await opened(copy);
    expect(await allOf(restored)).toEqual(numbered(3500));
    expect(await textAt(restored, storeKey("a"))).toBe(await textAt(restored, storeKey("z")));
    expect(await restored.isLeaseHeld(lease)).toBe(false);
  });

  test("an encrypted store stays so, though the new one was started with another key", async () => {
    const [place, keyFile] = [await newPlace(), keyFileOf()];
    const path = await backupOf(numbered(3), keyFile);
    expect(readFileSync(path).includes("secret")).toBe(false);
    await (await opened(place, keyFileOf())).close();
    expect(await restore(place, path)).toMatchObject({ isEncrypted: true });
    expect(await allOf(await opened(place, keyFile))).toEqual(numbered(3));
    await expect(opened(place).then(allOf)).rejects.toThrow(/is encrypted/);
  });

  test("a store that has records is not restored into", async () => {
    const place = await newPlace();
    const store = await opened(place);
    await store.write({ changes: [slot("a", "1")] });
    await expect(restore(place, await backupOf(numbered(1)))).rejects.toThrow(/is not empty/);
    expect([await textAt(store, "a"), await allOf(store)]).toEqual(["1", []]);
  });

  test("a file with any byte changed, lost or added leaves the store untouched", async () => {
    const [place, path] = [await newPlace(), await backupOf(numbered(1))];
    const whole = readFileSync(path);
    const damaged = [...whole.keys()].flatMap((at) => [
      whole.subarray(0, at),
      whole.map((byte, index) => (index === at ? byte ^ 0x40 : byte)),
    ]);
    for (const bytes of [...damaged, Buffer.concat([whole, Buffer.of(0)])]) {
      writeFileSync(path, bytes);
      await expect(restore(place, path)).rejects.toThrow(/is damaged or cut short|is not a backup/);
    }
    expect(await allOf(await opened(place), "")).toEqual([slot(storeKey("format"), "1")]);
  });

  test("after a restore that stopped half way, the store is refused until another has ended", async () => {
    const place = await newPlace();
    const store = await opened(place);
    await store.check();
    const large = Array.from({ length: 8 }, (_, n) => ({ key: storeKey("large", n), value: Buffer.alloc(4 << 20) }));
    const path = await backupOf(large);
    const restoring = restore(place, path).catch((thrown) => thrown.message);
    await vi.waitFor(() => expect(store.get("a")).rejects.toThrow(), { interval: 1, timeout: 30_000 });
    truncateSync(path, 30 << 20);
    expect(await restoring).toMatch(/cut short/);

    await expect(store.get("a")).rejects.toThrow(/holds part of a backup/);
    await expect(opened(place, keyFileOf())).rejects.toThrow(/holds part of a backup/);
    await expect(backUp(place, newPath())).rejects.toThrow(/holds part of a backup/);
    await restore(place, await backupOf(numbered(2)));
    expect(await allOf(store, "")).toEqual([slot(storeKey("format"), "1"), ...numbered(2)]);
  });
}
