import {
  addFloats,
  type BinaryFloat,
  bitLength,
  compareFloats,
  divideFloats,
  exactFloat,
  floatFromDouble,
  floatToDouble,
  floorFloat,
  magnitude,
  multiplyFloats,
  negateFloat,
  roundedFloat,
  truncateFloat,
} from "./binary-float.js";
import {
  exponentialText,
  fixedText,
  generalText,
  hasExactDigits,
  plainText,
  scaleByTen,
  scientificText,
  shortestDecimal,
  significantDecimal,
} from "./decimal.js";

const TEXT_BITS = 512;
const INTEGER_BITS = 64;
const DOUBLE_BITS = 53;
/** Past this binary magnitude a result becomes an infinity or a zero. */
const MAX_MAGNITUDE = 2 ** 31 - 1;

/** Reading digits takes more than linear time. */
export const MAX_NUMERAL_LENGTH = 1_000_000;

const SHORT_INTEGER = /^[+-]?\d{1,15}$/;
const INFINITY = /^([+-]?)[Ii]nf$/;
const NUMERAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+)|[pP]([+-]?\d+))?$/;

/**
 * A number of the Terraform language: binary floating point with infinities and a signed zero, but no NaN.
 * Each number has its own precision, which shows in quotients and in print: 512 bits if it came from text,
 * 64 from an integer and 53 from a double. A result takes the greater precision of its operands.
 */
export class Num {
  /** The number, if it is a safe integer or an infinity; otherwise NaN, so that fast paths fall through. */
  private readonly small: number;
  /** The number, if it is not small. */
  private readonly wide: BinaryFloat | undefined;
  readonly #precision: number;
  #text: string | undefined;

  private constructor(small: number, wide: BinaryFloat | undefined, precision: number) {
    this.small = small;
    this.wide = wide;
    this.#precision = precision;
  }

  /** Reads a decimal numeral, with an optional exponent of ten (`e`) or two (`p`), or `Inf`. */
  static parse(text: string): Num | undefined {
    if (SHORT_INTEGER.test(text)) return new Num(Number(text), undefined, TEXT_BITS);
    if (text.length > MAX_NUMERAL_LENGTH) return undefined;
    const match = NUMERAL.exec(text);
    if (match === null) {
      const sign = INFINITY.exec(text)?.[1];
      return sign === undefined ? undefined : new Num(Number(`${sign}Infinity`), undefined, TEXT_BITS);
    }
    const [, sign, whole = "", fraction = "", tens = "0", twos = "0"] = match;
    const mantissa = BigInt(`${sign}${whole}${fraction}`);
    if (Math.abs(Number(tens) + Number(twos)) >= 2 ** 63) return undefined;
    if (mantissa === 0n) return new Num(Number(`${sign}0`), undefined, TEXT_BITS);
    const unscaled = { mantissa, exponent: Number(twos) };
    const power = Number(tens) - fraction.length;
    if (Math.abs(magnitude(unscaled) + power) > MAX_MAGNITUDE) return undefined;
    return Num.of(scaleByTen(unscaled, power, TEXT_BITS), TEXT_BITS);
  }

  static fromInteger(integer: number | bigint): Num {
    // Adding zero clears the sign of JavaScript's -0, which no integer has.
    if (typeof integer === "number" && Number.isSafeInteger(integer)) {
      return new Num(integer + 0, undefined, INTEGER_BITS);
    }
    const big = BigInt(integer);
    return Num.of(exactFloat(big, 0), Math.max(INTEGER_BITS, bitLength(big)));
  }

  /** Throws a `RangeError` for NaN. */
  static fromFloat(double: number): Num {
    if (Number.isNaN(double)) throw new RangeError("the result is not a number");
    if (Number.isSafeInteger(double) || !Number.isFinite(double)) return new Num(double, undefined, DOUBLE_BITS);
    return new Num(Number.NaN, floatFromDouble(double), DOUBLE_BITS);
  }

  private static of(x: BinaryFloat, precision: number): Num {
    const size = magnitude(x);
    if (x.exponent >= 0 && size <= DOUBLE_BITS) {
      return new Num(Number(x.mantissa << BigInt(x.exponent)), undefined, precision);
    }
    if (Math.abs(size) <= MAX_MAGNITUDE) return new Num(Number.NaN, x, precision);
    return new Num((x.mantissa < 0n ? -1 : 1) * (size > 0 ? Number.POSITIVE_INFINITY : 0), undefined, precision);
  }

  /** The outcome of arithmetic on an infinity or a zero, which doubles get right. */
  private static ofLimit(double: number, precision: number): Num | undefined {
    return Number.isNaN(double) ? undefined : new Num(double, undefined, precision);
  }

  add(other: Num): Num | undefined {
    const precision = Math.max(this.#precision, other.#precision);
    const sum = this.small + other.small;
    if (Number.isSafeInteger(sum)) return new Num(sum, undefined, precision);
    if (!this.isFinite() || !other.isFinite()) return Num.ofLimit(this.standIn() + other.standIn(), precision);
    return Num.of(addFloats(this.float(), other.float(), precision), precision);
  }

  subtract(other: Num): Num | undefined {
    return this.add(other.negate());
  }

  /** A product gains the precision that it needs to be exact, up to 512 bits. */
  multiply(other: Num): Num | undefined {
    const precision = Math.max(this.#precision, other.#precision);
    const product = this.small * other.small;
    if (Number.isSafeInteger(product)) return new Num(product, undefined, precision);
    if (this.isLimit() || other.isLimit()) return Num.ofLimit(this.standIn() * other.standIn(), precision);
    const result = multiplyFloats(this.float(), other.float(), TEXT_BITS);
    return Num.of(result, Math.max(precision, bitLength(result.mantissa)));
  }

  divide(other: Num): Num | undefined {
    const precision = Math.max(this.#precision, other.#precision);
    if (this.isLimit() || other.isLimit()) return Num.ofLimit(this.standIn() / other.standIn(), precision);
    if (this.small % other.small === 0) return new Num(this.small / other.small, undefined, precision);
    return Num.of(divideFloats(this.float(), other.float(), precision), precision);
  }

  /** Has the sign and precision of the dividend, and is the dividend if the divisor is zero. */
  modulo(other: Num): Num | undefined {
    if (other.small === 0 || (this.small === 0 && other.sign() > 0 && other.isFinite())) return this;
    if (!this.isFinite() || !other.isFinite()) return undefined;
    const precision = this.#precision;
    const remainder = this.small % other.small;
    if (!Number.isNaN(remainder)) return new Num(remainder + 0, undefined, precision);
    const quotient = truncateFloat(divideFloats(this.float(), other.float(), Math.max(precision, other.#precision)));
    const times = roundedFloat(quotient.mantissa, quotient.exponent, precision);
    const taken = multiplyFloats(other.float(), times, precision);
    return Num.of(addFloats(this.float(), negateFloat(taken), precision), precision);
  }

  negate(): Num {
    return new Num(-this.small, this.wide && negateFloat(this.wide), this.#precision);
  }

  absolute(): Num {
    return this.wide === undefined || this.sign() > 0
      ? new Num(Math.abs(this.small), this.wide, this.#precision)
      : this.negate();
  }

  /** -1, 0 or 1, by exact value. */
  compare(other: Num): number {
    if (this.small === other.small) return 0;
    if ((this.wide || other.wide) && this.isFinite() && other.isFinite()) {
      return compareFloats(this.float(), other.float());
    }
    return this.standIn() < other.standIn() ? -1 : 1;
  }

  /** Fractions are equal if they print alike, so a provider's double 0.1 equals the 0.1 of a configuration. */
  equals(other: Num): boolean {
    if (this.wide === undefined || other.wide === undefined) return this.small === other.small;
    if (this.#precision === other.#precision || this.isInteger() || other.isInteger()) {
      return this.wide.exponent === other.wide.exponent && this.wide.mantissa === other.wide.mantissa;
    }
    return this.toString() === other.toString();
  }

  /** A text that equal numbers share, except for 0 and -0, which a set tells apart. */
  equalityKey(): string {
    if (this.wide === undefined) return smallText(this.small);
    return this.isInteger() ? `${this.wide.mantissa}p${this.wide.exponent}` : this.toString();
  }

  /** Roughly how many zeros its text has around its significant digits, as 1e1000 has a thousand. */
  zeroCount(): number {
    if (this.wide === undefined || Math.abs(this.wide.exponent) < 2 * TEXT_BITS || !hasExactDigits(this.wide)) return 0;
    return Math.ceil(Math.abs(this.wide.exponent) * Math.log10(2));
  }

  /** -1, 0 or 1. */
  sign(): number {
    return Math.sign(this.standIn()) + 0;
  }

  isNegativeZero(): boolean {
    return Object.is(this.small, -0);
  }

  isInteger(): boolean {
    return this.wide === undefined ? Number.isFinite(this.small) : this.wide.exponent >= 0;
  }

  isFinite(): boolean {
    return this.wide !== undefined || Number.isFinite(this.small);
  }

  floor(): Num {
    return this.wide === undefined ? this.withoutSignedZero() : Num.of(floorFloat(this.wide), this.#precision);
  }

  ceil(): Num {
    return this.negate().floor().negate().withoutSignedZero();
  }

  truncate(): Num {
    return this.sign() < 0 ? this.ceil() : this.floor();
  }

  /** The nearest double. */
  toNumber(): number {
    return this.wide === undefined ? this.small : floatToDouble(this.wide);
  }

  toSafeInteger(): number | undefined {
    return Number.isFinite(this.small) ? this.small + 0 : undefined;
  }

  /** Drops any fraction. Throws a `RangeError` for an infinity, or a number of more than some 300,000 digits. */
  toBigInt(): bigint {
    if (this.wide === undefined) return BigInt(this.small);
    const whole = truncateFloat(this.wide);
    if (!hasExactDigits(whole)) throw new RangeError("the number has too many digits");
    return whole.mantissa << BigInt(whole.exponent);
  }

  /** The shortest decimal that identifies the number at its precision. Only past 300,000 digits has it an exponent. */
  toString(): string {
    if (this.wide === undefined) return smallText(this.small);
    if (this.#text === undefined) {
      const decimal = shortestDecimal(this.wide, this.#precision);
      this.#text = this.signText() + (hasExactDigits(this.wide) ? plainText(decimal) : scientificText(decimal));
    }
    return this.#text;
  }

  /** Rounded to a number of significant digits, in the layout of C's `%g`. */
  toSignificant(digits: number): string {
    if (this.isLimit() || Math.abs(this.small) < 10 ** digits) return smallText(this.small);
    return this.signText() + generalText(significantDecimal(this.float(), digits), digits);
  }

  /** The shortest decimal that identifies the number, in the layout of Go's `%g`: with an exponent from a million up. */
  toShortest(): string {
    if (this.isLimit() || Math.abs(this.small) < 1e6) return smallText(this.small);
    return this.signText() + generalText(shortestDecimal(this.float(), this.#precision), 6);
  }

  /** In the layout of C's `%f`. The number must be finite. Throws a `RangeError` past some 300,000 whole digits. */
  toFixed(places: number): string {
    return this.signText() + fixedText(this.float(), places);
  }

  /** In the layout of C's `%e`. The number must be finite. */
  toExponential(places: number): string {
    return this.signText() + exponentialText(this.float(), places);
  }

  private isLimit(): boolean {
    return this.small === 0 || !this.isFinite();
  }

  /** A double that behaves as this number does beside an infinity or a zero. */
  private standIn(): number {
    if (this.wide === undefined) return this.small;
    return this.wide.mantissa < 0n ? -1 : 1;
  }

  private float(): BinaryFloat {
    return this.wide ?? floatFromDouble(this.small);
  }

  private withoutSignedZero(): Num {
    return this.isNegativeZero() ? this.negate() : this;
  }

  private signText(): string {
    return this.sign() < 0 ? "-" : "";
  }
}

function smallText(small: number): string {
  if (Number.isFinite(small)) return Object.is(small, -0) ? "-0" : String(small);
  return small > 0 ? "+Inf" : "-Inf";
}
