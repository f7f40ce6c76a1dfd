import { didYouMean } from "../../diagnostics/index.js";
import { checkedValue, DYNAMIC_UNKNOWN, isSequence, type Value, withMarks } from "../../values/index.js";
import { type Call, type Expression, literal } from "../expression.js";
import {
  type CallFailure,
  callFunction,
  type ExpressionFunction,
  FunctionError,
  failureOf,
  type LanguageFunction,
  type UnevaluatedArgument,
} from "../function.js";
import { Mistake } from "../mistake.js";
import { type FunctionTable, NO_FUNCTIONS } from "../scope.js";
import { type Compiled, type Compiler, constant } from "./compiler.js";
import { explain } from "./explain.js";
import type { Frame, Site } from "./frame.js";
import { withHeadroom } from "./headroom.js";

interface Argument {
  readonly expression: Expression;
  readonly compiled: Compiled;
  readonly site: Site;
}

export function compileCall(call: Call, compiler: Compiler): Compiled {
  const { name } = call;
  const written = call.args.map((expression) => ({
    expression,
    compiled: compiler.compile(expression),
    site: compiler.site(expression),
  }));
  const site = compiler.site(call);
  const last = call.expandsLast ? written.pop() : undefined;

  const invoke = (definition: LanguageFunction, args: readonly Argument[], frame: Frame): Value => {
    const miscount = checkCount(name, definition, args.length);
    if (miscount) {
      const surplus = args[definition.parameters.length];
      return frame.fail(surplus?.site ?? { ...site, range: { ...call.range, start: call.range.end - 1 } }, miscount);
    }
    const checkpoint = frame.checkpoint();
    let result: Value | CallFailure;
    if (definition.kind === "expression") {
      result = callWithExpressions(name, definition, args, frame);
    } else {
      const values = args.map(({ compiled }) => withHeadroom(compiled(frame)));
      if (frame.failedSince(checkpoint)) return DYNAMIC_UNKNOWN;
      result = callFunction(name, definition, values);
    }
    if (result.kind === "failure") return frame.fail(args[result.argument ?? -1]?.site ?? site, result.mistake);
    return withHeadroom(checkedValue(result));
  };

  return (frame) => {
    const { functions } = frame.scope;
    const definition = functions.get(name);
    if (!definition) return frame.fail({ ...site, range: call.nameRange }, unknownFunction(name, functions));
    if (!last) return invoke(definition, written, frame);

    const checkpoint = frame.checkpoint();
    const sequence = last.compiled(frame);
    if (frame.failedSince(checkpoint)) return DYNAMIC_UNKNOWN;
    if (!isSequence(sequence)) return unexpanded(sequence, last.site, frame);
    const expanded = sequence.elements.map((element) => {
      const value = withMarks(element, sequence.marks);
      return { expression: literal(value, last.expression.range), compiled: constant(value), site: last.site };
    });
    return invoke(definition, written.concat(expanded), frame);
  };
}

function callWithExpressions(
  name: string,
  definition: ExpressionFunction,
  args: readonly Argument[],
  frame: Frame,
): Value | CallFailure {
  const unevaluated = args.map(
    ({ expression, compiled }): UnevaluatedArgument => ({
      expression,
      evaluate: () => compiled(frame),
      attempt: () => {
        const { watched } = frame;
        const checkpoint = frame.checkpoint();
        frame.watched = true;
        const value = compiled(frame);
        frame.watched = watched;
        const problems = frame.withdraw(checkpoint);
        return problems.length === 0 ? value : { kind: "failed", explain: () => explain(problems, frame.scope) };
      },
    }),
  );
  try {
    return definition.call(unevaluated, frame.scope.functions);
  } catch (thrown) {
    if (thrown instanceof FunctionError) return failureOf(name, definition, thrown, []);
    throw thrown;
  }
}

function unexpanded(value: Value, site: Site, frame: Frame): Value {
  const { kind } = value.type;
  if (value.kind === "unknown" && (kind === "dynamic" || kind === "list" || kind === "set" || kind === "tuple")) {
    return withMarks(DYNAMIC_UNKNOWN, value.marks);
  }
  const found = value.kind === "null" ? "null" : `of type ${kind}`;
  return frame.fail(site, new Mistake("Invalid expansion", `"..." needs a list, set or tuple, but this is ${found}.`));
}

function checkCount(name: string, { parameters, variadic }: LanguageFunction, count: number): Mistake | undefined {
  const missing = parameters[count];
  if (!missing && (variadic || count === parameters.length)) return undefined;
  const names = parameters.map((parameter) => parameter.name);
  const signature = `${name}(${(variadic ? [...names, `${variadic.name}...`] : names).join(", ")})`;
  if (missing) return new Mistake("Too few arguments", `This call of ${signature} has no "${missing.name}".`);
  return new Mistake("Too many arguments", `This call has more arguments than ${signature} takes.`);
}

function unknownFunction(name: string, functions: FunctionTable): Mistake {
  if (functions === NO_FUNCTIONS) {
    return new Mistake("Function not allowed", "This value must be a constant, so it cannot call a function.");
  }
  const advice = name.startsWith("provider::")
    ? " A provider lends its functions only to a module that names it in required_providers."
    : "";
  const hint = didYouMean(name, functions.keys()) || advice;
  return new Mistake("Unknown function", `There is no function named "${name}".${hint}`);
}
