import type { Lifecycle } from "../../config/index.js";
import type { Step } from "../../hcl/index.js";
import { attributeAt, type BlockSchema } from "../../schema/index.js";
import {
  identical,
  listValue,
  mapValue,
  nullValue,
  objectValue,
  type Path,
  type PathStep,
  transformValue,
  tupleValue,
  typesEqual,
  type Value,
} from "../../values/index.js";

type Ignored = Lifecycle["ignoreChanges"];

/** The configuration as if the ignored parts still said what is stored. Neither value carries marks. */
export function ignoreInConfig(ignored: Ignored, block: BlockSchema, prior: Value, config: Value): Value {
  if (ignored !== "all" || prior.kind === "null") return ignoreInPlan(ignored, prior, config);
  return transformValue(prior, (value, path) => {
    const attribute = attributeAt(block, path);
    return attribute?.computed && !attribute.optional ? nullValue(value.type) : value;
  });
}

/** The legacy SDK may plan changes to what it was not even given, so its plans are put back as well. */
export function ignoreInPlan(ignored: Ignored, prior: Value, planned: Value): Value {
  if (prior.kind === "null") return planned;
  return ignored === "all" ? prior : ignored.reduce((value, steps) => restore(prior, value, steps), planned);
}

/** An ignored part keeps the sensitivity that it was stored with. */
export function sensitivityAfterIgnoring(
  ignored: Ignored,
  prior: readonly Path[],
  config: readonly Path[],
): readonly Path[] {
  if (ignored === "all") return prior;
  const isIgnored = (path: Path): boolean =>
    ignored.some((steps) => steps.every((step, i) => path[i] && positionOf(path[i]) === positionOf(step)));
  return ignored.length === 0 ? config : [...config.filter((path) => !isIgnored(path)), ...prior.filter(isIgnored)];
}

/**
 * As in Terraform, a step must be spelled the way that its value is built: `.name` for an object, `["key"]` for a map.
 * A final string key is the exception; on an object, it restores all of it.
 */
function restore(prior: Value, wanted: Value, steps: readonly Step[]): Value {
  const [step, ...rest] = steps;
  if (!step) return prior;
  if (rest.length === 0 && step.kind === "index" && step.key.kind === "string")
    return restoreKey(prior, wanted, step.key.value);
  const [before, now] = [childAt(prior, step), childAt(wanted, step)];
  if (!before || !now || identical(before, now)) return wanted;
  return withChild(wanted, step, restore(before, now, rest));
}

/** A map key is restored even if only one side has it. */
function restoreKey(prior: Value, wanted: Value, key: string): Value {
  if (wanted.type.kind !== "map") return prior;
  if (wanted.kind === "unknown") return wanted;
  const entries = new Map(wanted.kind === "map" ? wanted.entries : []);
  const before = prior.kind === "map" ? prior.entries.get(key) : undefined;
  if (before && typesEqual(before.type, wanted.type.element)) entries.set(key, before);
  else if (!before) entries.delete(key);
  return entries.size === 0 && wanted.kind === "null" ? wanted : mapValue(wanted.type.element, entries);
}

function childAt(value: Value, step: Step): Value | undefined {
  const position = positionOf(step);
  if (step.kind === "attribute") return value.kind === "object" ? value.entries.get(step.name) : undefined;
  if (typeof position === "string") return value.kind === "map" ? value.entries.get(position) : undefined;
  return value.kind === "list" || value.kind === "tuple" ? value.elements[position] : undefined;
}

function withChild(parent: Value, step: Step, child: Value): Value {
  const position = positionOf(step);
  if (parent.kind === "object") return objectValue(new Map(parent.entries).set(String(position), child));
  if (parent.kind === "tuple") return tupleValue(parent.elements.with(Number(position), child));
  if ((parent.kind !== "map" && parent.kind !== "list") || !typesEqual(child.type, parent.type.element)) return parent;
  return parent.kind === "map"
    ? mapValue(parent.type.element, new Map(parent.entries).set(String(position), child))
    : listValue(parent.type.element, parent.elements.with(Number(position), child));
}

function positionOf(step: PathStep): string | number {
  if (step.kind === "attribute") return step.name;
  if (step.key.kind === "string") return step.key.value;
  return step.key.kind === "number" ? step.key.value.toNumber() : Number.NaN;
}
