import type { Diagnostics } from "../../diagnostics/index.js";
import { type Call, childrenOf, type Expression, evaluate } from "../../hcl/index.js";
import { isSequence } from "../../values/index.js";
import type { Place } from "./place.js";
import { EVERY, partsAt, type Route, turnOf } from "./route.js";

type Part = readonly [Expression, Route];

const KEEPS_SHAPE = new Set(["tomap", "tolist", "sensitive", "nonsensitive"]);

/** The parts of a call's arguments that one part of its result is made from. */
export function argumentParts(name: string, call: Call, place: Place, route: Route): Part[] {
  const used = call.expandsLast ? undefined : argumentsUsed(name, call.args, place, route);
  return used ?? childrenOf(call).map((argument) => [argument, []]);
}

/** For the functions that pass on parts of their arguments, the parts that lie on the route. */
function argumentsUsed(name: string, args: readonly Expression[], place: Place, route: Route): Part[] | undefined {
  const [first, second, third] = args;
  const [turn = EVERY] = route;
  const only = (argument: Expression | undefined): Part[] | undefined => argument && [[argument, route]];
  if (!first) return undefined;
  if (KEEPS_SHAPE.has(name)) return only(first);
  if (name === "try") return only(args.find((argument) => succeeds(argument, place)));
  if (name === "one") return [[first, [EVERY, ...route]]];
  if (name === "values") return [[first, [EVERY, ...route.slice(1)]]];
  if (name === "concat" || name === "toset") return args.map((argument) => [argument, [EVERY, ...route.slice(1)]]);
  if (name === "merge") {
    if (turn === EVERY || args.some((argument) => place.evaluate(argument).marks))
      return args.map((argument) => [argument, route]);
    return only(args.findLast((argument) => partsAt(place.evaluate(argument), [turn]).length > 0));
  }
  if (!second || (name !== "lookup" && name !== "element")) return undefined;
  const collection = place.evaluate(first);
  const key = collection.marks ? EVERY : turnOf(place.evaluate(second));
  const slot = isSequence(collection) && typeof key === "number" ? key % collection.elements.length : key;
  const missing = slot === EVERY || partsAt(collection, [slot]).length === 0;
  return [[first, [slot, ...route]], [second, []], ...((missing && only(third)) || [])];
}

function succeeds(expression: Expression, place: Place): boolean {
  const mistakes: Diagnostics = [];
  evaluate(expression, place.scope, mistakes);
  return mistakes.length === 0;
}
