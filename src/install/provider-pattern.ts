import { type ProviderSource, parseProviderSource } from "../addresses/index.js";
import { defaultRegistries } from "./default-registry.js";

/** The host, namespace and type that a provider must have, as far as they are given. */
export type ProviderPattern = readonly string[];

/** Reads `[host/]namespace/type`, in which `*` can stand for a part and for all after it. */
export function parsePattern(text: string, registry: string): ProviderPattern | undefined {
  const parts = text.split("/");
  const fixed = parts.filter((part) => part !== "*");
  if (parts.length < 2 || parts.slice(0, fixed.length).includes("*")) return undefined;
  // An address with any name for each star gets the default host, and is normalised as sources are.
  const example = parseProviderSource(parts.map((part) => (part === "*" ? "any" : part)).join("/"), registry);
  return example?.split("/").slice(0, 3 - (parts.length - fixed.length));
}

/** Without a host, it stands for that name on each public registry. */
export function parsePublicPattern(text: string): ProviderPattern[] | undefined {
  const patterns = defaultRegistries({}).map((registry) => parsePattern(text, registry));
  return patterns.every((pattern) => pattern !== undefined) ? patterns : undefined;
}

export function matchesAny(patterns: readonly ProviderPattern[], source: ProviderSource): boolean {
  const parts = source.split("/");
  return patterns.some((pattern) => pattern.every((part, index) => part === parts[index]));
}
