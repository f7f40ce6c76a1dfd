/** Well under the 4 MiB that gRPC clients accept by default, even where each character takes three bytes. */
export const PIECE_SIZE = 512 << 10;

export function* textPieces(text: string): Iterable<string> {
  for (let start = 0; start < text.length; ) {
    const cut = start + PIECE_SIZE;
    // Half a surrogate pair cannot be encoded.
    const end = (text.codePointAt(cut - 1) ?? 0) > 0xffff ? cut + 1 : cut;
    yield text.slice(start, end);
    start = end;
  }
}

export function* bytePieces(bytes: Uint8Array): Iterable<Uint8Array> {
  for (let start = 0; start < bytes.length; start += PIECE_SIZE) yield bytes.subarray(start, start + PIECE_SIZE);
}

export function* listPieces<Item>(items: Iterable<Item>, sizeOf: (item: Item) => number): Iterable<Item[]> {
  let piece: Item[] = [];
  let size = 0;
  for (const item of items) {
    piece.push(item);
    size += sizeOf(item);
    if (size < PIECE_SIZE) continue;
    yield piece;
    piece = [];
    size = 0;
  }
  if (piece.length > 0) yield piece;
}

export function recordSize({ key, value }: { readonly key: string; readonly value: Uint8Array | undefined }): number {
  return key.length + (value?.length ?? 0);
}
