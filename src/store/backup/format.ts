import { createHash } from "node:crypto";
import type { FileHandle } from "node:fs/promises";
import { StoreError, type StoreRecord } from "../store.js";

// A backup file, as docs/store.md describes it. A later release must read what this one wrote.

export const SIGNATURE = "furrow-backup ";
const VERSION = 1;
const HEADER = Buffer.from(`${SIGNATURE}${VERSION}\n`);
/** Stands where the two lengths of another record would. */
const END = Buffer.alloc(8, 0xff);
const HASH_BYTES = 32;

const PAGE_RECORDS = 1000;
const PAGE_BYTES = 4 << 20;

export async function* encodeBackup(pages: AsyncIterable<readonly StoreRecord[]>): AsyncGenerator<Uint8Array> {
  const hash = createHash("sha256").update(HEADER);
  yield HEADER;
  for await (const page of pages) {
    const bytes = Buffer.concat(page.flatMap(encodeRecord));
    hash.update(bytes);
    yield bytes;
  }
  yield Buffer.concat([END, hash.update(END).digest()]);
}

/** The records, in pages. They can be trusted only once it has ended without a `StoreError`. */
export async function* decodeBackup(file: FileHandle, name: string): AsyncGenerator<StoreRecord[]> {
  const input = new Input(file, (await file.stat()).size);
  checkHeader((await input.take(HEADER.length))?.toString() ?? "", name);
  const hash = createHash("sha256").update(HEADER);
  const take = async (count: number): Promise<Buffer> => {
    const bytes = await input.take(count);
    if (!bytes) throw damaged(name);
    hash.update(bytes);
    return bytes;
  };

  let page: StoreRecord[] = [];
  let pageBytes = 0;
  for (let lengths = await take(END.length); !lengths.equals(END); lengths = await take(END.length)) {
    const [keyBytes, valueBytes] = [lengths.readUInt16BE(0), lengths.readUIntBE(2, 6)];
    const bytes = await take(keyBytes + valueBytes);
    page.push({ key: bytes.toString("utf8", 0, keyBytes), value: bytes.subarray(keyBytes) });
    pageBytes += bytes.length;
    if (page.length < PAGE_RECORDS && pageBytes < PAGE_BYTES) continue;
    yield page;
    [page, pageBytes] = [[], 0];
  }
  if (!(await input.take(HASH_BYTES))?.equals(hash.digest()) || (await input.take(1))) throw damaged(name);
  yield page;
}

function encodeRecord({ key, value }: StoreRecord): Uint8Array[] {
  const lengths = Buffer.alloc(END.length);
  lengths.writeUInt16BE(Buffer.byteLength(key));
  lengths.writeUIntBE(value.length, 2, 6);
  return [lengths, Buffer.from(key), value];
}

function checkHeader(header: string, name: string): void {
  if (header === HEADER.toString()) return;
  if (!header.startsWith(SIGNATURE)) throw new StoreError(`${name} is not a backup of a store.`);
  if (!/^([2-9]\n|\d\d)$/.test(header.slice(SIGNATURE.length))) throw damaged(name);
  throw new StoreError(`${name} was written by a later release. Upgrade Furrow to restore it.`);
}

function damaged(name: string): StoreError {
  return new StoreError(`The backup ${name} is damaged or cut short.`);
}

/** Reads a file from its start, in large pieces. */
class Input {
  /** More than either store can hold in a record, so a damaged length cannot ask for all memory. */
  static readonly #MAX_BYTES = 1 << 30;
  readonly #file: FileHandle;
  readonly #size: number;
  #position = 0;
  #ahead = Buffer.of();

  constructor(file: FileHandle, size: number) {
    this.#file = file;
    this.#size = size;
  }

  /** Undefined if the file does not have as many more. */
  async take(count: number): Promise<Buffer | undefined> {
    const left = this.#size - this.#position;
    if (count > Math.min(left, Input.#MAX_BYTES)) return undefined;
    if (count > this.#ahead.length) {
      const buffer = Buffer.allocUnsafe(Math.min(Math.max(count, PAGE_BYTES), left));
      for (let filled = 0; filled < buffer.length; ) {
        const { bytesRead } = await this.#file.read(buffer, filled, buffer.length - filled, this.#position + filled);
        if (bytesRead === 0) return undefined;
        filled += bytesRead;
      }
      this.#ahead = buffer;
    }
    const bytes = this.#ahead.subarray(0, count);
    this.#ahead = this.#ahead.subarray(count);
    this.#position += count;
    return bytes;
  }
}
