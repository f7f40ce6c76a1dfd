const MAX_ENTRIES = 1024;
const MAX_TOTAL_LENGTH = 2 ** 20;

/** Remembers what `compute` made of each text. It starts afresh when full, since a worker outlives many runs. */
export function cachedByText<T extends object>(compute: (text: string) => T): (text: string) => T {
  const results = new Map<string, T>();
  let totalLength = 0;
  return (text) => {
    let result = results.get(text);
    if (result === undefined) {
      result = compute(text);
      if (results.size >= MAX_ENTRIES || totalLength >= MAX_TOTAL_LENGTH) {
        results.clear();
        totalLength = 0;
      }
      results.set(text, result);
      totalLength += text.length;
    }
    return result;
  };
}
