import { type Diagnostics, didYouMean, error, type Range } from "../../diagnostics/index.js";
import { repeated } from "../blocks/decoding.js";
import type { ConfigFile } from "../blocks/file.js";

/** How the declarations of one kind are found, named and overridden. */
export interface Kind<T> {
  readonly of: (file: ConfigFile) => readonly T[];
  readonly key: (declaration: T) => string;
  /** What comes before the key in messages. */
  readonly prefix: string;
  readonly override: (base: T, top: T, diagnostics: Diagnostics) => T;
  /** Whether an override may stand without an original. */
  readonly standsAlone?: (top: T) => boolean;
}

/** The declarations of a kind, by key, with overrides applied. Override files must come last. */
export function collect<T extends { readonly range: Range }>(
  files: readonly ConfigFile[],
  kind: Kind<T>,
  diagnostics: Diagnostics,
): Map<string, T> {
  const collected = new Map<string, T>();
  for (const file of files) {
    for (const declaration of kind.of(file)) {
      const key = kind.key(declaration);
      const base = collected.get(key);
      if (base && file.override) collected.set(key, kind.override(base, declaration, diagnostics));
      else if (base) diagnostics.push(repeated(kind.prefix + key, base.range, declaration.range));
      else if (!file.override || kind.standsAlone?.(declaration)) collected.set(key, declaration);
      else {
        const detail = `An override only changes what an ordinary file declares, and none declares ${kind.prefix}${key}.`;
        diagnostics.push(error("Nothing to override", detail + didYouMean(key, collected.keys()), declaration.range));
      }
    }
  }
  return collected;
}

export function mapValues<T, U>(map: ReadonlyMap<string, T>, change: (value: T) => U): Map<string, U> {
  const result = new Map<string, U>();
  for (const [key, value] of map) result.set(key, change(value));
  return result;
}
