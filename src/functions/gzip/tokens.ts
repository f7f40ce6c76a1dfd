/** Bytes to copy from `distance` back. */
interface Match {
  readonly length: number;
  readonly distance: number;
}

/** A literal byte, or a match. */
export type Token = number | Match;

export interface Block {
  readonly tokens: readonly Token[];
  /** The bytes that the tokens stand for, unless some have left the buffer already. */
  readonly source: Uint8Array | undefined;
}

const WINDOW = 1 << 15;
const HASH_BITS = 17;
const TOKENS_PER_BLOCK = 1 << 14;
const SHORTEST_MATCH = 4;
const LONGEST_MATCH = 258;
/** The shortest match is worth its bits only this near. */
const NEAR = 4096;
/** A match of this length is taken without trying the next position. */
const TAKEN_AT_ONCE = 16;
/** A match of this length ends the search. */
const LONG_ENOUGH = 128;
const MAX_CANDIDATES = 128;

/** Splits data into blocks of tokens. A short match gives way to a longer one that starts a byte later. */
export function* tokenize(data: Uint8Array): Generator<Block> {
  const history = new History(data);
  let tokens: Token[] = [];
  let blockStart = 0;
  let position = 0;
  let match = history.search(0);
  while (position < data.length) {
    const rival = match && match.length >= TAKEN_AT_ONCE ? history.pass(position + 1) : history.search(position + 1);
    const taken = match && !(rival && rival.length > match.length) ? match : undefined;
    tokens.push(taken ?? data[position] ?? 0);
    position += taken?.length ?? 1;
    if (tokens.length === TOKENS_PER_BLOCK || position === data.length) {
      yield { tokens, source: blockStart >= history.start ? data.subarray(blockStart, position) : undefined };
      tokens = [];
      blockStart = position;
    }
    match = taken ? history.search(position) : rival;
  }
}

/** Earlier positions, chained by the hash of their first four bytes. It must be asked about positions in order. */
class History {
  /** Terraform compresses through a buffer of two windows, and forgets the first when it nears the end of the second. */
  start = 0;
  private readonly view: DataView;
  /** These two hold a position plus one, so that zero is none. */
  private readonly newest = new Int32Array(1 << HASH_BITS);
  private readonly older = new Int32Array(WINDOW);
  private chained = 0;

  constructor(private readonly data: Uint8Array) {
    this.view = new DataView(data.buffer, data.byteOffset, data.length);
  }

  /** Moves to a position without looking for a match. */
  pass(position: number): undefined {
    const bufferEnd = this.start + 2 * WINDOW;
    if (bufferEnd < this.data.length && bufferEnd - position < SHORTEST_MATCH + LONGEST_MATCH) this.start += WINDOW;
    for (const last = Math.min(position, this.data.length - SHORTEST_MATCH); this.chained <= last; this.chained++) {
      const hash = Math.imul(this.view.getUint32(this.chained), 0x1e35a7bd) >>> (32 - HASH_BITS);
      this.older[this.chained % WINDOW] = this.newest[hash] ?? 0;
      this.newest[hash] = this.chained + 1;
    }
  }

  /** Moves to a position, and gives the nearest of the longest matches there. */
  search(position: number): Match | undefined {
    this.pass(position);
    const { data } = this;
    const limit = Math.min(LONGEST_MATCH, data.length - position);
    if (limit < SHORTEST_MATCH) return undefined;
    const oldest = Math.max(this.start, position - WINDOW);
    let best: Match | undefined;
    let candidate = position;
    for (let tried = 0; tried < MAX_CANDIDATES && candidate > oldest; tried++) {
      candidate = (this.older[candidate % WINDOW] ?? 0) - 1;
      if (candidate < oldest) break;
      const distance = position - candidate;
      const toBeat = best?.length ?? (distance <= NEAR ? SHORTEST_MATCH - 1 : SHORTEST_MATCH);
      if (data[candidate + toBeat] !== data[position + toBeat]) continue;
      let length = 0;
      while (length < limit && data[candidate + length] === data[position + length]) length++;
      if (length <= toBeat) continue;
      best = { length, distance };
      if (length >= Math.min(LONG_ENOUGH, limit)) break;
    }
    return best;
  }
}
