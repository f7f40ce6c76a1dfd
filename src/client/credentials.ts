import { readFileSync } from "node:fs";
import type { Variables } from "./daemon/home.js";
import { FurrowError, systemCode, withCode } from "./error.js";
import type { TlsOptions } from "./transport/tls.js";

/** A function is asked before each call, so it can renew a token that expires. */
export type Token = string | (() => string | Promise<string>);

/** What proves who the client is, and the settings of a daemon, which can hold its database's password. */
const PRIVATE_VARIABLE = /^FURROW_(TOKEN|TOKEN_FILE|TLS_\w+|SERVE_\w+)$/;

/** The variables that a request may carry. Providers and provisioners get them. */
export function withoutCredentials(variables: Readonly<Record<string, string>>): Record<string, string> {
  return Object.fromEntries(Object.entries(variables).filter(([name]) => !PRIVATE_VARIABLE.test(name)));
}

/** What gives the `authorization` of each call, if there is a token. Its file is read each time, as it may be renewed. */
export function authorizationOf(given: Token | undefined, variables: Variables): (() => Promise<string>) | undefined {
  const fromFile = (): string => readNamedFile("FURROW_TOKEN_FILE", variables) ?? "";
  const token = given ?? (variables.FURROW_TOKEN || (variables.FURROW_TOKEN_FILE && fromFile));
  if (!token) return undefined;
  return async () => {
    let text: string;
    try {
      text = (typeof token === "string" ? token : await token()).trim();
    } catch (thrown) {
      throw withCode("unauthenticated", "No token could be had", thrown);
    }
    if (/^[\x21-\x7e]+$/.test(text)) return `Bearer ${text}`;
    throw new FurrowError(
      "invalid_argument",
      text ? "A token must be one word of printable ASCII." : "The token is empty.",
    );
  };
}

/** The options, with the files that the variables name for those left out. */
export function tlsOptionsOf(given: TlsOptions, variables: Variables): TlsOptions {
  const ca = given.ca ?? readNamedFile("FURROW_TLS_CA", variables);
  const cert = given.cert ?? readNamedFile("FURROW_TLS_CERT", variables);
  const key = given.key ?? readNamedFile("FURROW_TLS_KEY", variables);
  if ((cert === undefined) !== (key === undefined)) {
    const message = "A client certificate and its key go together: give both FURROW_TLS_CERT and FURROW_TLS_KEY.";
    throw new FurrowError("invalid_argument", message);
  }
  // Node would pass over it, and then blame the daemon's certificate.
  if (ca !== undefined && !Buffer.from(ca).includes("CERTIFICATE-----")) {
    const name = given.ca === undefined ? "The file that FURROW_TLS_CA names" : "tls.ca";
    throw new FurrowError("invalid_argument", `${name} holds no certificate in PEM form.`);
  }
  return { ...given, ca, cert, key };
}

function readNamedFile(variable: string, variables: Variables): string | undefined {
  const path = variables[variable];
  if (!path) return undefined;
  try {
    const bytes = readFileSync(path);
    // PowerShell's redirection writes UTF-16.
    return new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-8").decode(bytes);
  } catch (thrown) {
    // Without the path, which may be the secret itself, set by mistake.
    throw new FurrowError("invalid_argument", `Cannot read the file that ${variable} names: ${systemCode(thrown)}.`);
  }
}
