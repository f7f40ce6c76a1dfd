import {
  type InstanceKey,
  type ModuleStep,
  moduleInstance,
  type ResourceInstanceAddress,
  resourceInstance,
  type Target,
  within,
} from "../../addresses/index.js";
import { allModules, type Configuration, type Moved } from "../../config/index.js";
import { type Diagnostics, error } from "../../diagnostics/index.js";
import { components } from "../graph/digraph.js";

/** A `moved` block. It holds in every instance of the module that declares it. */
export interface MoveStatement extends Moved {
  readonly configuration: Configuration;
  /** The calls that lead to that module. */
  readonly prefix: readonly string[];
  /** Neither end has a key, so every instance moves and keeps its own. */
  readonly wholeBlock: boolean;
}

/** The statements in the order in which to apply them: along chains, into a module before what is inside it. */
export function moveStatements(root: Configuration, diagnostics: Diagnostics): MoveStatement[] {
  const statements: MoveStatement[] = [...allModules(root)].flatMap((configuration) =>
    configuration.module.moved.map((moved) => ({
      ...moved,
      configuration,
      prefix: configuration.path.split(".").filter((_, i) => i % 2 === 1),
      wholeBlock: lastKey(moved.from) === undefined && lastKey(moved.to) === undefined,
    })),
  );
  const ends = new Map(
    statements.map((statement) => [statement, { from: pattern(statement, "from"), to: pattern(statement, "to") }]),
  );
  const earlier = (statement: MoveStatement): MoveStatement[] =>
    statements.filter((other) => {
      const [own, theirs] = [ends.get(statement), ends.get(other)];
      return other !== statement && own && theirs && follows(own, theirs);
    });
  const groups = components(statements, earlier);
  for (const group of groups.filter(({ length }) => length > 1)) {
    const lines = group.map(
      ({ configuration: { path }, from, to }) => `  ${within(path, from.text)} to ${within(path, to.text)}`,
    );
    diagnostics.push(
      error("Moves form a cycle", `These moves lead back to where they began:\n${lines.join("\n")}`, group[0]?.range),
    );
  }
  return groups.flat();
}

/** The address that an instance gets, if it is at or inside the statement's `from`. */
export function destination(
  statement: MoveStatement,
  address: ResourceInstanceAddress,
): ResourceInstanceAddress | undefined {
  const { prefix, from, to, wholeBlock } = statement;
  if (!isAt(statement, from, address)) return undefined;
  const { steps } = address.module;
  const head = steps.slice(0, prefix.length);
  if (to.resource)
    return resourceInstance(moduleInstance([...head, ...to.modules]), to.resource, wholeBlock ? address.key : to.key);
  const depth = prefix.length + from.modules.length;
  const moved = to.modules.map((step, i) =>
    wholeBlock && i === to.modules.length - 1 ? { ...step, key: steps[depth - 1]?.key } : step,
  );
  return resourceInstance(moduleInstance([...head, ...moved, ...steps.slice(depth)]), address.resource, address.key);
}

/** Whether an instance is at or inside one end of the statement. */
export function isAt({ prefix, wholeBlock }: MoveStatement, end: Target, address: ResourceInstanceAddress): boolean {
  const { steps } = address.module;
  const anyKeyAt = wholeBlock && !end.resource ? end.modules.length - 1 : -1;
  const fits = ({ name, key }: ModuleStep, i: number): boolean => {
    const step = steps[prefix.length + i];
    return step?.name === name && (i === anyKeyAt || step.key === key);
  };
  if (!prefix.every((name, i) => steps[i]?.name === name) || !end.modules.every(fits)) return false;
  if (!end.resource) return true;
  const sameBlock = steps.length === prefix.length + end.modules.length && end.resource.text === address.resource.text;
  return sameBlock && (wholeBlock || end.key === address.key);
}

function lastKey(end: Target): InstanceKey {
  return end.resource ? end.key : end.modules.at(-1)?.key;
}

const ANY_KEY = Symbol();

type Pattern = readonly { readonly name: string; readonly key: InstanceKey | typeof ANY_KEY }[];

interface Ends {
  readonly from: Pattern;
  readonly to: Pattern;
}

function pattern(statement: MoveStatement, side: "from" | "to"): Pattern {
  const { modules, resource, key } = statement[side];
  const own = resource ? [...modules, { name: resource.text, key }] : modules;
  return [
    ...statement.prefix.map((name) => ({ name, key: ANY_KEY }) as const),
    ...own.map((step, i) =>
      statement.wholeBlock && i === own.length - 1 ? ({ name: step.name, key: ANY_KEY } as const) : step,
    ),
  ];
}

function follows(own: Ends, other: Ends): boolean {
  if (own.from.length === other.to.length && startsWith(own.from, other.to)) return true;
  if (isInside(own.from, other.to) || isInside(own.to, other.to)) return true;
  // A module that only changes its key holds the other's ends both before and after, and goes first.
  const rekeys = own.from.length === own.to.length && own.from.every(({ name }, i) => name === own.to[i]?.name);
  return !rekeys && (isInside(other.from, own.from) || isInside(other.to, own.from));
}

function isInside(inner: Pattern, outer: Pattern): boolean {
  return inner.length > outer.length && startsWith(inner, outer);
}

function startsWith(whole: Pattern, start: Pattern): boolean {
  return start.every(({ name, key }, i) => {
    const step = whole[i];
    return step?.name === name && (step.key === key || step.key === ANY_KEY || key === ANY_KEY);
  });
}
