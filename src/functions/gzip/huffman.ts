import type { BitWriter } from "./bit-writer.js";

/** A canonical prefix code, as RFC 1951 defines it. */
export class HuffmanCode {
  /** Reversed, since codes are written from their most significant bit. */
  private readonly codes: number[] = [];

  /** Takes the length of each symbol's code: zero for one that is not used. */
  constructor(readonly lengths: readonly number[]) {
    let code = 0;
    for (let length = 1; length <= 15; length++, code <<= 1) {
      for (let symbol = lengths.indexOf(length); symbol >= 0; symbol = lengths.indexOf(length, symbol + 1)) {
        this.codes[symbol] = reversed(code++, length);
      }
    }
  }

  /** The best code for symbols that occur so many times each, within a limit on length. */
  static fitting(counts: readonly number[], maxLength: number): HuffmanCode {
    const leaves = counts
      .flatMap((weight, symbol): Item[] => (weight > 0 ? [{ weight, content: symbol }] : []))
      .sort((a, b) => a.weight - b.weight);
    const lengths = counts.map(() => 0);
    const lengthen = ({ content }: Item): void => {
      if (typeof content === "number") lengths[content] = (lengths[content] ?? 0) + 1;
      else content.forEach(lengthen);
    };
    (leaves.length <= 2 ? leaves : packageMerge(leaves, Math.min(maxLength, leaves.length - 1))).forEach(lengthen);
    return new HuffmanCode(lengths);
  }

  /** The bits that it takes for symbols that occur so many times each. */
  cost(counts: readonly number[]): number {
    return counts.reduce((sum, count, symbol) => sum + count * (this.lengths[symbol] ?? 0), 0);
  }

  write(output: BitWriter, symbol: number): void {
    output.bits(this.codes[symbol] ?? 0, this.lengths[symbol] ?? 0);
  }
}

/** A symbol, or a package of two items. */
interface Item {
  readonly weight: number;
  readonly content: number | readonly Item[];
}

/** Items in which each symbol occurs once for each bit of its code. A package goes before a leaf of equal weight. */
function packageMerge(leaves: readonly Item[], levels: number): readonly Item[] {
  let items = leaves;
  for (let level = 1; level < levels; level++) {
    const packages: Item[] = [];
    for (let index = 0; index + 1 < items.length; index += 2) {
      const content = items.slice(index, index + 2);
      packages.push({ weight: content.reduce((sum, { weight }) => sum + weight, 0), content });
    }
    items = packages.concat(leaves).sort((a, b) => a.weight - b.weight);
  }
  return items.slice(0, 2 * leaves.length - 2);
}

function reversed(code: number, length: number): number {
  let result = 0;
  for (let bit = 0; bit < length; bit++) result = (result << 1) | ((code >> bit) & 1);
  return result;
}
