// On the wire, each gRPC message follows a compression flag and its length as 32 bits.

import { FurrowError } from "../error.js";

const HEADER_SIZE = 5;

export function frame(message: Uint8Array): Buffer {
  const framed = Buffer.allocUnsafe(HEADER_SIZE + message.length);
  framed.writeUInt8(0, 0);
  framed.writeUInt32BE(message.length, 1);
  framed.set(message, HEADER_SIZE);
  return framed;
}

/** Cuts a stream of chunks into messages. A large message is joined once, when all of it has come. */
export class FrameReader {
  private chunks: Buffer[] = [];
  private size = 0;
  private wanted = HEADER_SIZE;

  /** True if the bytes so far end inside a message. */
  get incomplete(): boolean {
    return this.size > 0;
  }

  /** The messages that this chunk completes. */
  read(chunk: Buffer): Uint8Array[] {
    this.chunks.push(chunk);
    this.size += chunk.length;
    if (this.size < this.wanted) return [];

    const bytes = this.chunks.length === 1 ? chunk : Buffer.concat(this.chunks, this.size);
    const messages: Uint8Array[] = [];
    let start = 0;
    for (;;) {
      this.wanted = frameSize(bytes, start);
      if (start + this.wanted > bytes.length) break;
      messages.push(new Uint8Array(bytes.buffer, bytes.byteOffset + start + HEADER_SIZE, this.wanted - HEADER_SIZE));
      start += this.wanted;
    }
    this.size = bytes.length - start;
    this.chunks = this.size > 0 ? [bytes.subarray(start)] : [];
    return messages;
  }
}

/** The size of the frame at `start`, or of a header if that has not all come yet. */
function frameSize(bytes: Buffer, start: number): number {
  if (start + HEADER_SIZE > bytes.length) return HEADER_SIZE;
  if (bytes[start] !== 0) throw new FurrowError("internal", "The daemon sent a compressed message unasked.");
  return HEADER_SIZE + bytes.readUInt32BE(start + 1);
}
