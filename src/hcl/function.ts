import type { Diagnostic } from "../diagnostics/index.js";
import {
  ConversionError,
  convert,
  DYNAMIC_UNKNOWN,
  NO_MARKS,
  refine,
  type Type,
  unknownValue,
  unmarkedDeep,
  type Value,
  withMarks,
} from "../values/index.js";
import type { Expression } from "./expression.js";
import { Mistake, unsuitable } from "./mistake.js";
import type { FunctionTable } from "./scope.js";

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
  call(args: readonly UnevaluatedArgument[], callersFunctions: FunctionTable): Value;
}

/** Valid only during the call. */
export interface UnevaluatedArgument {
  readonly expression: Expression;
  /** Its errors are reported as any others are, and leave an unknown value. */
  evaluate(): Value;
  /** Its errors are not reported. */
  attempt(): Value | FailedAttempt;
}

export interface FailedAttempt {
  readonly kind: "failed";
  explain(): readonly Diagnostic[];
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

export interface CallFailure {
  readonly kind: "failure";
  readonly mistake: Mistake;
  readonly argument: number | undefined;
}

const INVALID_ARGUMENT = "Invalid function argument";

/** Calls a function with the right number of arguments, handling for it what its parameters do not allow. */
export function callFunction(name: string, definition: ValueFunction, given: readonly Value[]): Value | CallFailure {
  const args: Value[] = [];
  let movedMarks = NO_MARKS;
  let ownMarks = NO_MARKS;
  let typed = true;
  let known = true;
  for (const value of given) {
    const argument = args.length;
    const parameter = definition.parameters[argument] ?? definition.variadic;
    if (!parameter) throw new Error(`${name} has no parameter for argument ${argument}`);
    const { type } = parameter;
    const converted = type.kind === "dynamic" ? value : convert(value, type);
    // After an argument without a type there will be no call, and Terraform looks for no more nulls.
    if (converted instanceof ConversionError || (typed && converted.kind === "null" && !parameter.allowNull)) {
      const why = converted instanceof ConversionError ? converted : undefined;
      const subject = `The argument "${parameter.name}" of ${name}`;
      return { kind: "failure", argument, mistake: unsuitable(INVALID_ARGUMENT, subject, type, value, why) };
    }
    if (!parameter.allowDynamic && isUntyped(converted)) typed = false;
    if (parameter.whollyKnown ? !converted.whollyKnown : converted.kind === "unknown" && !parameter.allowUnknown) {
      known = false;
    }
    ownMarks |= converted.marks;
    if (!parameter.allowMarked) movedMarks |= converted.deepMarks;
    args.push(parameter.allowMarked ? converted : unmarkedDeep(converted));
  }

  // A function that is not called cannot pass its arguments' marks on.
  if (!typed) return withMarks(DYNAMIC_UNKNOWN, movedMarks | ownMarks);
  try {
    const type = typeof definition.returns === "function" ? definition.returns(args) : definition.returns;
    const result = known ? definition.call(args, type) : withMarks(unknownValue(type), ownMarks);
    const notNull = result.kind === "unknown" && !definition.mayReturnNull;
    return withMarks(notNull ? refine(result, { notNull }) : result, movedMarks);
  } catch (thrown) {
    if (thrown instanceof FunctionError) return failureOf(name, definition, thrown, given);
    throw thrown;
  }
}

export function failureOf(
  name: string,
  definition: LanguageFunction,
  { message, argument }: FunctionError,
  args: readonly Value[],
): CallFailure {
  const parameter = argument === undefined ? undefined : (definition.parameters[argument] ?? definition.variadic);
  const summary = parameter ? INVALID_ARGUMENT : "Function failed";
  const detail = parameter ? `${name} cannot use this "${parameter.name}".` : `The call of ${name} failed.`;
  const mistake = args.some((value) => value.deepMarks)
    ? new Mistake(summary, `${detail} The reason is withheld, since it could reveal a sensitive or ephemeral value.`)
    : new Mistake(summary, detail, () => message);
  return { kind: "failure", mistake, argument };
}

/** Avoids asking a container for its type, which it works out only on demand. */
function isUntyped(value: Value): boolean {
  return (value.kind === "null" || value.kind === "unknown") && value.type.kind === "dynamic";
}
