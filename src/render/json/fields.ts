import { sortedByKey } from "../../values/index.js";

/** A JSON object on its way to `stringifyJson`, which leaves out the fields that are undefined. */
export type Fields = Readonly<Record<string, unknown>>;

// Terraform's formats leave out most fields that are empty.

export function listField<Item>(items: readonly Item[], describe: (item: Item) => unknown): unknown[] | undefined {
  return items.length === 0 ? undefined : items.map((item) => describe(item));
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
