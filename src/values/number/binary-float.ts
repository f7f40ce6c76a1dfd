/** Exactly `mantissa × 2^exponent`. Results are rounded to a given number of bits, ties to even. */
export interface BinaryFloat {
  /** Signed. Odd in every result, unless it is zero, so that equal numbers have equal fields. */
  readonly mantissa: bigint;
  readonly exponent: number;
}

const FLOAT_ZERO: BinaryFloat = { mantissa: 0n, exponent: 0 };

export function absolute(integer: bigint): bigint {
  return integer < 0n ? -integer : integer;
}

export function bitLength(integer: bigint): number {
  const hex = absolute(integer).toString(16);
  return (hex.length - 1) * 4 + 32 - Math.clz32(Number.parseInt(hex.charAt(0), 16));
}

/** The least `n` for which the absolute value is below `2^n`. */
export function magnitude(x: BinaryFloat): number {
  return bitLength(x.mantissa) + x.exponent;
}

export function exactFloat(mantissa: bigint, exponent: number): BinaryFloat {
  if (mantissa === 0n) return FLOAT_ZERO;
  if (mantissa & 1n) return { mantissa, exponent };
  const zeros = bitLength(mantissa & -mantissa) - 1;
  return { mantissa: mantissa >> BigInt(zeros), exponent: exponent + zeros };
}

export function roundedFloat(mantissa: bigint, exponent: number, precision: number): BinaryFloat {
  const excess = bitLength(mantissa) - precision;
  if (excess <= 0) return exactFloat(mantissa, exponent);
  const shift = BigInt(excess);
  const half = 1n << (shift - 1n);
  const floor = mantissa >> shift;
  const rest = mantissa - (floor << shift);
  const up = rest > half || (rest === half && (floor & 1n) === 1n);
  return exactFloat(up ? floor + 1n : floor, exponent + excess);
}

export function negateFloat(x: BinaryFloat): BinaryFloat {
  return { mantissa: -x.mantissa, exponent: x.exponent };
}

export function addFloats(a: BinaryFloat, b: BinaryFloat, precision: number): BinaryFloat {
  if (a.mantissa === 0n) return roundedFloat(b.mantissa, b.exponent, precision);
  if (b.mantissa === 0n) return roundedFloat(a.mantissa, a.exponent, precision);
  if (a.exponent < b.exponent) return addFloats(b, a, precision);
  // An addend far below the last bit kept can only tip the rounding, which one nearer bit does as well.
  const negligible = a.exponent - precision - 2;
  const low = magnitude(b) < negligible ? { mantissa: b.mantissa < 0n ? -1n : 1n, exponent: negligible - 1 } : b;
  return roundedFloat((a.mantissa << BigInt(a.exponent - low.exponent)) + low.mantissa, low.exponent, precision);
}

export function multiplyFloats(a: BinaryFloat, b: BinaryFloat, precision: number): BinaryFloat {
  return roundedFloat(a.mantissa * b.mantissa, a.exponent + b.exponent, precision);
}

/** The divisor must not be zero. */
export function divideFloats(a: BinaryFloat, b: BinaryFloat, precision: number): BinaryFloat {
  const shift = Math.max(0, precision + 2 + bitLength(b.mantissa) - bitLength(a.mantissa));
  const dividend = a.mantissa << BigInt(shift);
  const quotient = dividend / b.mantissa;
  // One more bit records a remainder, so that an inexact quotient is never taken for a tie.
  const remainder = quotient * b.mantissa === dividend ? 0n : quotient < 0n ? -1n : 1n;
  return roundedFloat(quotient * 2n + remainder, a.exponent - b.exponent - shift - 1, precision);
}

export function compareFloats(a: BinaryFloat, b: BinaryFloat): number {
  return Number(addFloats(a, negateFloat(b), 1).mantissa);
}

/** The greatest integer that is not above `x`. */
export function floorFloat(x: BinaryFloat): BinaryFloat {
  if (x.exponent >= 0) return x;
  return exactFloat(x.mantissa >> BigInt(Math.min(-x.exponent, bitLength(x.mantissa))), 0);
}

export function truncateFloat(x: BinaryFloat): BinaryFloat {
  return x.mantissa < 0n ? negateFloat(floorFloat(negateFloat(x))) : floorFloat(x);
}

const scratch = new DataView(new ArrayBuffer(8));
const LEAST_DOUBLE_EXPONENT = -1074;

/** The double must be finite. */
export function floatFromDouble(double: number): BinaryFloat {
  if (Number.isInteger(double)) return exactFloat(BigInt(double), 0);
  scratch.setFloat64(0, Math.abs(double));
  const bits = scratch.getBigUint64(0);
  const biased = Number(bits >> 52n);
  const mantissa = BigInt.asUintN(52, bits) | (biased === 0 ? 0n : 1n << 52n);
  return exactFloat(double < 0 ? -mantissa : mantissa, Math.max(biased - 1, 0) + LEAST_DOUBLE_EXPONENT);
}

/** The nearest double. */
export function floatToDouble(x: BinaryFloat): number {
  const room = Math.min(53, magnitude(x) - LEAST_DOUBLE_EXPONENT);
  if (room < 0) return x.mantissa < 0n ? -0 : 0;
  const { mantissa, exponent } = roundedFloat(x.mantissa, x.exponent, room);
  // In two steps, since `2 ** exponent` alone may be out of range.
  const half = Math.trunc(exponent / 2);
  return Number(mantissa) * 2 ** half * 2 ** (exponent - half);
}
