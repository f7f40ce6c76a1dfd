import { type Target, within } from "../../addresses/index.js";
import { type Diagnostic, type Diagnostics, error } from "../../diagnostics/index.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import type { Walk } from "../walk/walk.js";
import type { MoveStatement } from "./move-statements.js";

/** Finds moves that contradict the configuration or each other. It needs the instances that a plan has found. */
export function moveProblems(walk: Walk, statements: readonly MoveStatement[]): Diagnostic[] {
  const problems: Diagnostics = [];
  const destinations = new Map<string, string>();
  const sources = new Map<string, string>();
  for (const statement of statements) {
    const refuse = (summary: string, detail: string): void => {
      problems.push(error(summary, detail, statement.range));
    };
    for (const module of walk.instancesOf(statement.configuration.path) ?? []) {
      const [from, to] = [
        within(module.address.text, statement.from.text),
        within(module.address.text, statement.to.text),
      ];
      // The same text names a block in one statement and its one instance in another.
      const scope = statement.wholeBlock ? "block" : "instance";
      const [otherTo, otherFrom] = [destinations.get(`${scope} ${from}`) ?? to, sources.get(`${scope} ${to}`) ?? from];
      if (from === to) refuse("Move goes nowhere", `Both ends are ${from}.`);
      else if (isDeclared(module, statement.from, statement.wholeBlock)) {
        refuse(
          "Moved, but still declared",
          `${from} is said to have become ${to}, but the configuration still declares it.`,
        );
      }
      if (otherTo !== to) refuse("Moves conflict", `${from} cannot become both ${otherTo} and ${to}.`);
      if (otherFrom !== from) refuse("Moves conflict", `${otherFrom} and ${from} cannot both become ${to}.`);
      destinations.set(`${scope} ${from}`, otherTo);
      sources.set(`${scope} ${to}`, otherFrom);
    }
  }
  return problems;
}

function isDeclared(start: ModuleInstance, { modules, resource, key }: Target, wholeBlock: boolean): boolean {
  let module: ModuleInstance | undefined = start;
  for (const [i, step] of modules.entries()) {
    if (wholeBlock && !resource && i === modules.length - 1)
      return module?.configuration.module.calls.has(step.name) ?? false;
    module = module?.calls.get(step.name)?.get(step.key);
  }
  if (!module || !resource) return module !== undefined;
  return wholeBlock
    ? module.configuration.module.resources.has(resource.text)
    : (module.declaredKeys.get(resource.text)?.has(key) ?? false);
}
