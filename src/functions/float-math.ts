// `Math.log` and `**` often differ from Terraform in the last digit, and that digit shows in plans. These round at
// the same points as Terraform does on x86-64, so the order of every operation here matters.

import { Num } from "../values/index.js";

/** A positive number as `fraction × 2^exponent`, with the fraction from a half up to one. */
interface Scaled {
  readonly fraction: number;
  readonly exponent: number;
}

/** From the minimax polynomial for `log((1 + s) / (1 - s))` in fdlibm: every second coefficient, highest first. */
const LOG_ODD_TERMS = [0.14798198605116586, 0.1818357216161805, 0.2857142874366239, 0.6666666666666735];
const LOG_EVEN_TERMS = [0.15313837699209373, 0.22222198432149784, 0.3999999999940942];
/** `ln 2` in two parts, of which the first has few enough bits to multiply exactly. */
const LOG_LN2 = { high: 0.6931471803691238, low: 1.9082149292705877e-10 };
const EXP_LN2 = { high: 0.693147180559663, low: 2.8235290563031577e-13 };
/** The Taylor series of `(e^x - 1) / x`, highest first. */
const EXP_TERMS = [40320, 5040, 720, 120, 24, 6, 2, 1].map((factorial) => 1 / factorial);

export function naturalLogarithm(x: number): number {
  if (x <= 0 || !Number.isFinite(x)) return Math.log(x);
  const { fraction, exponent } = split(x);
  const [f, twos] = fraction < Math.SQRT1_2 ? [fraction * 2 - 1, exponent - 1] : [fraction - 1, exponent];
  const s = f / (2 + f);
  const square = s * s;
  const fourth = square * square;
  const polynomial = (terms: readonly number[]): number => terms.reduce((sum, term) => sum * fourth + term);
  const tail = square * polynomial(LOG_ODD_TERMS) + fourth * polynomial(LOG_EVEN_TERMS);
  const halfSquare = 0.5 * f * f;
  return twos * LOG_LN2.high - (halfSquare - (s * (halfSquare + tail) + twos * LOG_LN2.low) - f);
}

export function power(base: number, exponent: number): number {
  const size = Math.abs(exponent);
  // JavaScript has no answer for one to an infinite power.
  if (base === 1 || (base === -1 && !Number.isFinite(size))) return 1;
  if (base === 0 || !Number.isFinite(base) || size >= 2 ** 63) return base ** exponent;
  if (size === 0.5) return exponent > 0 ? Math.sqrt(base) : 1 / Math.sqrt(base);
  if (base < 0) return Number.isInteger(size) ? power(-base, exponent) * (size % 2 === 1 ? -1 : 1) : Number.NaN;

  const whole = size % 1 > 0.5 ? Math.ceil(size) : Math.floor(size);
  let product = whole === size ? 1 : exponential((size - whole) * naturalLogarithm(base));
  // Powers of two are counted apart, so that nothing overflows before the end.
  let twos = 0;
  let square = split(base);
  for (let rest = whole; rest > 0; rest = Math.floor(rest / 2)) {
    if (rest % 2 === 1) {
      product *= square.fraction;
      twos += square.exponent;
    }
    const next = split(square.fraction * square.fraction);
    square = { fraction: next.fraction, exponent: next.exponent + 2 * square.exponent };
  }
  return exponent < 0 ? scale(1 / product, -twos) : scale(product, twos);
}

/** Sums the series for a sixteenth of what remains after whole powers of two, and squares that four times. */
function exponential(x: number): number {
  const twos = roundToEven(x * Math.LOG2E);
  const small = multiplyAdd(-twos, EXP_LN2.low, multiplyAdd(-twos, EXP_LN2.high, x)) / 16;
  let excess = small * EXP_TERMS.reduce((sum, term) => multiplyAdd(sum, small, term));
  for (let squarings = 0; squarings < 3; squarings++) excess *= excess + 2;
  return scale(multiplyAdd(excess, excess + 2, 1), twos);
}

function roundToEven(x: number): number {
  return Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
}

/** Gives any sum that starts from it the full precision of the language. */
const PRECISE_ZERO = Num.parse("0");

/** `a × b + c`, rounded only once. */
function multiplyAdd(a: number, b: number, c: number): number {
  const product = Num.fromFloat(a).multiply(Num.fromFloat(b));
  return (product && PRECISE_ZERO?.add(product)?.add(Num.fromFloat(c))?.toNumber()) ?? Number.NaN;
}

const scratch = new DataView(new ArrayBuffer(8));
const LEAST_NORMAL = 2 ** -1022;

function split(x: number): Scaled {
  const boost = x < LEAST_NORMAL ? 64 : 0;
  scratch.setFloat64(0, x * 2 ** boost);
  const top = scratch.getUint16(0);
  scratch.setUint16(0, (top & 0xf) | (1022 << 4));
  return { fraction: scratch.getFloat64(0), exponent: (top >> 4) - 1022 - boost };
}

/** `x × 2^twos`, in two steps, since that power alone may be out of range. */
function scale(x: number, twos: number): number {
  const { fraction, exponent } = split(x);
  const half = Math.trunc((exponent + twos) / 2);
  return fraction * 2 ** half * 2 ** (exponent + twos - half);
}
