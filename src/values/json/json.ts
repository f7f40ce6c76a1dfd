/** A JSON document with nothing lost: numbers keep their digits, and objects their order and any key. */
export type Json = null | boolean | string | JsonNumber | readonly Json[] | ReadonlyMap<string, Json>;

export class JsonNumber {
  constructor(readonly text: string) {}
}

/** Valid JSON text, for `stringifyJson` to put in place. */
export class RawJson {
  constructor(readonly text: string) {}
}

export function isJsonArray(json: Json | undefined): json is readonly Json[] {
  return Array.isArray(json);
}

export function isJsonObject(json: Json | undefined): json is ReadonlyMap<string, Json> {
  return json instanceof Map;
}
