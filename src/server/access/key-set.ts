import { createPublicKey, type JsonWebKey } from "node:crypto";
import { createLocalJWKSet, errors, type JWTVerifyGetKey } from "jose";
import { messageOf } from "../../diagnostics/index.js";
import type { Log } from "../log.js";
import { ServeError } from "../options.js";
import { StatusError } from "../rpc/status.js";
import { readTextFile } from "./text-file.js";

const FRESH_MS = 5 * 60_000;
/** How long keys stay in use while their source fails. */
const STALE_MS = 60 * 60_000;
/** Anyone can send a token with an unknown key, and must not set the pace of requests to the issuer. */
const COOLDOWN_MS = 2000;
const FETCH_MS = 5000;

export type KeySource = () => JWTVerifyGetKey | Promise<JWTVerifyGetKey>;

/** An issuer's public keys, which are loaded again when they are old or lack a token's key. */
export class KeySet {
  readonly #source: KeySource;
  readonly #log: Log;
  #keys: JWTVerifyGetKey | undefined;
  #loadedAt = Number.NEGATIVE_INFINITY;
  #triedAt = Number.NEGATIVE_INFINITY;
  #loading: Promise<boolean> = Promise.resolve(false);

  constructor(source: KeySource, log: Log) {
    this.#source = source;
    this.#log = log;
  }

  /** Rejects with UNAVAILABLE if there is no telling whether the issuer has the key. */
  readonly keyFor: JWTVerifyGetKey = async (header, token) => {
    const age = performance.now() - this.#loadedAt;
    if (age > FRESH_MS) void this.#refresh();
    try {
      if (this.#keys && age < STALE_MS) return await this.#keys(header, token);
    } catch (thrown) {
      if (!(thrown instanceof errors.JWKSNoMatchingKey)) throw thrown;
    }
    if ((await this.#refresh()) && this.#keys) return this.#keys(header, token);
    throw new StatusError("UNAVAILABLE", "The daemon cannot get the keys of the token's issuer. Its log says why.");
  };

  /** Whether the latest attempt succeeded. */
  #refresh(): Promise<boolean> {
    if (performance.now() - this.#triedAt > COOLDOWN_MS) this.#loading = this.#load();
    return this.#loading;
  }

  async #load(): Promise<boolean> {
    this.#triedAt = Number.POSITIVE_INFINITY;
    try {
      this.#keys = await this.#source();
      this.#loadedAt = performance.now();
      return true;
    } catch (thrown) {
      const cause = thrown instanceof Error && thrown.cause ? thrown.cause : thrown;
      this.#log.warn({ reason: messageOf(cause) }, "issuer's keys not loaded");
      return false;
    } finally {
      this.#triedAt = performance.now();
    }
  }
}

/** Throws a `ServeError`. */
export function keysInFile(path: string): JWTVerifyGetKey {
  return keysIn(readTextFile('"jwks_file"', path), path);
}

export async function keysAt(url: string): Promise<JWTVerifyGetKey> {
  return keysIn(await download(url, "The key set"), "The key set's answer");
}

export async function discoveredKeys(issuer: string): Promise<JWTVerifyGetKey> {
  const answer = await download(`${issuer.replace(/\/$/, "")}/.well-known/openid-configuration`, "Discovery");
  const document = objectIn(answer);
  if (document.issuer !== issuer) throw new Error('The discovery document is not that of "issuer".');
  if (!isSafeUrl(document.jwks_uri)) throw new Error('The discovery document has no "jwks_uri" with https.');
  return keysAt(document.jwks_uri);
}

/** Whoever could change the keys on their way could sign in as anyone. */
export function isSafeUrl(text: unknown): text is string {
  if (typeof text !== "string" || !URL.canParse(text)) return false;
  const { protocol, hostname, username, password } = new URL(text);
  if (username || password) return false;
  return protocol === "https:" || (protocol === "http:" && /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname));
}

async function download(url: string, what: string): Promise<string> {
  const response = await fetch(url, { redirect: "error", signal: AbortSignal.timeout(FETCH_MS) });
  const body = await response.text();
  if (!response.ok) throw new Error(`${what} gave the HTTP status ${response.status}.`);
  return body;
}

function keysIn(json: string, origin: string): JWTVerifyGetKey {
  const { keys } = objectIn(json);
  if (!Array.isArray(keys) || keys.length === 0 || !keys.every((key) => typeof key?.kty === "string")) {
    throw new ServeError(`${origin} is not a JWKS: a JSON object with a list of "keys", each with a "kty".`);
  }
  if (keys.some((key) => "d" in key || "k" in key)) {
    throw new ServeError(`${origin} holds a private or a shared key. Give only public ones.`);
  }
  // An issuer may also list kinds of key that are of no use here.
  if (!keys.some(isPublicKey)) throw new ServeError(`${origin} has no RSA, EC or OKP key that can be read.`);
  return createLocalJWKSet({ keys });
}

function isPublicKey(key: JsonWebKey): boolean {
  try {
    return createPublicKey({ key, format: "jwk" }).type === "public";
  } catch {
    return false;
  }
}

/** Empty if the text is anything else. The parser's own message would quote it. */
function objectIn(json: string): Readonly<Record<string, unknown>> {
  try {
    return { ...JSON.parse(json) };
  } catch {
    return {};
  }
}
