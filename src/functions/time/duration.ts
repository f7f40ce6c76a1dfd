const NANOSECONDS: ReadonlyMap<string, number> = new Map([
  ["ns", 1],
  ["us", 1e3],
  ["\u00b5s", 1e3],
  ["\u03bcs", 1e3],
  ["ms", 1e6],
  ["s", 1e9],
  ["m", 60e9],
  ["h", 3600e9],
]);

const TERM = /(?=\.?\d)(\d*)(?:\.(\d*))?([^\d.]*)/gy;
const LIMIT = 2n ** 63n;

/** The nanoseconds in a duration such as `-1h30m`. Undefined if it is none, or they do not fit 64 bits. */
export function parseDuration(text: string): bigint | undefined {
  const terms = text.replace(/^[+-]/, "");
  if (terms === "0") return 0n;
  let total = 0n;
  let read = 0;
  for (const [term, whole = "", fraction = "", unitName = ""] of terms.matchAll(TERM)) {
    const unit = NANOSECONDS.get(unitName);
    if (unit === undefined) return undefined;
    total += BigInt(whole) * BigInt(unit) + fractionOf(unit, fraction);
    read += term.length;
  }
  if (read === 0 || read < terms.length) return undefined;
  const signed = text.startsWith("-") ? -total : total;
  return BigInt.asIntN(64, signed) === signed ? signed : undefined;
}

/** Terraform works this out in doubles, from the digits that fit 63 bits, and the last nanosecond can show it. */
function fractionOf(unit: number, digits: string): bigint {
  let numerator = 0n;
  let denominator = 1;
  for (const digit of digits) {
    const next = 10n * numerator + BigInt(digit);
    if (next > LIMIT) break;
    numerator = next;
    denominator *= 10;
  }
  return BigInt(Math.trunc(Number(numerator) * (unit / denominator)));
}
