// Values are plain JavaScript here, with `undefined` for unknown. None of Furrow's own codecs is used, so that the two
// sides cannot share a mistake.

import { addExtension, Packr } from "msgpackr";

const REFINED_UNKNOWN = 12;
addExtension({ type: REFINED_UNKNOWN, unpack: () => undefined });

const packr = new Packr({ useRecords: false, variableMapSize: true });

export const decode = (dynamic) => packr.unpack(Buffer.from(dynamic.msgpack));
export const encode = (value) => ({ msgpack: Buffer.from(packr.pack(value)) });
export const text = (bytes) => (bytes?.length ? Buffer.from(bytes).toString() : undefined);

/** Replaces each attribute, at any depth, with what `change(value, name, definition)` gives. */
export function mapAttributes(block, object, change) {
  if (object === null || object === undefined) return object;
  const result = { ...object };
  for (const [name, definition] of Object.entries({ ...block.attributes, ...block.blocks })) {
    const value = object[name];
    const inner = (element) => mapAttributes(definition, element, change);
    if (!definition.nesting) result[name] = change(value, name, definition);
    else if (!value || definition.nesting === "single" || definition.nesting === "group") result[name] = inner(value);
    else if (Array.isArray(value)) result[name] = value.map(inner);
    else result[name] = Object.fromEntries(Object.entries(value).map(([key, element]) => [key, inner(element)]));
  }
  return result;
}

export function emptyObject(block) {
  const empty = (nested) => ({ single: null, group: emptyObject(nested), list: [], set: [], map: {} })[nested.nesting];
  return Object.fromEntries([
    ...Object.keys(block.attributes ?? {}).map((name) => [name, null]),
    ...Object.entries(block.blocks ?? {}).map(([name, nested]) => [name, empty(nested)]),
  ]);
}
