/** Does the work once for each key. Later calls get the same result, or the same failure. */
export function once<T>(work: (key: string) => Promise<T>): (key: string) => Promise<T> {
  const results = new Map<string, Promise<T>>();
  return (key: string): Promise<T> => {
    const result = results.get(key) ?? work(key);
    results.set(key, result);
    return result;
  };
}
