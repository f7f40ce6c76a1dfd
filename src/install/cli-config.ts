import { join, resolve } from "node:path";
import { type ProviderSource, parseProviderSource } from "../addresses/index.js";
import { type Diagnostics, decodeText, error, messageOf, warning } from "../diagnostics/index.js";
import type { Environment } from "../providers/index.js";
import { type Member, parseSettings, type Section, type Setting, SettingError } from "./cli-config-syntax.js";
import { listIfPresent, readIfPresent } from "./files.js";
import { type ProviderPattern, parsePattern } from "./provider-pattern.js";

/** What Terraform's CLI configuration says about installing providers. */
export interface CliConfig {
  /** Undefined if there is no `provider_installation` block. */
  readonly methods: readonly InstallMethod[] | undefined;
  readonly devOverrides: ReadonlySet<ProviderSource>;
}

export type InstallMethod = {
  /** Empty means every provider. */
  readonly include: readonly ProviderPattern[];
  readonly exclude: readonly ProviderPattern[];
} & (
  | { readonly kind: "filesystem_mirror"; readonly path: string }
  | { readonly kind: "direct" | "network_mirror" | "oci_mirror" }
);

/** Relative paths start at `directory`. Diagnostics have no ranges, since a snippet could show a token. */
export async function readCliConfig(
  directory: string,
  environment: Environment,
  diagnostics: Diagnostics,
): Promise<CliConfig> {
  const chosen = environment.TF_CLI_CONFIG_FILE || environment.TERRAFORM_CONFIG;
  let config: CliConfig | undefined;
  for (const path of chosen ? [resolve(directory, chosen)] : await defaultFiles(environment)) {
    try {
      const bytes = await readIfPresent(path);
      if (!bytes && chosen)
        diagnostics.push(warning("Missing CLI configuration", `${path} does not exist, so it is ignored.`));
      const file = bytes && decodeText(path, bytes, diagnostics);
      for (const member of parseSettings(file?.text ?? "").members) {
        if (member.name !== "provider_installation") continue;
        if (config)
          throw new SettingError("only one provider_installation block is allowed, in all files", member.line);
        config = readInstallation(member, directory);
      }
    } catch (thrown) {
      const place = thrown instanceof SettingError ? `${path}, line ${thrown.line}` : path;
      diagnostics.push(error("Invalid CLI configuration", `In ${place}: ${messageOf(thrown)}.`));
    }
  }
  return config ?? { methods: undefined, devOverrides: new Set() };
}

async function defaultFiles({ HOME }: Environment): Promise<string[]> {
  if (!HOME) return [];
  const folder = join(HOME, ".terraform.d");
  const names = (await listIfPresent(folder).catch(() => [])).filter((name) => /\.tfrc(\.json)?$/.test(name));
  return [join(HOME, ".terraformrc"), ...names.map((name) => join(folder, name))];
}

function readInstallation(installation: Member, directory: string): CliConfig {
  const methods: InstallMethod[] = [];
  const devOverrides = new Set<ProviderSource>();
  for (const member of sectionsOf(installation).flatMap(({ members }) => members)) {
    for (const section of sectionsOf(member)) {
      if (member.name !== "dev_overrides") methods.push(readMethod(member, section, directory));
      else for (const override of section.members) devOverrides.add(readOverride(override));
    }
  }
  return { methods, devOverrides };
}

function readMethod({ name: kind, line }: Member, section: Section, directory: string): InstallMethod {
  const scope = { include: readPatterns(section, "include"), exclude: readPatterns(section, "exclude") };
  if (kind === "direct" || kind === "network_mirror" || kind === "oci_mirror") return { kind, ...scope };
  if (kind !== "filesystem_mirror") {
    throw new SettingError("the ways to install are filesystem_mirror, network_mirror, direct and dev_overrides", line);
  }
  const path = section.members.find(({ name }) => name === "path")?.value;
  if (typeof path !== "string" || path === "") throw new SettingError("a filesystem_mirror needs a path", line);
  return { kind, path: resolve(directory, path), ...scope };
}

function readPatterns({ members }: Section, name: string): ProviderPattern[] {
  const member = members.find((candidate) => candidate.name === name);
  if (!member) return [];
  const problem = `${name} must be a list of patterns such as "example.com/*/*" or "hashicorp/aws"`;
  if (!isList(member.value)) throw new SettingError(problem, member.line);
  return member.value.map((text) => {
    const pattern = typeof text === "string" ? parsePattern(text) : undefined;
    if (!pattern) throw new SettingError(problem, member.line);
    return pattern;
  });
}

function readOverride({ name, line }: Member): ProviderSource {
  const source = parseProviderSource(name);
  if (!source) throw new SettingError("each name in dev_overrides must be a provider's source address", line);
  return source;
}

/** JSON writes repeated blocks as a list. */
function sectionsOf({ name, value, line }: Member): Section[] {
  return (isList(value) ? value : [value]).map((section) => {
    if (typeof section === "string" || isList(section)) throw new SettingError(`${name} must be a block`, line);
    return section;
  });
}

function isList(setting: Setting): setting is readonly Setting[] {
  return Array.isArray(setting);
}
