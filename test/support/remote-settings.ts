import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";

export const EVERYTHING = { role: "admin", workspaces: ["*"], secrets: true, other_states: true };

/** The token of the caller `token:NAME`. */
export function tokenOf(name) {
  return `test-token-of-${name}`;
}

/** Call options that make a call as the caller `token:NAME`. */
export function as(name) {
  return bearer(tokenOf(name));
}

export function bearer(token) {
  return { headers: { authorization: `Bearer ${token}` } };
}

export function sha256(text) {
  return createHash("sha256").update(text).digest("hex");
}

/** A block of a settings file, such as `block('oidc "corp"', { issuer })`. */
export function block(header, values) {
  return `${header} {\n${argumentsOf(values)}}\n`;
}

/**
 * Writes a settings file and what it names, and gives its path.
 *
 * - `callers`: by token name, the arguments of a grant, or a list of them.
 * - `authority`: if given, ports have TLS and take its client certificates. Otherwise they are plain, on loopback.
 * - `settings`: more arguments, such as `{ max_open_calls: 2 }`.
 * - `text`: more of the file.
 */
export async function writeRemoteSettings(directory, { callers = {}, authority, settings = {}, text = "" } = {}) {
  let transport = { insecure_loopback: true };
  if (authority) {
    const { cert, key } = await authority.server();
    for (const [name, pem] of Object.entries({ cert, key, ca: authority.cert })) {
      writeFileSync(join(directory, `${name}.pem`), pem);
    }
    transport = { tls_cert: "cert.pem", tls_key: "key.pem", tls_client_ca: "ca.pem" };
  }
  const blocks = Object.entries(callers).flatMap(([name, grants]) => [
    block(`token "${name}"`, { sha256: sha256(tokenOf(name)) }),
    ...[grants].flat().map((grant) => block("grant", { callers: [`token:${name}`], ...grant })),
  ]);
  const path = join(directory, "settings.hcl");
  writeFileSync(path, [argumentsOf({ ...transport, ...settings }), ...blocks, text].join("\n"));
  return path;
}

function argumentsOf(values) {
  return Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name} = ${JSON.stringify(value)}\n`)
    .join("");
}
