import {
  BOOL,
  boolValue,
  equals,
  FALSE,
  NUMBER,
  type Num,
  numberValue,
  refinementsOf,
  TRUE,
  type Type,
  UNDECIDED,
  unknownValue,
  type Value,
  withMarks,
} from "../../values/index.js";
import type { BinaryOperator, Expression, Operation, Unary } from "../expression.js";
import { Mistake } from "../mistake.js";
import { type Compiled, type Compiler, constant } from "./compiler.js";
import type { Frame } from "./frame.js";

interface Operator {
  /** What both operands are converted to; undefined if they are taken as they are. */
  readonly operand: Type | undefined;
  readonly result: Type;
  /** The left operand that makes the right one irrelevant. */
  readonly decidedBy?: boolean;
  apply(left: Value, right: Value): Value | Mistake;
}

const INVALID_OPERAND = "Invalid operand";
const SOME_NUMBER = unknownValue(NUMBER, { notNull: true });

const OPERATORS: Record<BinaryOperator, Operator> = {
  "||": logical(true),
  "&&": logical(false),
  "==": { operand: undefined, result: BOOL, apply: equals },
  "!=": { operand: undefined, result: BOOL, apply: (left, right) => not(equals(left, right)) },
  "<": { operand: NUMBER, result: BOOL, apply: less },
  ">": { operand: NUMBER, result: BOOL, apply: (left, right) => less(right, left) },
  "<=": { operand: NUMBER, result: BOOL, apply: lessOrEqual },
  ">=": { operand: NUMBER, result: BOOL, apply: (left, right) => lessOrEqual(right, left) },
  "+": arithmetic((left, right) => left.add(right)),
  "-": arithmetic((left, right) => left.subtract(right)),
  "*": arithmetic((left, right) => left.multiply(right)),
  "/": arithmetic((left, right) => left.divide(right)),
  "%": arithmetic((left, right) => left.modulo(right)),
};

export function compileUnary({ operator, operand }: Unary, compiler: Compiler): Compiled {
  const [type, apply] = operator === "!" ? [BOOL, not] : [NUMBER, negate];
  const compiled = compiler.compileAs(operand, type, INVALID_OPERAND, `The operand of "${operator}"`);
  return compiled.constant ? constant(apply(compiled.constant)) : (frame) => apply(compiled(frame));
}

export function compileOperation(operation: Operation, compiler: Compiler): Compiled {
  const site = compiler.site(operation);
  const compileOperand = (operand: Expression, operator: BinaryOperator, side: string): Compiled => {
    const type = OPERATORS[operator].operand;
    if (!type) return compiler.compile(operand);
    return compiler.compileAs(operand, type, INVALID_OPERAND, `The ${side} operand of "${operator}"`);
  };
  const first = compileOperand(operation.first, operation.rest[0]?.operator ?? "==", "left");
  const rest = operation.rest.map(({ operator, operand }, index) => ({
    operator: OPERATORS[operator],
    right: compileOperand(operand, operator, "right"),
    comparesBool: index > 0 && OPERATORS[operator].operand === NUMBER && OPERATORS[operator].result === BOOL,
  }));

  return (frame) => {
    const start = frame.checkpoint();
    let left = first(frame);
    for (const { operator, right, comparesBool } of rest) {
      if (comparesBool) frame.fail(site, CHAINED_COMPARISON);
      const middle = frame.checkpoint();
      const operand = right(frame);
      if (frame.failedSince(start)) {
        left = (middle === start && shortCircuit(operator, left, frame, start)) || unknownValue(operator.result);
        continue;
      }
      const result = operator.apply(left, operand);
      if (result instanceof Mistake) frame.fail(site, result);
      left = result instanceof Mistake ? unknownValue(NUMBER) : withMarks(result, left.marks | operand.marks);
    }
    return left;
  };
}

const CHAINED_COMPARISON = new Mistake(
  INVALID_OPERAND,
  "A comparison gives a bool, which cannot be compared again. Write each by itself: a < b && b < c.",
);

/**
 * Forgives a failed right operand if the left one decides, or may yet decide, the result. Terraform 1.11 evaluates
 * both sides and fails, while later releases stop early. Forgiving only failures keeps every result of 1.11: a right
 * operand that is unknown or marked still counts, and `try` and `can` still see the failure.
 */
function shortCircuit({ decidedBy }: Operator, left: Value, frame: Frame, checkpoint: number): Value | undefined {
  if (decidedBy === undefined || frame.watched || (left.kind === "bool" && left.value !== decidedBy)) return undefined;
  frame.withdraw(checkpoint);
  return left.kind === "bool" ? left : withMarks(UNDECIDED, left.marks);
}

function logical(decidedBy: boolean): Operator {
  const apply = (left: Value, right: Value): Value => {
    if (left.kind !== "bool" || right.kind !== "bool") return UNDECIDED;
    return left.value === decidedBy ? left : right;
  };
  return { operand: BOOL, result: BOOL, decidedBy, apply };
}

function arithmetic(compute: (left: Num, right: Num) => Num | undefined): Operator {
  const apply = (left: Value, right: Value): Value | Mistake => {
    if (left.kind !== "number" || right.kind !== "number") return SOME_NUMBER;
    const result = compute(left.value, right.value);
    if (result) return numberValue(result);
    return new Mistake("Undefined arithmetic", "This has no result, as with 0 / 0 and some operations on infinity.");
  };
  return { operand: NUMBER, result: NUMBER, apply };
}

/** Bounds decide a comparison with an unknown number only where they do not touch. */
function less(left: Value, right: Value): Value {
  if (left.kind === "number" && right.kind === "number") return boolValue(left.value.compare(right.value) < 0);
  if (liesBelow(left, right)) return TRUE;
  return liesBelow(right, left) ? FALSE : UNDECIDED;
}

function liesBelow(low: Value, high: Value): boolean {
  const { upper } = refinementsOf(low);
  const { lower } = refinementsOf(high);
  return upper !== undefined && lower !== undefined && upper.value.compare(lower.value) < 0;
}

function lessOrEqual(left: Value, right: Value): Value {
  const isLess = less(left, right);
  if (isLess === TRUE) return TRUE;
  const isEqual = equals(left, right);
  return isLess === FALSE ? isEqual : UNDECIDED;
}

function not(value: Value): Value {
  return withMarks(value.kind === "bool" ? boolValue(!value.value) : UNDECIDED, value.marks);
}

function negate(value: Value): Value {
  return withMarks(value.kind === "number" ? numberValue(value.value.negate()) : SOME_NUMBER, value.marks);
}
