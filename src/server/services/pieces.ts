import { invalidArgument } from "../rpc/status.js";

/** Joins a thing that was streamed either as items or as the bytes of a file. With no piece at all, it has no items. */
export async function joinPieces<Request, Item>(
  requests: AsyncIterable<Request>,
  pieceOf: (request: Request) => readonly Item[] | Uint8Array | undefined,
): Promise<Item[] | Uint8Array> {
  const lists: (readonly Item[])[] = [];
  const chunks: Uint8Array[] = [];
  for await (const request of requests) {
    const piece = pieceOf(request);
    if (piece instanceof Uint8Array) chunks.push(piece);
    else if (piece) lists.push(piece);
  }
  if (chunks.length > 0 && lists.length > 0) throw invalidArgument("All pieces must be of one kind.");
  return chunks.length > 0 ? Buffer.concat(chunks) : lists.flat();
}
