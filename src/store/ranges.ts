import { FORMAT_KEY, KEYRING_KEY } from "./format.js";
import type { KeyRange, Slot, Store, StoreRecord } from "./store.js";

/** Small enough that the main thread is never kept for long. */
const PAGE_RECORDS = 1000;
const PAGE_BYTES = 4 << 20;

/** A whole range, page by page. Each page is of its own moment. */
export async function* pagesOf(
  store: Pick<Store, "range">,
  range: Omit<KeyRange, "limit">,
): AsyncGenerator<StoreRecord[]> {
  for (let { after } = range; ; ) {
    const page = await store.range({ maxBytes: PAGE_BYTES, ...range, after, limit: PAGE_RECORDS });
    if (page.length === 0) return;
    after = page.at(-1)?.key;
    yield page;
  }
}

/** Whether it has no records but those about itself. */
export async function isEmpty(store: Store): Promise<boolean> {
  const own = [FORMAT_KEY, KEYRING_KEY];
  return (await store.range({ prefix: "", limit: own.length + 1 })).every(({ key }) => own.includes(key));
}

/** Removes a range in several batches, so not all at once. False if it stopped because a condition did not hold. */
export async function removeRange(store: Store, prefix: string, conditions?: readonly Slot[]): Promise<boolean> {
  for await (const page of pagesOf(store, { prefix })) {
    const changes = removalsOf(page);
    if (!(await store.write({ conditions, changes }))) return false;
  }
  return true;
}

/** The changes that remove these records. */
export function removalsOf(records: readonly Pick<Slot, "key">[]): Slot[] {
  return records.map(({ key }) => ({ key, value: undefined }));
}
