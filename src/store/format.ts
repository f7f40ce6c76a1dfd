import { storeKey } from "./keys.js";
import { STORE_FORMAT_VERSION, StoreError, type StoreRecord } from "./store.js";

/** Every store has this record. */
export const FORMAT_RECORD: StoreRecord = {
  key: storeKey("format"),
  value: new TextEncoder().encode(String(STORE_FORMAT_VERSION)),
};

/** Throws unless this release can use a store that has this value in its format record. */
export function checkFormat(stored: Uint8Array | undefined, location: string): void {
  if (stored && Buffer.compare(stored, FORMAT_RECORD.value) === 0) return;
  const version = Number(stored && Buffer.from(stored).toString());
  throw new StoreError(
    version > STORE_FORMAT_VERSION
      ? `The store in ${location} is in format ${version}, from a later release, and this release reads format ` +
          `${STORE_FORMAT_VERSION}. Upgrade Furrow to use it.`
      : `The store in ${location} has no format version, so it is damaged or is not Furrow's.`,
  );
}
