import {
  BOOL,
  checkedValue,
  checkSize,
  DYNAMIC_UNKNOWN,
  isMapping,
  isPrimitiveType,
  isSequence,
  type MappingValue,
  type Marks,
  numberValue,
  objectValue,
  type SequenceValue,
  stringValue,
  tupleValue,
  type Value,
  withMarks,
} from "../../values/index.js";
import type { Expression, ForExpression } from "../expression.js";
import { Mistake } from "../mistake.js";
import { spendRounds } from "./budget.js";
import { compileKey, duplicateKey } from "./collections.js";
import type { Compiled, Compiler } from "./compiler.js";
import type { Frame } from "./frame.js";

/** What the rounds of one loop have found out about its result as a whole. */
interface Outcome {
  marks: Marks;
  known: boolean;
  size: number;
}

/** Gathers the result of one evaluation: `add` is called for each element that passes the condition. */
type Collector = (frame: Frame, outcome: Outcome) => { add(): void; finish(): Value };

export function compileFor(loop: ForExpression, outer: Compiler): Compiled {
  const collection = outer.compile(loop.collection);
  const site = outer.site(loop.collection);
  const keySlot = loop.keyVariable && outer.newSlot();
  const valueSlot = outer.newSlot();
  const variables: [string, number][] = [[loop.valueVariable.name, valueSlot]];
  if (loop.keyVariable && keySlot !== undefined) variables.unshift([loop.keyVariable.name, keySlot]);
  const inner = outer.binding(variables);
  const condition = loop.condition && inner.compileAs(loop.condition, BOOL, "Invalid condition", "The condition");
  const collector = loop.key ? objectCollector(loop, loop.key, inner) : tupleCollector(inner.compile(loop.value));

  // A condition that is wrong for every element is an error even without an element to try it on.
  const conditionCanHold = (frame: Frame): boolean => {
    const checkpoint = frame.checkpoint();
    for (const [, slot] of variables) frame.slots[slot] = DYNAMIC_UNKNOWN;
    condition?.(frame);
    return !frame.failedSince(checkpoint);
  };

  const run = (source: SequenceValue | MappingValue, frame: Frame): Value => {
    const outcome: Outcome = { marks: source.marks, known: true, size: 0 };
    const { add, finish } = collector(frame, outcome);
    const round = (element: Value, position: number | string): void => {
      if (keySlot !== undefined) frame.slots[keySlot] = keyOf(source, element, position);
      frame.slots[valueSlot] = element;
      if (!condition || passes(condition(frame), outcome)) add();
    };
    const count = isSequence(source) ? source.elements.length : source.entries.size;
    spendRounds(count);
    if (isSequence(source)) source.elements.forEach(round);
    else source.entries.forEach(round);
    if (count === 0 && !conditionCanHold(frame)) return DYNAMIC_UNKNOWN;
    return withMarks(outcome.known ? checkedValue(finish()) : DYNAMIC_UNKNOWN, outcome.marks);
  };

  return (frame) => {
    const source = collection(frame);
    if (isSequence(source) || isMapping(source)) return frame.inside(source.marks, () => run(source, frame));
    if (source.kind === "unknown" && !isPrimitiveType(source.type)) {
      if (source.type.kind !== "dynamic") conditionCanHold(frame);
      return withMarks(DYNAMIC_UNKNOWN, source.marks);
    }
    const found = source.kind === "null" ? "null" : `a ${source.type.kind}`;
    return frame.fail(
      site,
      new Mistake("Not a collection", `"for" needs a collection to go over, but this is ${found}.`),
    );
  };
}

function keyOf(source: Value, element: Value, position: number | string): Value {
  if (source.kind === "set") return element;
  return typeof position === "number" ? numberValue(position) : stringValue(position);
}

function passes(test: Value, outcome: Outcome): boolean {
  outcome.marks |= test.marks;
  if (test.kind !== "bool") outcome.known = false;
  return test.kind === "bool" && test.value;
}

/** Stops a loop as soon as its result is too large, and not once that has been built. */
function counted(element: Value, outcome: Outcome): Value {
  outcome.size += element.size;
  checkSize(outcome.size);
  return element;
}

function tupleCollector(value: Compiled): Collector {
  return (frame, outcome) => {
    const elements: Value[] = [];
    return { add: () => elements.push(counted(value(frame), outcome)), finish: () => tupleValue(elements) };
  };
}

function objectCollector(loop: ForExpression, keyExpression: Expression, compiler: Compiler): Collector {
  const key = compileKey(keyExpression, compiler);
  const value = compiler.compile(loop.value);
  const site = compiler.site(keyExpression);
  const advice = 'Two elements give the same key. To group their values under it, write "..." after the value.';

  return (frame, outcome) => {
    const entries = new Map<string, Value>();
    const groups = new Map<string, Value[]>();
    const add = (): void => {
      const name = key(frame);
      outcome.marks |= name.marks;
      if (name.kind !== "string") {
        outcome.known = false;
        return;
      }
      const element = counted(value(frame), outcome);
      if (loop.grouped) {
        const group = groups.get(name.value);
        if (group) group.push(element);
        else groups.set(name.value, [element]);
      } else if (entries.has(name.value)) {
        frame.fail(site, duplicateKey(name.value, advice, outcome.marks));
      } else {
        outcome.size += name.value.length;
        entries.set(name.value, element);
      }
    };
    const finish = (): Value => {
      for (const [name, group] of groups) entries.set(name, tupleValue(group));
      return objectValue(entries);
    };
    return { add, finish };
  };
}
