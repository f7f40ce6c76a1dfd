import { BUILT_IN_PROVIDER, type ProviderSource } from "./provider.js";

export const DEFAULT_REGISTRY = "registry.terraform.io";

/** Stands for the namespace of a provider that was recorded before providers had one. */
const LEGACY_NAMESPACE = "-";

const NAME = /^[\p{L}\p{N}]+(?:-[\p{L}\p{N}]+)*$/u;
const HOST = /^[\p{L}\p{N}][\p{L}\p{N}-]*(?:\.[\p{L}\p{N}][\p{L}\p{N}-]*)*(?::\d{1,5})?$/u;

/** Reads `[[host/]namespace/]type`, in any letter case. `registry` is the host if it has none. */
export function parseProviderSource(text: string, registry: string = DEFAULT_REGISTRY): ProviderSource | undefined {
  const [type = "", namespace = "hashicorp", written = registry, extra] = fold(text).split("/").reverse();
  const host = parseHost(written);
  const validNamespace = NAME.test(namespace) || (namespace === LEGACY_NAMESPACE && host === DEFAULT_REGISTRY);
  // That prefix belongs to the names of repositories and executables; registries refuse it in a type.
  const validType = NAME.test(type) && !type.startsWith("terraform-");
  return extra === undefined && host && validNamespace && validType ? `${host}/${namespace}/${type}` : undefined;
}

/** A registry's name and port, in the one spelling that addresses have. */
export function parseHost(text: string): string | undefined {
  const host = fold(text).replace(/:443$/, "");
  return HOST.test(host) ? host : undefined;
}

/** Whether a module may call a provider by this name: letters and digits in lower case, with single dashes inside. */
export function isProviderName(name: string): boolean {
  return NAME.test(name) && fold(name) === name;
}

/** The provider that a local name means where `required_providers` gives it no source. */
export function impliedProvider(localName: string, registry: string = DEFAULT_REGISTRY): ProviderSource {
  return localName === "terraform" ? BUILT_IN_PROVIDER : `${registry}/hashicorp/${fold(localName)}`;
}

/** The provider that an old state names by its type alone. */
export function legacyProvider(type: string): ProviderSource | undefined {
  return type === "terraform" ? BUILT_IN_PROVIDER : parseProviderSource(`${LEGACY_NAMESPACE}/${type}`);
}

/** Without the default registry's host: `hashicorp/aws`. */
export function displayProvider(source: ProviderSource): string {
  return source.startsWith(`${DEFAULT_REGISTRY}/`) ? source.slice(DEFAULT_REGISTRY.length + 1) : source;
}

function fold(text: string): string {
  return text.normalize("NFKC").toLowerCase();
}
