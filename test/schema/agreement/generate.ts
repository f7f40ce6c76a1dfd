// Seeded random schemas, bodies for them, and small changes to values.

import { blockSchema } from "../../../src/schema/index.js";
import {
  BOOL,
  boolValue,
  DYNAMIC,
  hasDynamic,
  isMapping,
  isSequence,
  listType,
  listValue,
  mapType,
  mapValue,
  NUMBER,
  nullValue,
  numberValue,
  objectType,
  objectValue,
  STRING,
  setType,
  setValue,
  stringValue,
  tupleValue,
  unknownValue,
} from "../../../src/values/index.js";

export class Dice {
  constructor(private state: number) {}

  /** In [0, 1). */
  next() {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return (Math.imul(this.state ^ (this.state >>> 15), 0x2c1b3c6d) >>> 0) / 2 ** 32;
  }
  chance(probability) {
    return this.next() < probability;
  }
  pick(choices) {
    return choices[Math.floor(this.next() * choices.length)];
  }
  some(most, make) {
    return Array.from({ length: Math.floor(this.next() * (most + 1)) }, (_, index) => make(index));
  }
}

const RULE = objectType([
  ["p", NUMBER],
  ["q", STRING],
]);
const TYPES = [STRING, STRING, STRING, NUMBER, BOOL, listType(STRING), setType(STRING), mapType(STRING)];
const USES = [{ required: true }, { optional: true }, { optional: true, computed: true }, { computed: true }];

/** Blocks with limits are named after `type`, since Terraform may say nothing else of where one is missing. */
export function randomSchema(dice, type) {
  const modern = dice.chance(0.6);
  const attributes = (depth, inSet) => {
    const all = [0, ...dice.some(2, (index) => index + 1)].map((index) => {
      const flags = { ...dice.pick(USES), sensitive: dice.chance(0.1) };
      if (modern && depth > 0 && dice.chance(0.3)) {
        const nesting = dice.pick(["single", "list", "set", "map"]);
        const inner = attributes(depth - 1, inSet || nesting !== "single");
        return [`n${index}`, { ...flags, nested: { nesting, attributes: inner } }];
      }
      const rare = modern && !inSet ? DYNAMIC : dice.pick([listType(RULE), setType(RULE)]);
      return [`a${index}`, { ...flags, type: dice.chance(0.2) ? rare : dice.pick(TYPES) }];
    });
    return Object.fromEntries(all);
  };
  const block = (depth, inSet) => ({
    attributes: attributes(depth, inSet),
    blocks: dice.some(depth, (index) => {
      const nesting = dice.pick(["single", "group", "list", "list", "set", "set", "map"]);
      const limited = (nesting === "list" || nesting === "set") && dice.chance(0.1);
      const limits = limited ? dice.pick([{ minItems: 1 }, { maxItems: 1 }]) : {};
      return [
        limited ? `${type}_b${index}` : `b${index}`,
        { nesting, ...limits, block: block(depth - 1, inSet || nesting === "set") },
      ];
    }),
  });
  return blockSchema(block(2, false));
}

/** Mostly valid. It refers to `local.secret`, `local.secrets`, and what `terraform_data.later` does not know yet. */
export function randomBody(dice, block, iterator?) {
  const lines = [];
  for (const [name, attribute] of block.attributes) {
    if (!dice.chance(attribute.required ? 0.99 : attribute.optional ? 0.6 : 0)) continue;
    if (attribute.type.element === RULE && dice.chance(0.5)) {
      const attributes = [...RULE.attributes].map(([key, type]) => [key, { type, optional: true }]);
      lines.push(...randomBlocks(dice, name, { nesting: "list", block: blockSchema({ attributes }) }));
    } else {
      lines.push(`${name} = ${randomArgument(dice, attribute, iterator)}`);
    }
  }
  for (const [name, nested] of block.blocks) lines.push(...randomBlocks(dice, name, nested));
  return lines.join("\n");
}

const COLLECTIONS = ["[]", '["x"]', '{ k = "x", l = "y" }', "local.secrets", "terraform_data.later.output"];

function randomBlocks(dice, name, { nesting, block }) {
  const singular = nesting === "single" || nesting === "group";
  return dice.some(singular ? 1 : 2, (index) => {
    if (dice.chance(0.7)) return `${name} ${nesting === "map" ? `"m${index}"` : ""} {\n${randomBody(dice, block)}\n}`;
    const collection = dice.pick(
      nesting === "map" ? COLLECTIONS.filter((text) => text !== "local.secrets") : COLLECTIONS,
    );
    const labels = nesting === "map" ? `labels = [${dice.pick([`${name}.key`, '"m0"'])}]\n` : "";
    return `dynamic "${name}" {\nfor_each = ${collection}\n${labels}content {\n${randomBody(dice, block, name)}\n}\n}`;
  });
}

function randomArgument(dice, { type, nested }, iterator) {
  if (!nested || dice.chance(0.1)) return randomExpression(dice, type, iterator);
  const object = () => {
    const given = [...nested.attributes].filter(([, inner]) => inner.required || (inner.optional && dice.chance(0.6)));
    return `{ ${given.map(([name, inner]) => `${name} = ${randomArgument(dice, inner, iterator)}`).join(", ")} }`;
  };
  if (nested.nesting === "single") return object();
  return nested.nesting === "map" ? `{ ${dice.some(2, (i) => `k${i} = ${object()}`)} }` : `[${dice.some(2, object)}]`;
}

function randomExpression(dice, type, iterator) {
  if (dice.chance(0.05) && type.kind !== "object") return "null";
  if (dice.chance(0.04) && type.kind !== "object") {
    const known = type.kind === "dynamic" ? '"x"' : randomExpression(dice, type, undefined);
    return `[${known}, ${known}][terraform_data.later.id == "" ? 0 : 1]`;
  }
  const inner = (innerType) => randomExpression(dice, innerType, iterator);
  switch (type.kind) {
    case "string":
      return dice.pick([
        '"x"',
        '"y"',
        "1",
        "local.secret",
        "terraform_data.later.id",
        iterator ? `${iterator}.value` : '"x"',
      ]);
    case "number":
      return dice.chance(0.02) ? '"x"' : dice.pick(["1", "2", '"3"']);
    case "bool":
      return dice.pick(["true", "false"]);
    case "dynamic":
      return inner(dice.pick(TYPES));
    case "map":
      return `{ ${dice.some(2, (index) => `k${index} = ${inner(type.element)}`)} }`;
    case "object":
      return `{ ${[...type.attributes].map(([name, attribute]) => `${name} = ${inner(attribute)}`)} }`;
    default:
      return `[${dice.some(2, () => inner(type.element))}]`;
  }
}

/** A wholly known value of exactly this type. */
export function randomValue(dice, type) {
  const inner = (innerType) => randomValue(dice, innerType);
  if (hasDynamic(type)) return nullValue(type);
  switch (type.kind) {
    case "string":
      return stringValue(dice.pick(["x", "y"]));
    case "number":
      return numberValue(dice.pick([1, 2]));
    case "bool":
      return boolValue(dice.chance(0.5));
    case "list":
    case "set":
      return (type.kind === "list" ? listValue : setValue)(
        type.element,
        dice.some(2, () => inner(type.element)),
      );
    case "map":
      return mapValue(
        type.element,
        dice.some(2, (index) => [`k${index}`, inner(type.element)]),
      );
    case "tuple":
      return tupleValue(type.elements.map(inner));
    default:
      return objectValue([...type.attributes].map(([name, attribute]) => [name, inner(attribute)]));
  }
}

/**
 * Changes some parts of a value, keeping its type. `rate` is each part's chance, and nulls change more often. Unless
 * `unknowns` is set, the result has none. Objects never turn null, and neither they nor maps of them turn unknown,
 * since that can crash Terraform.
 */
export function disturb(dice, value, { rate, unknowns }) {
  const mayHide = (type) =>
    unknowns && type.kind !== "object" && !(type.kind === "map" && type.element.kind === "object");
  const visit = (part) => {
    if (part.kind === "unknown") return unknowns && !dice.chance(rate) ? part : randomValue(dice, part.type);
    if (part.kind === "null") {
      if (!dice.chance(rate * 3)) return part;
      const unknown = mayHide(part.type) && dice.chance(0.5);
      return unknown ? unknownValue(part.type) : randomValue(dice, part.type);
    }
    if (part.kind !== "object" && part.kind !== "tuple" && dice.chance(rate)) {
      const choices = [nullValue, (type) => randomValue(dice, type), ...(mayHide(part.type) ? [unknownValue] : [])];
      return dice.pick(choices)(part.type);
    }
    if (isSequence(part)) {
      const elements = part.elements.map(visit);
      if (part.kind === "tuple") return tupleValue(elements);
      return (part.kind === "list" ? listValue : setValue)(part.type.element, elements);
    }
    if (!isMapping(part)) return part;
    const entries = [...part.entries].map(([key, held]) => [key, visit(held)]);
    return part.kind === "map" ? mapValue(part.type.element, entries) : objectValue(entries);
  };
  return visit(value);
}
