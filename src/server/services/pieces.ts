import { MEGABYTE } from "../../limits/index.js";
import type { Settings } from "../../settings/index.js";
import { exhausted, invalidArgument } from "../rpc/status.js";

/** What an item costs in memory besides its bytes, so that empty ones count too. */
const ITEM_BYTES = 64;

/** Joins a thing that was streamed either as items or as the bytes of a file. With no piece at all, it has no items. */
export async function joinPieces<Request, Item>(
  requests: AsyncIterable<Request>,
  settings: Settings,
  pieceOf: (request: Request) => readonly Item[] | Uint8Array | undefined,
  sizeOf: (item: Item) => number,
): Promise<{ readonly whole: Item[] | Uint8Array; readonly bytes: number }> {
  const lists: (readonly Item[])[] = [];
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const request of requests) {
    const piece = pieceOf(request);
    if (piece instanceof Uint8Array) chunks.push(piece);
    else if (piece) lists.push(piece);
    const sizes = piece instanceof Uint8Array ? [piece.length] : [0, ...(piece ?? []).map(sizeOf)];
    for (const size of sizes) bytes += size + ITEM_BYTES;
    if (bytes > settings["max-upload-mb"] * MEGABYTE)
      throw exhausted(settings, "max-upload-mb", "The pieces are too large");
  }
  if (chunks.length > 0 && lists.length > 0) throw invalidArgument("All pieces must be of one kind.");
  return { whole: chunks.length > 0 ? Buffer.concat(chunks) : lists.flat(), bytes };
}
