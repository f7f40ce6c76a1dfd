import { FunctionError, type Parameter, type ParameterOptions, type ValueFunction } from "../hcl/index.js";
import {
  DYNAMIC,
  describeTypeWithArticle,
  isMapping,
  isSequence,
  NUMBER,
  type Num,
  STRING,
  stringValue,
  type Type,
  type Value,
} from "../values/index.js";

/** A parameter, and how its argument reaches the implementation: as a `string`, say, rather than a `Value`. */
export interface Reader<T> extends Parameter {
  read(argument: Value, index: number): T;
}

type Readers<T extends readonly unknown[]> = { readonly [K in keyof T]: Reader<T[K]> };

interface Definition<T extends readonly unknown[], V> {
  readonly parameters: Readers<T>;
  readonly variadic?: Reader<V>;
  /** The type of the result whenever that is unknown. As a function, it gets the arguments unread: they may be unknown. */
  readonly returns: Type | ((...args: [...{ [K in keyof T]: Value }, rest: readonly Value[]]) => Type);
  readonly mayReturnNull?: boolean;
  readonly call: NoInfer<(...args: [...T, rest: readonly V[], resultType: Type]) => Value>;
}

/** Declares a built-in function, with an implementation whose arguments are typed by its parameters. */
export function define<const T extends readonly unknown[], V = never>(definition: Definition<T, V>): ValueFunction;
export function define(definition: {
  readonly parameters: readonly Reader<unknown>[];
  readonly variadic?: Reader<unknown>;
  readonly returns: Type | ((...args: never) => Type);
  readonly mayReturnNull?: boolean;
  readonly call: (...args: never) => Value;
}): ValueFunction {
  const { parameters, variadic, returns, mayReturnNull, call } = definition;
  const count = parameters.length;
  return {
    kind: "value",
    parameters,
    variadic,
    mayReturnNull,
    returns:
      typeof returns === "function"
        ? (args) => Reflect.apply(returns, undefined, [...args.slice(0, count), args.slice(count)])
        : returns,
    call(args, resultType) {
      const read = args.map((argument, index) => (parameters[index] ?? variadic)?.read(argument, index));
      read.push(read.splice(count), resultType);
      return Reflect.apply(call, undefined, read);
    },
  };
}

/** A function from one string to another. */
export function textFunction(change: (text: string) => string): ValueFunction {
  return define({ parameters: [param.string("string")], returns: STRING, call: (text) => stringValue(change(text)) });
}

/** For a parameter that sees every argument as it is. */
export const UNTOUCHED: ParameterOptions = {
  allowNull: true,
  allowUnknown: true,
  allowDynamic: true,
  allowMarked: true,
};

/** Except for `any` and `value`, these read an argument that is known, not null, and without marks. */
export const param = {
  any(name: string, options?: ParameterOptions): Reader<Value> {
    return param.value(name, DYNAMIC, options);
  },

  value(name: string, type: Type, options?: ParameterOptions): Reader<Value> {
    return { ...options, name, type, read: (argument) => argument };
  },

  string(name: string): Reader<string> {
    return { name, type: STRING, read: textOf };
  },

  number(name: string): Reader<Num> {
    return { name, type: NUMBER, read: numberOf };
  },

  /** A whole number that fits 64 bits. */
  integer(name: string): Reader<bigint> {
    return { name, type: NUMBER, read: integerOf };
  },
};

/** The text of a known string, which is an argument or a part of one. */
export function textOf(value: Value, argument: number): string {
  return value.kind === "string" ? value.value : refuse(value, "a string", argument);
}

export function numberOf(value: Value, argument: number): Num {
  return value.kind === "number" ? value.value : refuse(value, "a number", argument);
}

export function integerOf(value: Value, argument: number): bigint {
  const number = numberOf(value, argument);
  const integer = number.isInteger() && Math.abs(number.toNumber()) <= 2 ** 63 ? number.toBigInt() : undefined;
  if (integer !== undefined && BigInt.asIntN(64, integer) === integer) return integer;
  throw new FunctionError("It must be a whole number that fits 64 bits.", argument);
}

export function elementsOf(value: Value, argument: number): readonly Value[] {
  return isSequence(value) ? value.elements : refuse(value, "a list, set or tuple", argument);
}

export function entriesOf(value: Value, argument: number): ReadonlyMap<string, Value> {
  return isMapping(value) ? value.entries : refuse(value, "a map or an object", argument);
}

/** Fails because an argument, or a part of one, is not what is `wanted`, such as "a map". */
export function refuse(value: Value, wanted: string, argument: number): never {
  const found = value.kind === "null" ? "null" : describeTypeWithArticle(value.type);
  throw new FunctionError(`Expected ${wanted}, but found ${found}.`, argument);
}
