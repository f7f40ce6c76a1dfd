import { create } from "@bufbuild/protobuf";
import {
  type Path as PathMessage,
  PathSchema,
  type PathStep as PathStepMessage,
  type Value as ValueMessage,
  type ValueOptions,
  ValueSchema,
} from "../../gen/furrow/v1/value_pb.js";
import {
  EPHEMERAL,
  encodeMsgpack,
  isMapping,
  isSensitive,
  isSequence,
  nullValue,
  type Path,
  type PathStep,
  SENSITIVE,
  transformValue,
  typeToJson,
  unknownValue,
  unmarkedDeep,
  type Value,
  withMarks,
} from "../../values/index.js";

type Selector = PathStepMessage["selector"];

export function valueToWire(value: Value, options: ValueOptions | undefined): ValueMessage {
  const shown = options?.revealSensitive ? value : redacted(value);
  const plain = unmarkedDeep(shown);
  const message = create(ValueSchema, {
    typeJson: typeToJson(plain.type),
    msgpack: encodeMsgpack(plain, plain.type),
    sensitivePaths: pathsTo(shown, isSensitive, holdsSensitive),
  });
  if (options?.json) {
    message.json = plainJson(plain);
    message.unknownPaths = pathsTo(plain, isUnknown, holdsUnknown);
  }
  return message;
}

export function sensitiveIf(sensitive: boolean, value: Value): Value {
  return sensitive ? withMarks(value, SENSITIVE) : value;
}

/** A set's element is selected by its value, which the wire has no step for, so such a path ends at the set. */
export function pathToWire(path: Path): PathMessage {
  const selectors = path.map(selectorOf);
  const end = selectors.findIndex((selector) => selector.case === undefined);
  return pathOf(end < 0 ? selectors : selectors.slice(0, end));
}

function selectorOf(step: PathStep): Selector {
  if (step.kind === "attribute") return { case: "attribute", value: step.name };
  if (step.key.kind === "string") return { case: "key", value: step.key.value };
  const index = step.key.kind === "number" ? step.key.value.toSafeInteger() : undefined;
  return index !== undefined && index >>> 0 === index ? { case: "index", value: index } : { case: undefined };
}

/** That a secret is not known yet is no secret. What its refinements say is. */
function redacted(value: Value): Value {
  if (!holdsSensitive(value)) return value;
  return transformValue(value, (part) =>
    isSensitive(part) ? withMarks((isUnknown(part) ? unknownValue : nullValue)(part.type), SENSITIVE) : part,
  );
}

const holdsSensitive = (value: Value): boolean => (value.deepMarks & SENSITIVE) !== 0;
const holdsUnknown = (value: Value): boolean => !value.whollyKnown;
const isUnknown = (value: Value): boolean => value.kind === "unknown";

/** The outermost parts that match. */
function pathsTo(value: Value, matches: (part: Value) => boolean, mayHold: (part: Value) => boolean): PathMessage[] {
  const paths: PathMessage[] = [];
  const trail: Selector[] = [];
  const search = (part: Value): void => {
    if (matches(part)) paths.push(pathOf(trail));
    else if (isSequence(part)) {
      for (const [index, element] of part.elements.entries()) enter(element, { case: "index", value: index });
    } else if (isMapping(part)) {
      const kind = part.kind === "map" ? "key" : "attribute";
      for (const [name, entry] of part.entries) enter(entry, { case: kind, value: name });
    }
  };
  const enter = (child: Value, selector: Selector): void => {
    if (!mayHold(child)) return;
    trail.push(selector);
    search(child);
    trail.pop();
  };
  if (mayHold(value)) search(value);
  return paths;
}

function pathOf(selectors: readonly Selector[]): PathMessage {
  return create(PathSchema, { steps: selectors.map((selector) => ({ selector })) });
}

function plainJson(value: Value): string {
  if (isSequence(value)) return `[${value.elements.map(plainJson).join(",")}]`;
  if (isMapping(value)) {
    return `{${Array.from(value.entries, ([name, entry]) => `${JSON.stringify(name)}:${plainJson(entry)}`).join(",")}}`;
  }
  if (value.kind === "null" || value.kind === "unknown") return "null";
  if (value.kind !== "number") return JSON.stringify(value.value);
  return value.value.isFinite() ? value.value.toString() : JSON.stringify(value.value.toString());
}

/** The wire has one kind of secret. */
export function ephemeralAsSensitive(value: Value): Value {
  return transformValue(value, (part) => sensitiveIf((part.marks & EPHEMERAL) !== 0, part));
}
