import {
  BOOL,
  type Bound,
  ConversionError,
  checkedValue,
  convert,
  DYNAMIC,
  describeTypeWithArticle,
  formatPath,
  lengthBounds,
  nullValue,
  type Refinements,
  refinementsOf,
  type Type,
  typesEqual,
  unify,
  unknownValue,
  type Value,
  withMarks,
} from "../../values/index.js";
import type { Conditional } from "../expression.js";
import { Mistake, unsuitable } from "../mistake.js";
import type { Compiled, Compiler } from "./compiler.js";

const MISMATCH = "Results of different types";

/** Both results are evaluated, since both shape the type and the marks. Only the chosen one's errors count. */
export function compileConditional(expression: Conditional, compiler: Compiler): Compiled {
  const condition = compiler.compileOnceKnownAs(expression.condition, BOOL, "Invalid condition", "The condition");
  const whenTrue = compiler.compile(expression.whenTrue);
  const whenFalse = compiler.compile(expression.whenFalse);
  const site = compiler.site(expression, { ...expression.range, start: expression.whenTrue.range.start });

  return (frame) => {
    const test = condition(frame);
    const truth = test.kind === "bool" ? test.value : undefined;
    let checkpoint = frame.checkpoint();
    const yes = whenTrue(frame);
    if (truth !== true) frame.withdraw(checkpoint);
    checkpoint = frame.checkpoint();
    const no = whenFalse(frame);
    if (truth !== false) frame.withdraw(checkpoint);

    const type = commonType(yes, no);
    if (!type) return frame.fail(site, mismatch(yes.type, no.type).concerning([yes, no]));
    const marks = test.marks | yes.marks | no.marks;
    if (truth === undefined) return withMarks(checkedValue(eitherOf(yes, no, type)), marks);
    const chosen = truth ? yes : no;
    const result = chosen.type === type ? chosen : convert(chosen, type);
    if (!(result instanceof ConversionError))
      return withMarks(result === chosen ? result : checkedValue(result), marks);
    frame.fail(site, unsuitable(MISMATCH, `To match the other, the result for ${truth}`, type, chosen, result));
    return withMarks(unknownValue(type), marks);
  };
}

function commonType(yes: Value, no: Value): Type | undefined {
  if (yes.type === no.type || isBareNull(no)) return yes.type;
  if (isBareNull(yes)) return no.type;
  if (yes.type.kind === "dynamic" || no.type.kind === "dynamic") return DYNAMIC;
  return unify([yes.type, no.type]);
}

function isBareNull(value: Value): boolean {
  return value.kind === "null" && value.type.kind === "dynamic" && !value.marks;
}

/** What is certain of a value that will be one of these two. */
function eitherOf(yes: Value, no: Value, type: Type): Value {
  if (yes.kind === "null" && no.kind === "null") return nullValue(type);
  const [a, b] = [refinementsOf(yes), refinementsOf(no)];
  const refinements: Refinements = { notNull: a.notNull === true && b.notNull === true };
  if (!typesEqual(yes.type, no.type)) return unknownValue(type, refinements);
  const lengths = [lengthBounds(yes), lengthBounds(no)];
  return unknownValue(type, {
    ...refinements,
    lower: looser(a.lower, b.lower, -1),
    upper: looser(a.upper, b.upper, 1),
    minLength: Math.min(...lengths.map(({ min }) => min)),
    maxLength: Math.max(...lengths.map(({ max }) => max)),
  });
}

function looser(a: Bound | undefined, b: Bound | undefined, outward: number): Bound | undefined {
  if (!a || !b) return undefined;
  const order = a.value.compare(b.value);
  return order === outward || (order === 0 && a.inclusive) ? a : b;
}

function mismatch(yes: Type, no: Type): Mistake {
  const both = (a: Type, b: Type): string => `${describeTypeWithArticle(a)} and ${describeTypeWithArticle(b)}`;
  const pair = yes.kind === no.kind && !("element" in yes) ? `these two ${yes.kind}s` : both(yes, no);
  return new Mistake(MISMATCH, `Both results must convert to one type, and there is none for ${pair}.`, () => {
    let place = "";
    let clash = { yes, no };
    for (let inner = innerClash(yes, no); inner; inner = innerClash(inner.yes, inner.no)) {
      place += inner.step;
      clash = inner;
    }
    if (place) return `At ${place}, they hold ${both(clash.yes, clash.no)}.`;
    return yes.kind === no.kind ? "Where their shapes differ, all their parts need one type." : "";
  });
}

interface Clash {
  readonly step: string;
  readonly yes: Type;
  readonly no: Type;
}

/** The first attribute or element that both types have, and that has no common type. */
function innerClash(yes: Type, no: Type): Clash | undefined {
  const others = partsOf(no);
  for (const [step, part] of partsOf(yes)) {
    const other = others.get(step);
    if (other && !unify([part, other])) return { step, yes: part, no: other };
  }
  return undefined;
}

function partsOf(type: Type): ReadonlyMap<string, Type> {
  if (type.kind === "tuple") return new Map(type.elements.map((element, index) => [`[${index}]`, element]));
  if (type.kind !== "object") return new Map();
  return new Map(Array.from(type.attributes, ([name, part]) => [formatPath([{ kind: "attribute", name }]), part]));
}
