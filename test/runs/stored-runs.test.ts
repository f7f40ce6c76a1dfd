import { expect, onTestFinished, test } from "vitest";
import { RunRegistry } from "../../src/runs/index.js";
import { LmdbStore, StoreError } from "../../src/store/index.js";
import { all } from "../server/support.js";
import { scratchDirectory } from "../support/scratch-directory.js";

const KEEP_ALL = { ageMs: Number.POSITIVE_INFINITY, runs: 100, bytes: 1000 };
const NEVER = new AbortController().signal;

/** A run as format 1 stores it, which every later release must read. */
function formatOne(id, endedAt, version = 1) {
  const record = `{"version":${version},"id":"${id}","owner":"local","requestId":"for ${id}","kind":"apply","directory":"/d","mode":"destroy","startedAt":1,"lastSequence":3,"logBytes":6,"lease":"l","end":{"at":${endedAt},"outcome":"succeeded"}}`;
  return [
    [`run\0${id}\0`, record],
    [`run-request\0local\0for ${id}\0`, id],
    [`run-events\0${id}\u00000000000000000003\0`, "\0\0\0\x01events"],
    [`run-cancels\0${id}\0`, "\x01"],
  ].map(([key, value]) => ({ key, value: Buffer.from(value) }));
}

async function registryWith(changes, retention = KEEP_ALL) {
  const store = new LmdbStore(scratchDirectory());
  await store.write({ changes });
  const registry = new RunRegistry(store, { retention, conclude: async () => [], onSweepFailure: expect.unreachable });
  onTestFinished(() => registry.close().then(() => store.close()));
  return { store, registry };
}

test("a run in format 1 is found by its request id, by its owner alone", async () => {
  const { registry } = await registryWith(formatOne("a", 2));
  const run = await registry.start({ owner: "local", requestId: "for a", kind: "apply" }, expect.unreachable);
  expect(run.record).toMatchObject({ id: "a", mode: "destroy", end: { at: 2, outcome: "succeeded" } });
  expect(await run.read(1, NEVER)).toEqual([{ first: 1, last: 3, bytes: Buffer.from("events") }]);
  expect([await registry.find("other", "a"), await all(registry.newestFirst("other"))]).toEqual([undefined, []]);
});

test("a run of a later format is refused, and its request is not run again", async () => {
  const { registry } = await registryWith(formatOne("a", 2, 2));
  const starting = registry.start({ owner: "local", requestId: "for a", kind: "apply" }, expect.unreachable);
  await expect(starting).rejects.toThrow(/later release/);
  expect(await all(registry.newestFirst("local"))).toEqual([]);
});

test.each([
  [{ runs: 3 }, "bcd"],
  [{ bytes: 12 }, "cd"],
  [{ ageMs: 150_000 }, "cd"],
  [{ runs: 0 }, "d"],
])("under %o, all of the older runs goes, but for one that has just ended", async (limit, kept) => {
  const runs = [..."abcd"].flatMap((id, i) => formatOne(id, Date.now() - (3 - i) * 100_000));
  const { store } = await registryWith(runs, { ...KEEP_ALL, ...limit });
  const keys = async () => (await store.range({ prefix: "run", limit: 100 })).map(({ key }) => key).sort();
  await expect.poll(keys).toEqual([...kept].flatMap((id) => formatOne(id, 0).map(({ key }) => key)).sort());
});

test("when the store fails, an apply is cancelled, and its readers still get every event", async () => {
  const { store, registry } = await registryWith([]);
  let wasCancelled;
  const run = await registry.start({ owner: "local", requestId: "", kind: "apply" }, () => ({
    directory: "",
    opening: () => Buffer.from("1"),
    async perform({ log, cancelled }) {
      store.write = () => Promise.reject(new StoreError("The disk is full."));
      log.append(Buffer.from("2"), 2);
      await log.flush();
      wasCancelled = cancelled.aborted;
      log.update({ end: { at: 1, outcome: "failed" } });
      log.append(Buffer.from("3"), 3);
    },
  }));
  await run.performed;
  const chunks = [...(await run.read(0, NEVER)), ...(await run.read(1, NEVER)), ...(await run.read(3, NEVER))];
  expect([wasCancelled, chunks.map(({ bytes }) => String(bytes))]).toEqual([true, ["1", "2", "3"]]);
  expect(await all(registry.newestFirst("local"))).toHaveLength(1);
  delete store.write;
  expect((await registry.find("local", run.record.id)).record.end.outcome).toBe("interrupted");
});
