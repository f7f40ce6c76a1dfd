/** Whether the arrays are equally long and `test` holds at each index. */
export function everyPair<A, B>(a: readonly A[], b: readonly B[], test: (a: A, b: B) => boolean): boolean {
  return (
    a.length === b.length &&
    a.every((left, index) => {
      const right = b[index];
      return right !== undefined && test(left, right);
    })
  );
}

/** Whether the maps have the same keys and `test` holds at each. */
export function everyEntryPair<A, B>(
  a: ReadonlyMap<string, A>,
  b: ReadonlyMap<string, B>,
  test: (a: A, b: B) => boolean,
): boolean {
  if (a.size !== b.size) return false;
  for (const [key, left] of a) {
    const right = b.get(key);
    if (right === undefined || !test(left, right)) return false;
  }
  return true;
}

export function mapEntries<A, B>(map: ReadonlyMap<string, A>, change: (value: A, key: string) => B): Map<string, B> {
  const result = new Map<string, B>();
  for (const [key, value] of map) result.set(key, change(value, key));
  return result;
}

/** The entry for `key`, which is made on first use. */
export function cached<K, V>(
  cache: { get(key: K): V | undefined; set(key: K, value: V): void },
  key: K,
  compute: (key: K) => V,
): V {
  let value = cache.get(key);
  if (value === undefined) {
    value = compute(key);
    cache.set(key, value);
  }
  return value;
}

/** `compute`, with each result cached for as long as its key lives. */
export function memoize<K extends object, V extends NonNullable<unknown>>(compute: (key: K) => V): (key: K) => V {
  const results = new WeakMap<K, V>();
  return (key: K): V => cached(results, key, compute);
}
