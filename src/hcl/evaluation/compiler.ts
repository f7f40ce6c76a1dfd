import type { Range } from "../../diagnostics/index.js";
import { ConversionError, convert, type Type, unknownValue, type Value } from "../../values/index.js";
import type { Expression } from "../expression.js";
import { unsuitable } from "../mistake.js";
import type { Frame, Site } from "./frame.js";

/** An expression as a closure. After a mistake it gives a placeholder, typed as far as the type is certain. */
export interface Compiled {
  (frame: Frame): Value;
  /** The result, if it is always the same. */
  readonly constant?: Value;
}

export function constant(value: Value): Compiled {
  return Object.assign(() => value, { constant: value });
}

/** What all parts of one expression share. */
export interface Unit {
  /** Reaches every kind of expression, so that their files need not import each other. */
  readonly dispatch: (expression: Expression, compiler: Compiler) => Compiled;
  /** Whether JSON strings are templates, or plain text. */
  readonly jsonTemplates: boolean;
  slotCount: number;
}

/** Compiles expressions that see one set of loop variables. */
export class Compiler {
  readonly unit: Unit;
  /** The slot of each loop variable. */
  readonly variables: ReadonlyMap<string, number>;

  constructor(unit: Unit, variables: ReadonlyMap<string, number>) {
    this.unit = unit;
    this.variables = variables;
  }

  compile(expression: Expression): Compiled {
    return this.unit.dispatch(expression, this);
  }

  /**
   * Compiles an expression that must not be null and must convert to a primitive type. If it fails, it gives an
   * unknown of that type. `subject` starts a sentence, as in "The condition".
   */
  compileAs(expression: Expression, type: Type, summary: string, subject: string): Compiled {
    const compiled = this.compile(expression);
    if (compiled.constant?.kind === type.kind) return compiled;
    const check = this.check(expression, type, summary, subject);
    return (frame) => check(compiled(frame), frame);
  }

  /** Like `compileAs`, for the places where Terraform lets an unknown of any type through. */
  compileOnceKnownAs(expression: Expression, type: Type, summary: string, subject: string): Compiled {
    const compiled = this.compile(expression);
    if (compiled.constant?.kind === type.kind) return compiled;
    const check = this.check(expression, type, summary, subject);
    return (frame) => {
      const value = compiled(frame);
      return value.kind === "unknown" ? value : check(value, frame);
    };
  }

  private check(
    expression: Expression,
    type: Type,
    summary: string,
    subject: string,
  ): (value: Value, frame: Frame) => Value {
    const site = this.site(expression);
    return (value, frame) => {
      if (value.kind === type.kind) return value;
      const converted = value.kind === "null" ? undefined : convert(value, type);
      if (converted && !(converted instanceof ConversionError)) return converted;
      frame.fail(site, unsuitable(summary, subject, type, value, converted));
      return unknownValue(type);
    };
  }

  site(expression: Expression, range: Range = expression.range): Site {
    return { expression, variables: this.variables, range };
  }

  newSlot(): number {
    return this.unit.slotCount++;
  }

  /** A compiler for the inside of a loop. */
  binding(variables: readonly (readonly [string, number])[]): Compiler {
    return new Compiler(this.unit, new Map([...this.variables, ...variables]));
  }
}
