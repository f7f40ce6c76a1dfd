import { dirname, join, resolve } from "node:path";
import { parseHost } from "../addresses/index.js";
import { type Diagnostics, decodeText, error, messageOf, warning } from "../diagnostics/index.js";
import type { Environment } from "../providers/index.js";
import { type Installation, readInstallation } from "./cli-config-methods.js";
import { isList, type Member, membersOf, parseSettings, SettingError } from "./cli-config-syntax.js";
import { listIfPresent, readIfPresent } from "./files.js";
import type { Site } from "./project.js";

/** What Terraform's CLI configuration says about installing. It holds tokens: never log it. */
export interface CliConfig {
  /** Undefined if there is no `provider_installation` block. */
  installation?: Installation;
  /** An absolute path. */
  pluginCache?: string;
  credentialsHelper?: CredentialsHelper;
  /** By host. */
  readonly tokens: Map<string, string>;
  /** The services that `host` blocks give in place of discovery, by host and then by id. */
  readonly hosts: Map<string, ReadonlyMap<string, URL>>;
}

export interface CredentialsHelper {
  readonly name: string;
  readonly args: readonly string[];
  /** Where its program is looked for. */
  readonly plugins: string;
}

/** The caller's own or, for one who is confined, the operator's. */
export async function cliConfigFor(site: Site, diagnostics: Diagnostics): Promise<Readonly<CliConfig>> {
  if (!site.boundary) return readCliConfig(site.directory, site.environment, diagnostics);
  const path = site.boundary.allowances.cliConfig;
  if (!path) return { tokens: new Map(), hosts: new Map() };
  // Nothing that the operator's file names may be looked for in the upload, or in the caller's home.
  const directory = dirname(path);
  const own: Diagnostics = [];
  const environment = { TF_CLI_CONFIG_FILE: path, HOME: directory };
  const { pluginCache: _, ...config } = await readCliConfig(directory, environment, own);
  // Without the file, providers would come from where the operator did not mean them to.
  for (const diagnostic of own) diagnostics.push({ ...diagnostic, severity: "error" });
  return config;
}

/** Relative paths start at `directory`. Diagnostics have no ranges, since a snippet could show a token. */
export async function readCliConfig(
  directory: string,
  environment: Environment,
  diagnostics: Diagnostics,
): Promise<Readonly<CliConfig>> {
  const chosen = environment.TF_CLI_CONFIG_FILE || environment.TERRAFORM_CONFIG;
  const config: CliConfig = { tokens: new Map(), hosts: new Map() };
  if (environment.TF_PLUGIN_CACHE_DIR) config.pluginCache = resolve(directory, environment.TF_PLUGIN_CACHE_DIR);
  for (const path of chosen ? [resolve(directory, chosen)] : await defaultFiles(environment)) {
    try {
      const bytes = await readIfPresent(path);
      if (!bytes && chosen)
        diagnostics.push(warning("Missing CLI configuration", `${path} does not exist, so it is ignored.`));
      const file = bytes && decodeText(path, bytes, diagnostics);
      for (const member of parseSettings(file?.text ?? "").members) readSetting(member, config, directory, environment);
    } catch (thrown) {
      const place = thrown instanceof SettingError ? `${path}, line ${thrown.line}` : path;
      diagnostics.push(error("Invalid CLI configuration", `In ${place}: ${messageOf(thrown)}.`));
    }
  }
  return config;
}

async function defaultFiles({ HOME }: Environment): Promise<string[]> {
  if (!HOME) return [];
  const folder = join(HOME, ".terraform.d");
  const names = (await listIfPresent(folder).catch(() => [])).filter((name) => /\.tfrc(\.json)?$/.test(name));
  return [join(HOME, ".terraformrc"), ...names.map((name) => join(folder, name))];
}

function readSetting(member: Member, config: CliConfig, directory: string, environment: Environment): void {
  switch (member.name) {
    case "provider_installation":
      if (config.installation) {
        throw new SettingError("only one provider_installation block is allowed, in all files", member.line);
      }
      config.installation = readInstallation(member, directory, environment);
      break;
    case "plugin_cache_dir": {
      const path = textOf(member).replace(/\$(?:\{(\w+)\}|(\w+))/g, (_, a, b) => environment[a ?? b] ?? "");
      if (path) config.pluginCache ??= resolve(directory, path);
      break;
    }
    case "credentials":
      for (const host of membersOf(member)) {
        for (const token of named(host, "token")) config.tokens.set(hostOf(host), textOf(token));
      }
      break;
    case "credentials_helper":
      for (const helper of membersOf(member)) {
        const plugins = resolve(directory, environment.HOME ?? "", ".terraform.d/plugins");
        config.credentialsHelper = { name: helper.name, args: named(helper, "args").flatMap(textsOf), plugins };
      }
      break;
    case "host":
      for (const host of membersOf(member)) {
        config.hosts.set(hostOf(host), new Map(named(host, "services").flatMap(membersOf).flatMap(readService(host))));
      }
  }
}

/** Some services, which are none of ours, are blocks. */
function readService(host: Member): (service: Member) => [string, URL][] {
  return ({ name, value, line }: Member): [string, URL][] => {
    if (typeof value !== "string") return [];
    const url = URL.parse(value, `https://${hostOf(host)}/.well-known/`);
    if (!url) throw new SettingError("a service must be a URL", line);
    return [[name, url]];
  };
}

function named(block: Member, name: string): Member[] {
  return membersOf(block).filter((member) => member.name === name);
}

function hostOf({ name, line }: Member): string {
  const host = parseHost(name);
  if (!host) throw new SettingError("this block's label must be a host's name, with no scheme or path", line);
  return host;
}

function textOf({ name, value, line }: Member): string {
  if (typeof value !== "string") throw new SettingError(`${name} must be a string`, line);
  return value;
}

function textsOf(member: Member): string[] {
  if (!isList(member.value)) throw new SettingError(`${member.name} must be a list`, member.line);
  return member.value.map((value) => textOf({ ...member, name: `each of ${member.name}`, value }));
}
