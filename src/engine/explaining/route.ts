import { isIdentifier } from "../../hcl/index.js";
import {
  identical,
  isMapping,
  type Path,
  quoteString,
  unmarkedDeep,
  type Value,
  withMarks,
} from "../../values/index.js";

/** The part of a value that matters: by key, by index, or with `EVERY`, in each element. */
export type Route = readonly Turn[];
export type Turn = string | number | typeof EVERY;

export const EVERY = null;

/** A sensitive key must not show in which element is followed, so it stands for all, as an unknown one does. */
export function turnOf(key: Value): Turn {
  if (key.marks) return EVERY;
  if (key.kind === "string") return key.value;
  return key.kind === "number" ? (key.value.toSafeInteger() ?? EVERY) : EVERY;
}

/** The route up to its first `EVERY`. */
export function definite(route: Route): Route {
  return route.includes(EVERY) ? route.slice(0, route.indexOf(EVERY)) : route;
}

/** As much of a path as leads through these values without entering a set or a secret. */
export function routeOf(path: Path, values: readonly Value[]): Route {
  const route: Turn[] = [];
  for (const step of path) {
    const holders = values.flatMap((value) => partsAt(value, route));
    if (holders.some(({ marks, type }) => marks || type.kind === "set")) break;
    route.push(step.kind === "attribute" ? step.name : turnOf(step.key));
  }
  return definite(route);
}

/** What the route leads to, with the marks of all that holds it. An unknown stands for all its parts. */
export function partsAt(value: Value, [turn, ...rest]: Route): Value[] {
  if (turn === undefined || value.kind === "unknown") return [value];
  return childrenAt(value, turn).flatMap((child) => partsAt(withMarks(child, value.marks), rest));
}

function childrenAt(value: Value, turn: Turn): readonly Value[] {
  if (isMapping(value)) return turn === EVERY ? [...value.entries.values()] : some(value.entries.get(String(turn)));
  if (!("elements" in value)) return [];
  return turn === EVERY || value.kind === "set" ? value.elements : some(value.elements[Number(turn)]);
}

function some(value: Value | undefined): Value[] {
  return value ? [value] : [];
}

export function isUnknownAt(value: Value, route: Route): boolean {
  return partsAt(value, route).some(({ whollyKnown }) => !whollyKnown);
}

export function differsAt(before: Value, after: Value, route: Route): boolean {
  const present = (value: Value): Value[] => partsAt(value, route).filter(({ kind }) => kind !== "null");
  const [was, is] = [present(before), present(after)];
  const same = (one: Value, other: Value | undefined): boolean =>
    other !== undefined && one.whollyKnown && identical(unmarkedDeep(one), unmarkedDeep(other));
  return was.length !== is.length || !is.every((one, i) => same(one, was[i]));
}

/** The innermost parts under a route that differ. Secrets, sets and lists that change in length differ as a whole. */
export function differences(before: Value, after: Value, route: Route): Route[] {
  if (!differsAt(before, after, route)) return [];
  const [[was], [is]] = [partsAt(before, route), partsAt(after, route)];
  const inner = was && is ? sharedTurns(was, is).flatMap((turn) => differences(before, after, [...route, turn])) : [];
  return inner.length > 0 ? inner : [route];
}

function sharedTurns(was: Value, is: Value): Turn[] {
  if (was.marks || is.marks || was.kind === "set" || is.kind === "set") return [];
  if (isMapping(was) && isMapping(is)) return [...new Set([...is.entries.keys(), ...was.entries.keys()])];
  const aligned = "elements" in was && "elements" in is && was.elements.length === is.elements.length;
  return aligned ? [...is.elements.keys()] : [];
}

export function formatRoute(route: Route): string {
  const format = (turn: Turn): string => {
    if (typeof turn !== "string") return `[${turn ?? "*"}]`;
    return isIdentifier(turn) ? `.${turn}` : `[${quoteString(turn)}]`;
  };
  return route.map(format).join("");
}
