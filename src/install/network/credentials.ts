import { join, resolve } from "node:path";
import { domainToASCII } from "node:url";
import { parseHost } from "../../addresses/index.js";
import type { Environment } from "../../providers/index.js";
import type { CliConfig, CredentialsHelper } from "../cli-config.js";
import { listIfPresent, readIfPresent } from "../files.js";
import { runProgram } from "../program.js";
import { PLATFORM, type Site } from "../project.js";
import { basicAuthorization } from "./http.js";

/** The header for a host's token: from `TF_TOKEN_*`, else a `credentials` block, else the credentials helper. */
export async function bearerFor(
  host: string,
  site: Site,
  { tokens, credentialsHelper }: CliConfig,
  signal: AbortSignal | undefined,
): Promise<string | undefined> {
  const token =
    tokenInEnvironment(host, site.environment) ??
    tokens.get(host) ??
    (credentialsHelper && (await askHelper(credentialsHelper, host, site, signal)));
  if (!token) return undefined;
  if (/[^ -~]/.test(token.trim())) throw new Error(`The token for ${host} has a character that no token can have.`);
  return `Bearer ${token.trim()}`;
}

function tokenInEnvironment(host: string, environment: Environment): string | undefined {
  const ascii = (name: string): string => name.replace(/^[^:]+/, domainToASCII);
  for (const [name, token] of Object.entries(environment)) {
    if (!name.startsWith("TF_TOKEN_") || !token) continue;
    const named = parseHost(name.slice("TF_TOKEN_".length).replaceAll("__", "-").replaceAll("_", "."));
    if (named && ascii(named) === ascii(host)) return token;
  }
  return undefined;
}

async function askHelper(
  { name, args, plugins }: CredentialsHelper,
  host: string,
  site: Site,
  signal: AbortSignal | undefined,
): Promise<string | undefined> {
  const program = `terraform-credentials-${name}`;
  for (const folder of [plugins, join(plugins, PLATFORM)]) {
    const file = (await listIfPresent(folder)).findLast((each) => each === program || each.startsWith(`${program}_v`));
    if (!file) continue;
    // A relative path among an operator's arguments must not lead into the upload.
    const directory = site.boundary ? plugins : site.directory;
    const output = await runProgram(join(folder, file), [...args, "get", host], { ...site, directory, signal });
    try {
      const { token } = JSON.parse(output);
      return typeof token === "string" ? token : undefined;
    } catch {
      throw new Error(`${program} did not answer with a JSON object.`);
    }
  }
  throw new Error(`The CLI configuration names a credentials helper, but ${plugins} has no ${program}.`);
}

/** The header for a host's login in `NETRC` or `~/.netrc`. A `default` entry names no host, and so is never sent. */
export async function netrcLoginFor(url: URL, { directory, environment }: Site): Promise<string | undefined> {
  const path = environment.NETRC || (environment.HOME && join(environment.HOME, ".netrc"));
  if (!path || url.username || url.password) return undefined;
  const text = (await readIfPresent(resolve(directory, path)))?.toString() ?? "";
  let entry: Map<string, string> | undefined;
  for (const [, key = "", value = ""] of text.matchAll(
    /#.*|\b(default\b|machine|login|password)(?:(?<!default)\s+(\S+))?/g,
  )) {
    if (key !== "machine" && key !== "default") entry?.set(key, value);
    else if (entry) break;
    else if (key === "machine" && [url.host, url.hostname].includes(value.toLowerCase())) entry = new Map();
  }
  return entry && basicAuthorization(entry.get("login") ?? "", entry.get("password") ?? "");
}
