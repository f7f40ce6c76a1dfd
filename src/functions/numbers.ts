import { FunctionError, type ValueFunction } from "../hcl/index.js";
import {
  ConversionError,
  convert,
  MAX_NUMERAL_LENGTH,
  NUMBER,
  Num,
  numberValue,
  quoteString,
  unknownValue,
  type Value,
} from "../values/index.js";
import { define, elementsOf, numberOf, param, refuse, textOf } from "./define.js";
import { naturalLogarithm, power } from "./float-math.js";

export const abs: ValueFunction = numberFunction((number) => number.absolute());
export const ceil: ValueFunction = numberFunction((number) => number.ceil());
export const floor: ValueFunction = numberFunction((number) => number.floor());
export const max: ValueFunction = extreme(1);
export const min: ValueFunction = extreme(-1);
export const log: ValueFunction = doubleFunction("base", (x, base) => naturalLogarithm(x) / naturalLogarithm(base));
export const pow: ValueFunction = doubleFunction("power", power);

export const signum: ValueFunction = define({
  parameters: [param.integer("number")],
  returns: NUMBER,
  call: (integer) => numberValue(Math.sign(Number(integer))),
});

export const sum: ValueFunction = define({
  parameters: [param.any("list")],
  returns: NUMBER,
  call(list) {
    const elements = elementsOf(list, 0);
    if (elements.length === 0) throw new FunctionError("It is empty, and a sum needs at least one number.", 0);
    return list.whollyKnown ? numberValue(elements.map(asNumber).reduce(add)) : unknownValue(NUMBER);
  },
});

export const parseint: ValueFunction = define({
  // A number is refused, not converted: its digits would be decimal whatever the base.
  parameters: [param.any("digits"), param.integer("base")],
  returns: (text) => (text.type.kind === "string" ? NUMBER : refuse(text, "a string", 0)),
  call(argument, base) {
    if (base < 2 || base > DIGITS.length) throw new FunctionError(`It must be from 2 to ${DIGITS.length}.`, 1);
    const text = textOf(argument, 0);
    if (text.length > MAX_NUMERAL_LENGTH)
      throw new FunctionError(`It can have at most ${MAX_NUMERAL_LENGTH} digits.`, 0);
    const [, sign, numeral = ""] = /^([+-]?)([0-9a-zA-Z]+)$/.exec(text) ?? [];
    const digits = Array.from(base <= 36 ? numeral.toLowerCase() : numeral, (digit) => DIGITS.indexOf(digit));
    if (digits.length === 0 || digits.some((digit) => digit >= base)) {
      throw new FunctionError(`${quoteString(text)} is not a whole number in base ${base}.`, 0);
    }
    const integer = fromDigits(digits, base);
    return numberValue(Num.fromInteger(sign === "-" ? -integer : integer));
  },
});

const DIGITS = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

/** A long numeral is read in halves, since digit by digit takes quadratic time. */
function fromDigits(digits: readonly number[], base: bigint): bigint {
  if (digits.length <= 64) return digits.reduce((integer, digit) => integer * base + BigInt(digit), 0n);
  const half = digits.length >> 1;
  return fromDigits(digits.slice(0, -half), base) * base ** BigInt(half) + fromDigits(digits.slice(-half), base);
}

function numberFunction(change: (number: Num) => Num): ValueFunction {
  return define({ parameters: [param.number("number")], returns: NUMBER, call: (x) => numberValue(change(x)) });
}

function extreme(side: 1 | -1): ValueFunction {
  return define({
    parameters: [],
    variadic: param.number("numbers"),
    returns: NUMBER,
    call(numbers) {
      if (numbers.length === 0) throw new FunctionError("It needs at least one number.");
      return numberValue(numbers.reduce((best, number) => (number.compare(best) === side ? number : best)));
    },
  });
}

/** A function that Terraform works out in 64-bit floating point, and not at the precision of its arguments. */
function doubleFunction(secondName: string, compute: (first: number, second: number) => number): ValueFunction {
  return define({
    parameters: [param.number("number"), param.number(secondName)],
    returns: NUMBER,
    call(first, second) {
      const result = compute(asDouble(first, 0), asDouble(second, 1));
      if (Number.isNaN(result)) throw new FunctionError("The result is not a real number.");
      return numberValue(Num.fromFloat(result));
    },
  });
}

function asDouble(number: Num, argument: number): number {
  const double = number.toNumber();
  if (Number.isFinite(double) || !number.isFinite()) return double;
  throw new FunctionError("It is beyond the range of 64-bit floating point.", argument);
}

function asNumber(element: Value, index: number): Num {
  const converted = convert(element, NUMBER);
  if (converted instanceof ConversionError) throw new FunctionError(`At [${index}], ${converted}.`, 0);
  return numberOf(converted, 0);
}

function add(total: Num, number: Num): Num {
  const result = total.add(number);
  if (!result) throw new FunctionError("Opposite infinities have no sum.", 0);
  return result;
}
