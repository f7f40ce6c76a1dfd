import { unescape as decodePercents } from "node:querystring";
import type { Environment } from "../../providers/index.js";
import { invalidSetting } from "../settings/settings.js";

/** The parameters that are supported, each with the variable that stands in for it. */
export const VARIABLES = {
  host: "PGHOST",
  port: "PGPORT",
  dbname: "PGDATABASE",
  user: "PGUSER",
  password: "PGPASSWORD",
  passfile: "PGPASSFILE",
  options: "PGOPTIONS",
  application_name: "PGAPPNAME",
  connect_timeout: "PGCONNECT_TIMEOUT",
  sslmode: "PGSSLMODE",
  sslcert: "PGSSLCERT",
  sslkey: "PGSSLKEY",
  sslrootcert: "PGSSLROOTCERT",
};

export type Parameters = { readonly [Name in keyof typeof VARIABLES]?: string };

const URL_FORM =
  /^postgres(?:ql)?:\/\/(?:([^:/?]*)(?::([^/?]*))?@)?(\[[^\]]*\]|[^:/?@]*)(?::(\d*))?(?:\/([^?@]*))?(?:\?(.*))?$/s;
const PAIR = /\s*(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^\s'\\]|\\.)*))\s*/gsy;

/** Reads a URL or a list of NAME=VALUE. What it leaves out comes from the caller's variables. */
export function connectionParameters(text: string, environment: Environment): Parameters {
  const given = new Map(/^postgres(ql)?:/.test(text) ? urlParameters(text) : listedParameters(text));
  for (const name of given.keys()) {
    if (!Object.hasOwn(VARIABLES, name)) throw invalidSetting("conn_str", `has "${name}", which is not supported`);
  }
  for (const name of ["PGSERVICE", "PGHOSTADDR"]) {
    if (environment[name]) throw invalidSetting(name, "is set, and is not supported");
  }
  const all = Object.entries(VARIABLES).map(([name, variable]) => [name, given.get(name) || environment[variable]]);
  return Object.fromEntries(all.filter(([, value]) => value));
}

function urlParameters(text: string): [string, string][] {
  const match = URL_FORM.exec(text);
  if (!match) throw invalidSetting("conn_str", "is no valid URL. Write special characters in it as %XX");
  const parts = ["user", "password", "host", "port", "dbname"].map((name, index): [string, string] => {
    const part = match[index + 1] ?? "";
    return [name, decodePercents(name === "host" ? part.replace(/^\[|\]$/g, "") : part)];
  });
  return [...parts, ...new URLSearchParams(match[6])];
}

function listedParameters(text: string): [string, string][] {
  if (text.replace(PAIR, "").trim() !== "") throw invalidSetting("conn_str", "is neither a URL nor NAME=VALUE pairs");
  return Array.from(text.matchAll(PAIR), ([, name = "", quoted, bare = ""]) => [
    name,
    (quoted ?? bare).replace(/\\(.)/gs, "$1"),
  ]);
}
