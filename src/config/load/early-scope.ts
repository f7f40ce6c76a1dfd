import { type Diagnostics, error } from "../../diagnostics/index.js";
import {
  convertToConstraint,
  type Expression,
  evaluate,
  type FunctionTable,
  type Resolution,
  type Scope,
  type Traversal,
} from "../../hcl/index.js";
import { ConversionError, SENSITIVE, stringValue, type Value, withMarks } from "../../values/index.js";
import { isSecret } from "../blocks/variable.js";
import type { Directory } from "./directory.js";

/** The value that a module is given for a variable, if any. */
export type Inputs = (name: string, diagnostics: Diagnostics) => Value | undefined;

const MAX_CHAIN = 100;

/** What a module's source can refer to before there is a plan: variables, locals and paths. */
export class EarlyScope implements Scope {
  readonly functions: FunctionTable;
  readonly #directory: Directory;
  readonly #inputs: Inputs;
  readonly #variables = new Map<string, Value>();
  readonly #locals = new Map<string, Value>();
  readonly #evaluating = new Set<string>();

  constructor(directory: Directory, inputs: Inputs, functions: FunctionTable) {
    this.#directory = directory;
    this.#inputs = inputs;
    this.functions = functions;
  }

  resolve(traversal: Traversal, diagnostics: Diagnostics): Resolution | undefined {
    const [step] = traversal.steps;
    const name = step?.kind === "attribute" ? step.name : "";
    const found = this.#lookUp(traversal.root, name, diagnostics);
    if (typeof found !== "string") return { value: found, consumed: 1 };
    const detail = `A module's source or version depends on this, and must be known before planning, but ${found}.`;
    diagnostics.push(error("Value not available for a module source", detail, traversal.range));
    return undefined;
  }

  /** The inputs of a child that is called from here with these arguments. */
  inputsFrom(expressions: ReadonlyMap<string, Expression>): Inputs {
    return (name, diagnostics) => {
      const expression = expressions.get(name);
      return expression && evaluate(expression, this, diagnostics);
    };
  }

  /** A value, or why there is none. */
  #lookUp(root: string, name: string, diagnostics: Diagnostics): Value | string {
    if (root === "var") return this.#variables.get(name) ?? this.#variable(name, diagnostics);
    if (root === "local") return this.#locals.get(name) ?? this.#local(name, diagnostics);
    if (root === "path" && name === "module") return stringValue(this.#directory.path);
    if (root === "path" && name === "root") return stringValue(".");
    return "only variables, locals, path.module and path.root are known that early";
  }

  #variable(name: string, diagnostics: Diagnostics): Value | string {
    const variable = this.#directory.module.variables.get(name);
    if (!variable) return `var.${name} is not declared`;
    const given = this.#inputs(name, diagnostics);
    const value = given && (given.kind !== "null" || variable.nullable) ? given : variable.default;
    if (!value) return `var.${name} has no value`;
    const converted = variable.constraint ? convertToConstraint(value, variable.constraint) : value;
    if (converted instanceof ConversionError) return `the value of var.${name} does not fit its type`;
    const marked = isSecret(variable) ? withMarks(converted, SENSITIVE) : converted;
    this.#variables.set(name, marked);
    return marked;
  }

  #local(name: string, diagnostics: Diagnostics): Value | string {
    const local = this.#directory.module.locals.get(name);
    if (!local) return `local.${name} is not declared`;
    if (this.#evaluating.has(name)) return `local.${name} depends on itself`;
    if (this.#evaluating.size >= MAX_CHAIN) return `it goes through more than ${MAX_CHAIN} locals`;
    this.#evaluating.add(name);
    const value = evaluate(local.expression, this, diagnostics);
    this.#evaluating.delete(name);
    this.#locals.set(name, value);
    return value;
  }
}
