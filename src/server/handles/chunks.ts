import { pagesOf, type Slot, type Store, storeKey } from "../../store/index.js";

const CHUNK_BYTES = 4 << 20;

/** Bytes of any size, as records below a prefix. There is always one. */
export function chunksOf(prefix: string, bytes: Uint8Array): Slot[] {
  return chunkKeys(prefix, bytes.length).map((key, i) => ({
    key,
    value: bytes.subarray(i * CHUNK_BYTES, (i + 1) * CHUNK_BYTES),
  }));
}

export function chunkKeys(prefix: string, size: number): string[] {
  return Array.from({ length: Math.floor(size / CHUNK_BYTES) + 1 }, (_, i) => prefix + storeKey(i));
}

/** Undefined if there are none, or if they were removed while they were read. */
export async function joinChunks(store: Store, prefix: string): Promise<Buffer | undefined> {
  const chunks: Uint8Array[] = [];
  for await (const page of pagesOf(store, { prefix })) {
    for (const { key, value } of page) {
      if (key !== prefix + storeKey(chunks.length)) return undefined;
      chunks.push(value);
      if (value.length < CHUNK_BYTES) return Buffer.concat(chunks);
    }
  }
  return undefined;
}
