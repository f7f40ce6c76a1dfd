import {
  absolute,
  type BinaryFloat,
  bitLength,
  divideFloats,
  magnitude,
  multiplyFloats,
  roundedFloat,
} from "./binary-float.js";

/** The positive number `0.digits × 10^point`. The digits neither start nor end with a zero. */
export interface Decimal {
  readonly digits: string;
  readonly point: number;
}

/** Beyond this binary magnitude (some 300,000 digits) a number's exact digits cost too much to work out. */
const EXACT_MAGNITUDE = 2 ** 20;
const GUARD_BITS = 64;

/** `x × 10^power`, in time that grows with the logarithm of the power. */
export function scaleByTen(x: BinaryFloat, power: number, precision: number): BinaryFloat {
  const byTwo = { mantissa: x.mantissa, exponent: x.exponent + power };
  const fives = powerOfFive(Math.abs(power), precision + GUARD_BITS);
  return power < 0 ? divideFloats(byTwo, fives, precision) : multiplyFloats(byTwo, fives, precision);
}

function powerOfFive(power: number, precision: number): BinaryFloat {
  if (power * Math.log2(5) < precision) return { mantissa: 5n ** BigInt(power), exponent: 0 };
  let result: BinaryFloat = { mantissa: 1n, exponent: 0 };
  let square: BinaryFloat = { mantissa: 5n, exponent: 0 };
  for (let rest = power; rest > 0; rest = Math.floor(rest / 2)) {
    if (rest % 2 === 1) result = multiplyFloats(result, square, precision + GUARD_BITS);
    square = multiplyFloats(square, square, precision + GUARD_BITS);
  }
  return roundedFloat(result.mantissa, result.exponent, precision);
}

export function hasExactDigits(x: BinaryFloat): boolean {
  return Math.abs(magnitude(x)) <= EXACT_MAGNITUDE;
}

/** The fewest digits that lie within half a unit in the last place of `x`, which must not be zero. */
export function shortestDecimal(x: BinaryFloat, precision: number): Decimal {
  if (!hasExactDigits(x)) return approximateDecimal(x, precision);
  const padding = precision + 1 - bitLength(x.mantissa);
  const halfUnits = absolute(x.mantissa) << BigInt(padding);
  const exponent = x.exponent - padding;
  const exact = expand(halfUnits, exponent);
  const lower = expand(halfUnits - 1n, exponent).digits;
  const upper = expand(halfUnits + 1n, exponent).digits;
  // The ends of the interval read back as `x` only if it is the even neighbour.
  const endsCount = (halfUnits & 2n) === 0n;
  for (let length = 1; length <= exact.digits.length; length++) {
    const digit = digitAt(exact.digits, length - 1);
    const above = digitAt(upper, length - 1);
    const mayFall = digitAt(lower, length - 1) !== digit || (endsCount && length === lower.length);
    const mayRise = above !== digit && (endsCount || above > digit + 1 || length < upper.length);
    if (mayFall && mayRise) return roundDecimal(exact, length);
    if (mayFall) return cutDown(exact, length);
    if (mayRise) return cutUp(exact, length);
  }
  return exact;
}

/** The absolute value of `x`, which must not be zero, to a number of significant digits. */
export function significantDecimal(x: BinaryFloat, length: number): Decimal {
  const all = hasExactDigits(x) ? expand(absolute(x.mantissa), x.exponent) : approximateDecimal(x, 512);
  return roundDecimal(all, length);
}

export function plainText({ digits, point }: Decimal): string {
  if (point <= 0) return `0.${"0".repeat(-point)}${digits}`;
  return point >= digits.length ? digits.padEnd(point, "0") : `${digits.slice(0, point)}.${digits.slice(point)}`;
}

export function scientificText({ digits, point }: Decimal): string {
  const exponent = String(Math.abs(point - 1)).padStart(2, "0");
  return `${plainText({ digits, point: 1 })}e${point < 1 ? "-" : "+"}${exponent}`;
}

/** Plain, unless that takes more than `wholeDigits` before the point or three zeros after it. */
export function generalText(decimal: Decimal, wholeDigits: number): string {
  return decimal.point > -4 && decimal.point <= wholeDigits ? plainText(decimal) : scientificText(decimal);
}

/** The absolute value of `x`, with exactly so many digits after the point. */
export function fixedText(x: BinaryFloat, places: number): string {
  if (magnitude(x) > EXACT_MAGNITUDE) throw new RangeError("the number has too many digits");
  const exact = x.mantissa === 0n ? undefined : significantDecimal(x, Number.POSITIVE_INFINITY);
  const rounded = exact && exact.point + places >= 0 ? roundDecimal(exact, exact.point + places) : undefined;
  const [whole = "0", fraction = ""] = rounded?.digits ? plainText(rounded).split(".") : [];
  return places === 0 ? whole : `${whole}.${fraction.padEnd(places, "0")}`;
}

/** The absolute value of `x`, with one digit before the point and exactly so many after it. */
export function exponentialText(x: BinaryFloat, places: number): string {
  const { digits, point } = x.mantissa === 0n ? { digits: "0", point: 1 } : significantDecimal(x, places + 1);
  return scientificText({ digits: digits.padEnd(places + 1, "0"), point });
}

/** Brings the number near one first, and gives up the few bits that this makes uncertain. */
function approximateDecimal(x: BinaryFloat, precision: number): Decimal {
  const power = Math.round(magnitude(x) * Math.log10(2));
  const certainBits = precision - 4;
  const { digits, point } = shortestDecimal(scaleByTen(x, -power, certainBits), certainBits);
  return { digits, point: point + power };
}

function expand(mantissa: bigint, exponent: number): Decimal {
  const text = String(exponent >= 0 ? mantissa << BigInt(exponent) : mantissa * 5n ** BigInt(-exponent));
  return cutDown({ digits: text, point: text.length + Math.min(exponent, 0) }, text.length);
}

function digitAt(digits: string, index: number): number {
  return index < digits.length ? digits.charCodeAt(index) - 48 : 0;
}

function roundDecimal(decimal: Decimal, length: number): Decimal {
  const { digits } = decimal;
  if (length >= digits.length) return decimal;
  const next = digitAt(digits, length);
  const isTie = next === 5 && digits.length === length + 1;
  const up = isTie ? digitAt(digits, length - 1) % 2 === 1 : next >= 5;
  return up ? cutUp(decimal, length) : cutDown(decimal, length);
}

function cutDown({ digits, point }: Decimal, length: number): Decimal {
  let end = length;
  while (digits[end - 1] === "0") end--;
  return { digits: digits.slice(0, end), point };
}

function cutUp(decimal: Decimal, length: number): Decimal {
  const { digits, point } = decimal;
  if (length >= digits.length) return decimal;
  let end = length;
  while (digits[end - 1] === "9") end--;
  if (end === 0) return { digits: "1", point: point + 1 };
  return { digits: digits.slice(0, end - 1) + (digitAt(digits, end - 1) + 1), point };
}
