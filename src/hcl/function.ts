import type { Diagnostics } from "../diagnostics/index.js";
import type { Type, Value } from "../values/index.js";
import type { Expression } from "./expression.js";

export type LanguageFunction = ValueFunction | ExpressionFunction;

/** A function of values. `callFunction` deals with whatever its parameters do not ask to see for themselves. */
export interface ValueFunction {
  readonly kind: "value";
  readonly parameters: readonly Parameter[];
  /** Takes any number of further arguments. */
  readonly variadic?: Parameter | undefined;
  /** A function here sees arguments that may be unknown, and throws a `FunctionError` for types that do not fit. */
  readonly returns: Type | ((args: readonly Value[]) => Type);
  /** Unless this is set, an unknown result is known not to be null. */
  readonly mayReturnNull?: boolean | undefined;
  call(args: readonly Value[], resultType: Type): Value;
}

export interface Parameter extends ParameterOptions {
  readonly name: string;
  /** The argument is converted to this. */
  readonly type: Type;
}

export interface ParameterOptions {
  /** Otherwise null is an error. */
  readonly allowNull?: boolean | undefined;
  /** Otherwise an unknown argument gives an unknown result, without a call. */
  readonly allowUnknown?: boolean | undefined;
  /** An unknown anywhere inside the argument gives an unknown result too. */
  readonly whollyKnown?: boolean | undefined;
  /** Otherwise an argument without a type, even a bare `null`, gives an unknown result without a type. */
  readonly allowDynamic?: boolean | undefined;
  /** Otherwise all marks on and inside the argument move to the result. */
  readonly allowMarked?: boolean | undefined;
}

/** A function, such as `try`, that decides for itself whether and how to evaluate its arguments. */
export interface ExpressionFunction {
  readonly kind: "expression";
  readonly parameters: readonly { readonly name: string }[];
  readonly variadic?: { readonly name: string } | undefined;
  /** Nothing is done on its behalf: it keeps marks on its result, and sensitive values out of its errors. */
  call(args: readonly UnevaluatedArgument[], diagnostics: Diagnostics): Value;
}

export interface UnevaluatedArgument {
  readonly expression: Expression;
  /** Evaluates it where the call stands. Valid only during the call. */
  evaluate(diagnostics: Diagnostics): Value;
}

/**
 * Thrown by a function that cannot give a result. The message is whole sentences. It may quote an argument, since
 * `callFunction` withholds it when any argument is marked.
 */
export class FunctionError extends Error {
  /** The index of the argument at fault. */
  readonly argument: number | undefined;

  constructor(message: string, argument?: number) {
    super(message);
    this.argument = argument;
  }
}
