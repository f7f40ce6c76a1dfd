import type { BitWriter } from "./bit-writer.js";
import { HuffmanCode } from "./huffman.js";
import type { Block, Token } from "./tokens.js";

// The layouts here are those of RFC 1951, section 3.2.

/** A symbol, and the bits that follow its code. */
interface Coded {
  readonly symbol: number;
  readonly extra: number;
  readonly extraBits: number;
}

interface Codes {
  /** For literals, lengths and the end of the block. */
  readonly main: HuffmanCode;
  readonly distance: HuffmanCode;
}

const STORED = 0;
const FIXED = 1;
const DYNAMIC = 2;
const TYPE_BITS = 3;
const END_OF_BLOCK = 256;
const MAX_STORED_LENGTH = 0xffff;
const HEADER_SYMBOL_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

let fixedCodes: Codes | undefined;

/** Writes a block in the smallest of the three forms. Ties go to fixed codes, and then to dynamic ones. */
export function writeBlock(output: BitWriter, { tokens, source }: Block): void {
  fixedCodes ??= createFixedCodes();
  const { mainCounts, distanceCounts, extraBits } = tally(tokens);
  const bitsWith = ({ main, distance }: Codes): number =>
    TYPE_BITS + main.cost(mainCounts) + distance.cost(distanceCounts) + extraBits;
  const dynamicCodes = { main: HuffmanCode.fitting(mainCounts, 15), distance: HuffmanCode.fitting(distanceCounts, 15) };
  const header = headerOf(dynamicCodes);
  const fixedBits = bitsWith(fixedCodes);
  const dynamicBits = bitsWith(dynamicCodes) + header.bits;

  if (source && source.length <= MAX_STORED_LENGTH && 8 * (source.length + 5) < Math.min(fixedBits, dynamicBits)) {
    writeStoredBlock(output, source, false);
  } else if (dynamicBits < fixedBits) {
    output.bits(DYNAMIC << 1, TYPE_BITS);
    header.write(output);
    writeTokens(output, tokens, dynamicCodes);
  } else {
    output.bits(FIXED << 1, TYPE_BITS);
    writeTokens(output, tokens, fixedCodes);
  }
}

export function writeStoredBlock(output: BitWriter, data: Uint8Array, isLast: boolean): void {
  output.bits((STORED << 1) | Number(isLast), TYPE_BITS);
  output.align();
  output.bits(data.length, 16);
  output.bits(data.length ^ 0xffff, 16);
  output.bytes(data);
}

function createFixedCodes(): Codes {
  return {
    main: new HuffmanCode(new Array<number>(288).fill(8).fill(9, 144, 256).fill(7, 256, 280)),
    distance: new HuffmanCode(new Array<number>(30).fill(5)),
  };
}

function tally(tokens: readonly Token[]): { mainCounts: number[]; distanceCounts: number[]; extraBits: number } {
  const mainCounts = new Array<number>(286).fill(0);
  const distanceCounts = new Array<number>(30).fill(0);
  let extraBits = 0;
  for (const token of tokens) {
    if (typeof token === "number") increment(mainCounts, token);
    else
      extraBits +=
        count(mainCounts, lengthSymbol(token.length)) + count(distanceCounts, distanceSymbol(token.distance));
  }
  increment(mainCounts, END_OF_BLOCK);
  // A block without matches still describes one distance code, and is charged for one use of it.
  if (!distanceCounts.some(Boolean)) increment(distanceCounts, 0);
  return { mainCounts, distanceCounts, extraBits };
}

function writeTokens(output: BitWriter, tokens: readonly Token[], { main, distance }: Codes): void {
  for (const token of tokens) {
    if (typeof token === "number") {
      main.write(output, token);
    } else {
      writeCoded(output, main, lengthSymbol(token.length));
      writeCoded(output, distance, distanceSymbol(token.distance));
    }
  }
  main.write(output, END_OF_BLOCK);
}

/** The description of a block's own codes. */
function headerOf({ main, distance }: Codes): { bits: number; write(output: BitWriter): void } {
  const mainLengths = withoutTrailingZeros(main.lengths);
  const distanceLengths = withoutTrailingZeros(distance.lengths);
  const runs = runLengthCoded(mainLengths.concat(distanceLengths));
  const counts = HEADER_SYMBOL_ORDER.map(() => 0);
  const extraBits = runs.reduce((sum, run) => sum + count(counts, run), 0);
  const code = HuffmanCode.fitting(counts, 7);
  const ownLengths = withoutTrailingZeros(HEADER_SYMBOL_ORDER.map((symbol) => code.lengths[symbol] ?? 0));
  return {
    bits: 5 + 5 + 4 + 3 * ownLengths.length + code.cost(counts) + extraBits,
    write(output) {
      output.bits(mainLengths.length - 257, 5);
      output.bits(distanceLengths.length - 1, 5);
      output.bits(ownLengths.length - 4, 4);
      for (const length of ownLengths) output.bits(length, 3);
      for (const run of runs) writeCoded(output, code, run);
    },
  };
}

/** Takes the longest repeat that the format allows at each step. */
function runLengthCoded(lengths: readonly number[]): Coded[] {
  const runs: Coded[] = [];
  for (let index = 0; index < lengths.length; ) {
    const length = lengths[index] ?? 0;
    const longest = length === 0 ? 138 : length === lengths[index - 1] ? 6 : 1;
    let run = 1;
    while (run < longest && lengths[index + run] === length) run++;
    if (run < 3) runs.push({ symbol: length, extra: 0, extraBits: 0 });
    else if (length !== 0) runs.push({ symbol: 16, extra: run - 3, extraBits: 2 });
    else if (run < 11) runs.push({ symbol: 17, extra: run - 3, extraBits: 3 });
    else runs.push({ symbol: 18, extra: run - 11, extraBits: 7 });
    index += run < 3 ? 1 : run;
  }
  return runs;
}

function lengthSymbol(length: number): Coded {
  return length === 258 ? { symbol: 285, extra: 0, extraBits: 0 } : bucketOf(length - 3, 2, 257);
}

function distanceSymbol(distance: number): Coded {
  return bucketOf(distance - 1, 1, 0);
}

/** A symbol tells a number's magnitude and the `precision` bits after its highest one. The rest are extra. */
function bucketOf(number: number, precision: number, firstSymbol: number): Coded {
  const extraBits = Math.max(0, 31 - Math.clz32(number) - precision);
  const symbol = firstSymbol + (extraBits << precision) + (number >> extraBits);
  return { symbol, extra: number & ((1 << extraBits) - 1), extraBits };
}

function writeCoded(output: BitWriter, code: HuffmanCode, { symbol, extra, extraBits }: Coded): void {
  code.write(output, symbol);
  output.bits(extra, extraBits);
}

/** Counts a use of the symbol, and gives the number of its extra bits. */
function count(counts: number[], { symbol, extraBits }: Coded): number {
  increment(counts, symbol);
  return extraBits;
}

function increment(counts: number[], symbol: number): void {
  counts[symbol] = (counts[symbol] ?? 0) + 1;
}

function withoutTrailingZeros(lengths: readonly number[]): number[] {
  return lengths.slice(0, lengths.findLastIndex(Boolean) + 1);
}
