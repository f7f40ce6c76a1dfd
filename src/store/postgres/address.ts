import { readFileSync } from "node:fs";
import type { ConnectionOptions } from "node:tls";
import type { ClientConfig } from "pg";
import { didYouMean, messageOf } from "../../diagnostics/index.js";
import { StoreError } from "../store.js";

export interface Address {
  /** For messages, such as `PostgreSQL at db.example.com:5432/furrow`. */
  readonly location: string;
  readonly config: ClientConfig;
  /** Whether to do without TLS if the server has none. */
  readonly isTlsOptional: boolean;
}

const FILE_PARAMETERS = ["sslrootcert", "sslcert", "sslkey"];
const PARAMETERS = ["host", "port", "user", "password", "application_name", "sslmode", ...FILE_PARAMETERS];
const TLS_MODES = ["disable", "prefer", "require", "verify-ca", "verify-full"];

/** Reads a URL as libpq does. A `StoreError` quotes no value from it, since a misplaced one may be the password. */
export function parseAddress(url: string, defaultPassword: string | undefined): Address {
  const given = partsOf(url);
  const { host = "localhost", port = "5432", user, database = user, sslmode = "prefer" } = given;
  if (!user) throw invalid("names no user");
  if (!/^\d{1,5}$/.test(port) || Number(port) > 0xffff) throw invalid("has an invalid port");
  if (!TLS_MODES.includes(sslmode)) throw invalid(`has an sslmode that is not one of ${TLS_MODES.join(", ")}`);
  const password = given.password ?? defaultPassword;
  const [ca, cert, key] = FILE_PARAMETERS.map((name) => fileOf(name, given[name]));
  return {
    location: `PostgreSQL at ${host}:${port}/${database}`,
    isTlsOptional: sslmode === "prefer" && !ca && !cert,
    config: {
      host,
      port: Number(port),
      user,
      database,
      password: () => password ?? Promise.reject(new Error("the server asks for a password, and none is given")),
      ssl: sslmode !== "disable" && !host.startsWith("/") && { ca, cert, key, ...verification(sslmode, host, ca) },
      application_name: given.application_name ?? "furrow",
    },
  };
}

function partsOf(text: string): Partial<Record<string, string>> {
  if (!/^postgres(ql)?:\/\//.test(text)) throw invalid("must begin with postgres://");
  const malformed = invalid("is malformed. Write a / ? # @ or % in a name or a password as %2F, %3F, %23, %40 or %25");
  // A password with one of the first three would be taken for a host and a database, which messages name.
  if (/\/\/[^/?#]*[/?#].*@|#/s.test(text)) throw malformed;
  let parts: string[][];
  let parameters: string[][];
  try {
    const { hostname, port, username, password, pathname, search } = new URL(text);
    const host = hostname.replace(/^\[|\]$/g, "");
    const decoded = (pair: string[]): string[] => pair.map(decodeURIComponent);
    parts = Object.entries({ host, port, user: username, password, database: pathname.slice(1) }).map(decoded);
    parameters = Array.from(search.matchAll(/([^?&=]+)=?([^&]*)/g), (match) => decoded(match.slice(1)));
  } catch {
    throw malformed;
  }
  for (const [name = ""] of parameters) {
    if (PARAMETERS.includes(name)) continue;
    const advice = didYouMean(name, PARAMETERS);
    throw new StoreError(`The store's URL has a parameter that is not one of ${PARAMETERS.join(", ")}.${advice}`);
  }
  return Object.fromEntries([...parts, ...parameters].filter(([, value]) => value));
}

function verification(mode: string, host: string, ca: Buffer | undefined): ConnectionOptions {
  if (mode === "verify-full") return { host, rejectUnauthorized: true };
  // Any server has a certificate from one of the public authorities.
  if (mode === "verify-ca" && !ca) throw invalid("needs sslrootcert for sslmode=verify-ca");
  return { rejectUnauthorized: ca !== undefined, checkServerIdentity: () => undefined };
}

function fileOf(parameter: string, path: string | undefined): Buffer | undefined {
  try {
    return path === undefined ? undefined : readFileSync(path);
  } catch (thrown) {
    throw invalid(`has an ${parameter} that cannot be read: ${messageOf(thrown)}`);
  }
}

function invalid(reason: string): StoreError {
  return new StoreError(`The store's URL ${reason}.`);
}
