/** Packs bits into bytes, least significant first. */
export class BitWriter {
  private buffer = Buffer.alloc(1024);
  private length = 0;
  private pending = 0;
  private pendingCount = 0;

  /** At most 16 at a time. */
  bits(value: number, count: number): void {
    this.reserve(2);
    this.pending |= value << this.pendingCount;
    for (this.pendingCount += count; this.pendingCount >= 8; this.pendingCount -= 8) {
      this.buffer[this.length++] = this.pending;
      this.pending >>>= 8;
    }
  }

  /** Pads with zeros to the end of the byte. */
  align(): void {
    this.bits(0, -this.pendingCount & 7);
  }

  bytes(data: Uint8Array): void {
    this.align();
    this.reserve(data.length);
    this.buffer.set(data, this.length);
    this.length += data.length;
  }

  finish(): Buffer {
    this.align();
    return this.buffer.subarray(0, this.length);
  }

  private reserve(count: number): void {
    const needed = this.length + count;
    if (needed > this.buffer.length) this.buffer = Buffer.concat([this.buffer], 2 * needed);
  }
}
