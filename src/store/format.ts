import { storeKey } from "./keys.js";
import { STORE_FORMAT_VERSION, StoreError, type StoreRecord } from "./store.js";

// Every store has a format record. Each read and write checks it, since it can change under a running daemon.

export const FORMAT_KEY = storeKey("format");
/** An encrypted store says here which keys it uses. */
export const KEYRING_KEY = storeKey("encryption");
/** Names the restore that is filling the store. */
export const RESTORE_KEY = storeKey("restore");

export const PLAIN = `${STORE_FORMAT_VERSION}` as const;
export const ENCRYPTED = `${STORE_FORMAT_VERSION} encrypted` as const;
/** A restore has begun and not ended. */
export const RESTORING = `${STORE_FORMAT_VERSION} restoring` as const;

export type Format = typeof PLAIN | typeof ENCRYPTED | typeof RESTORING;

export function formatRecord(format: Format): StoreRecord {
  return { key: FORMAT_KEY, value: Buffer.from(format) };
}

/** Why a store with this in its format record cannot be used by someone who expects another. */
export function formatRefusal(stored: string, location: string): StoreError {
  return new StoreError(`The store in ${location} ${reasonAgainst(stored)}`);
}

function reasonAgainst(stored: string): string {
  if (stored === ENCRYPTED) return "is encrypted, and no keys are given. Name their file with -store-keys.";
  if (stored === RESTORING) return 'holds part of a backup. Let "furrow store restore" finish, or run it again.';
  const version = Number.parseInt(stored, 10);
  return version > STORE_FORMAT_VERSION
    ? `is in format ${version}, from a later release, and this release reads format ${STORE_FORMAT_VERSION}. ` +
        "Upgrade Furrow to use it."
    : "has no format version, so it is damaged or is not Furrow's.";
}
