import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type LockInfo, parseLockInfo } from "../lock-info.js";
import type { Refused, RemoteLock, RemoteState } from "../remote/service.js";
import type { Bucket } from "./bucket.js";
import type { AwsSession } from "./session.js";
import type { LockSlot } from "./slot.js";
import type { LockTable } from "./table.js";

export interface S3Parts {
  readonly session: AwsSession;
  readonly bucket: Bucket;
  readonly table: LockTable | undefined;
  readonly usesLockFile: boolean;
  /** Tells buckets of one name apart. */
  readonly service: string;
}

const DIGEST_TRIES = 5;

/** One state object, with its lock file, its item in the lock table, both or neither. */
export class S3State implements RemoteState {
  readonly location: string;
  readonly identity: readonly string[];
  readonly unlock: RemoteState["unlock"];
  readonly #parts: S3Parts;
  readonly #key: string;
  readonly #path: string;
  /** In the order in which Terraform takes them. */
  readonly #slots: readonly LockSlot[];

  constructor(parts: S3Parts, key: string) {
    const { session, bucket, table, usesLockFile, service } = parts;
    this.#parts = parts;
    this.#key = key;
    this.#path = `${bucket.name}/${key}`;
    this.#slots = [...(usesLockFile ? [bucket.slot(key)] : []), ...(table ? [table.slot(this.#path)] : [])];
    this.location = `s3://${this.#path}`;
    this.identity = ["s3", service, this.#path];
    this.unlock = this.#slots.length > 0 ? ({ ID }) => session.run(() => clear(this.#slots, ID)) : undefined;
  }

  read(): Promise<Uint8Array | undefined> {
    const { session, bucket, table } = this.#parts;
    return session.run(async () => {
      for (let tries = 1; ; tries++) {
        const [bytes, expected] = await Promise.all([bucket.get(this.#key), table?.digest(this.#path)]);
        const actual = bytes && md5(bytes);
        if (!expected || expected === actual) return bytes;
        if (tries === DIGEST_TRIES) throw this.#mismatch(actual, expected);
        // Someone may be between the two writes.
        await sleep(100 * tries);
      }
    });
  }

  delete(): Promise<void> {
    const { session, bucket, table } = this.#parts;
    return session.run(async () => {
      await table?.removeDigest(this.#path);
      await bucket.delete(this.#key);
    });
  }

  lock(info: LockInfo): Promise<RemoteLock | Refused> {
    const { session } = this.#parts;
    return session.run(async () => {
      const text = JSON.stringify({ ...info, Path: this.#path });
      for (const [index, slot] of this.#slots.entries()) {
        let isFilled = false;
        try {
          isFilled = await slot.fill(text);
          if (!isFilled) return { holder: parseLockInfo((await slot.read()) ?? "") };
        } finally {
          if (!isFilled) await clear(this.#slots.slice(0, index), info.ID);
        }
      }
      return {
        write: (bytes) => session.run(() => this.#write(bytes, info.ID)),
        release: async () => void (await this.unlock?.(info)),
      };
    });
  }

  async #write(bytes: Buffer, lockId: string): Promise<void> {
    const { bucket, table } = this.#parts;
    const holders = await Promise.all(this.#slots.map((slot) => slot.read()));
    if (holders.some((text) => parseLockInfo(text ?? "").ID !== lockId)) {
      throw new Error("this run's lock was removed by force, so someone else may have changed the state");
    }
    // A state without a digest can be read, and one with a wrong digest cannot. So a crash here does no harm.
    await table?.removeDigest(this.#path);
    await bucket.put(this.#key, bytes);
    await table?.setDigest(this.#path, md5(bytes));
  }

  #mismatch(actual: string | undefined, expected: string): Error {
    return new Error(
      `the object ${actual ? `has the MD5 ${actual}` : "is missing"}, but the lock table expects ${expected}. ` +
        `Restore the object or, if it is as it should be, delete the item "${this.#path}-md5" from the table`,
    );
  }
}

/** Clears the slots that hold that lock, and tells if any did. */
async function clear(slots: readonly LockSlot[], id: string | undefined): Promise<boolean> {
  let found = false;
  for (const slot of slots.toReversed()) {
    const text = await slot.read();
    if (text === undefined || parseLockInfo(text).ID !== id) continue;
    await slot.clear(text);
    found = true;
  }
  return found;
}

function md5(bytes: Uint8Array): string {
  return createHash("md5").update(bytes).digest("hex");
}
