import { parseResourceInstance, providerConfig } from "../../src/addresses/index.js";
import { renderPlan } from "../../src/render/index.js";
import { blockSchema, coerceValue, impliedType, sensitivePaths, staticSchema } from "../../src/schema/index.js";
import { EMPTY_STATE } from "../../src/state/index.js";
import {
  ConversionError,
  encodeJson,
  markedPaths,
  markPaths,
  nullValue,
  SENSITIVE,
  unmarkedDeep,
} from "../../src/values/index.js";
import { evaluated } from "../support/expressions.js";

export const SOURCE = "example.com/acme/shop";

/** Builds changes, plans and stored objects of the type `shop_item`. Values are written as expressions. */
export function shop(definition) {
  const block = blockSchema(definition);
  const schema = { version: 3, block };
  const schemas = new Map([[SOURCE, staticSchema({ managed: { shop_item: schema }, data: { shop_item: schema } })]]);
  const provider = providerConfig("", SOURCE);

  function value(text) {
    if (text === "null") return nullValue(impliedType(block));
    const coerced = coerceValue(block, typeof text === "string" ? evaluated(text) : text);
    if (coerced instanceof ConversionError) throw new Error(coerced.message);
    return markPaths(coerced, sensitivePaths(block, coerced), SENSITIVE);
  }

  function change(before, after, { address = "shop_item.a", from = undefined, ...rest } = {}) {
    return {
      address: parseResourceInstance(address),
      previousAddress: from && parseResourceInstance(from),
      provider,
      action: before === "null" ? "create" : after === "null" ? "delete" : "update",
      before: value(before),
      after: value(after),
      replacePaths: [],
      ...rest,
    };
  }

  function plan(fields) {
    const lists = { targets: [], excludes: [], changes: [], deferred: [], outputs: [], drift: [], checks: [] };
    const flags = { errored: false, complete: true, applyable: false };
    const states = { storedState: EMPTY_STATE, priorState: EMPTY_STATE };
    const rest = { mode: "normal", timestamp: "2030-01-02T03:04:05Z", variables: new Map(), relevantAttributes: [] };
    return { ...lists, ...flags, ...states, ...rest, schemas, ...fields };
  }

  function stored(address, text, fields = {}) {
    const object = value(text);
    return {
      address: parseResourceInstance(address),
      provider,
      schemaVersion: 3,
      attributes: { json: encodeJson(unmarkedDeep(object), impliedType(block)) },
      sensitivePaths: markedPaths(evaluated(text), SENSITIVE),
      dependencies: [],
      ...fields,
    };
  }

  /** The lines inside the one resource's braces. */
  function diff(before, after, fields) {
    const text = renderPlan(plan({ changes: [change(before, after, fields)] }), { color: false });
    return `\n${/ resource .*\n([\s\S]*)\n {4}\}\n/.exec(text)[1].replace(/^ {4}/gm, "")}\n`;
  }

  return { schemas, change, plan, stored, diff };
}

export function stateOf(objects, outputs = {}) {
  return {
    ...EMPTY_STATE,
    objects: new Map(objects.map((object, i) => [`${i}`, object])),
    outputs: outputsOf(outputs),
  };
}

export function outputsOf(expressions) {
  return new Map(
    Object.entries(expressions).map(([name, text]) => {
      const value = evaluated(text);
      return [name, { value: unmarkedDeep(value), sensitive: value.deepMarks !== 0 }];
    }),
  );
}

/** Names are attributes, and numbers are indexes. */
export function path(...steps) {
  return steps.map((step) =>
    typeof step === "number" ? { kind: "index", key: evaluated(`${step}`) } : { kind: "attribute", name: step },
  );
}
