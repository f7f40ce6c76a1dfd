import { RawJson, sortedByKey, stringifyJson } from "../../values/index.js";

/** A JSON object on its way to `stringifyJson`, which leaves out the fields that are undefined. */
export type Fields = Readonly<Record<string, unknown>>;

// Terraform's formats leave out most fields that are empty.

/** Each item is written out at once, so that a long list holds its text and nothing else. */
export function listField<Item>(items: readonly Item[], describe: (item: Item) => unknown): RawJson | undefined {
  return items.length === 0
    ? undefined
    : new RawJson(`[${items.map((item) => stringifyJson(describe(item))).join(",")}]`);
}

/** In bytewise key order. A `Map`, because the keys are users' and providers' own. */
export function mapField<Item>(
  items: Iterable<readonly [string, Item]>,
  describe: (item: Item, key: string) => unknown,
): Map<string, unknown> | undefined {
  const described = new Map<string, unknown>();
  for (const [key, item] of sortedByKey(items)) described.set(key, describe(item, key));
  return described.size === 0 ? undefined : described;
}
