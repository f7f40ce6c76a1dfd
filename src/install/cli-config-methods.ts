import { resolve } from "node:path";
import { type ProviderSource, parseProviderSource } from "../addresses/index.js";
import type { Environment } from "../providers/index.js";
import { isList, type Member, membersOf, type Section, SettingError, sectionsOf } from "./cli-config-syntax.js";
import { defaultRegistries } from "./default-registry.js";
import { type ProviderPattern, parsePattern } from "./provider-pattern.js";

/** A `provider_installation` block. */
export interface Installation {
  readonly methods: readonly InstallMethod[];
  /** The directory of each one's executable. */
  readonly devOverrides: ReadonlyMap<ProviderSource, string>;
}

export type InstallMethod = {
  /** Empty or left out means every provider. */
  readonly include?: readonly ProviderPattern[];
  readonly exclude?: readonly ProviderPattern[];
} & (
  | { readonly kind: "filesystem_mirror"; readonly path: string }
  | { readonly kind: "network_mirror"; readonly url: URL }
  | { readonly kind: "direct" | "oci_mirror" }
);

/** An address without a host stands for that name on every registry that can be the default. */
export function readInstallation(block: Member, directory: string, environment: Environment): Installation {
  const registries = defaultRegistries(environment);
  const methods: InstallMethod[] = [];
  const devOverrides = new Map<ProviderSource, string>();
  for (const member of membersOf(block)) {
    if (member.name !== "dev_overrides") {
      for (const section of sectionsOf(member)) methods.push(readMethod(member, section, directory, registries));
      continue;
    }
    for (const { name, value, line } of membersOf(member)) {
      const sources = registries.flatMap((registry) => parseProviderSource(name, registry) ?? []);
      if (sources.length === 0 || typeof value !== "string") {
        throw new SettingError("each entry of dev_overrides must be a provider's address and a directory", line);
      }
      for (const source of sources) devOverrides.set(source, resolve(directory, value));
    }
  }
  return { methods, devOverrides };
}

/** Undefined unless it is an https URL. A mirror's packages are not signed, so nothing else vouches for them. */
export function parseMirrorUrl(text: string): URL | undefined {
  const url = URL.parse(text);
  return url?.protocol === "https:" ? url : undefined;
}

function readMethod(member: Member, section: Section, directory: string, registries: readonly string[]): InstallMethod {
  const { name: kind, line } = member;
  const text = (wanted: string): string => {
    const value = section.members.find(({ name }) => name === wanted)?.value;
    return typeof value === "string" ? value : "";
  };
  const scope = {
    include: readPatterns(section, "include", registries),
    exclude: readPatterns(section, "exclude", registries),
  };
  switch (kind) {
    case "direct":
    case "oci_mirror":
      return { kind, ...scope };
    case "filesystem_mirror":
      if (!text("path")) throw new SettingError("a filesystem_mirror needs a path", line);
      return { kind, path: resolve(directory, text("path")), ...scope };
    case "network_mirror": {
      const url = parseMirrorUrl(text("url"));
      if (!url) throw new SettingError('a network_mirror needs a url that starts with "https://"', line);
      return { kind, url, ...scope };
    }
  }
  throw new SettingError("the ways to install are filesystem_mirror, network_mirror, direct and dev_overrides", line);
}

function readPatterns({ members }: Section, name: string, registries: readonly string[]): ProviderPattern[] {
  const member = members.find((candidate) => candidate.name === name);
  if (!member) return [];
  const problem = `${name} must be a list of patterns such as "example.com/*/*" or "hashicorp/aws"`;
  if (!isList(member.value)) throw new SettingError(problem, member.line);
  return member.value.flatMap((text) => {
    const patterns = registries.map((registry) => typeof text === "string" && parsePattern(text, registry));
    if (!patterns.some(Boolean)) throw new SettingError(problem, member.line);
    return patterns.filter((pattern) => !!pattern);
  });
}
