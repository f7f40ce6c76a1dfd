import { decodeJwt, errors, type JWTPayload, type JWTVerifyOptions, jwtVerify } from "jose";
import { matchesAny } from "../../confinement/index.js";
import { type FlagValues, list, path, text, withDefault } from "../../settings/index.js";
import type { Log } from "../log.js";
import { StatusError } from "../rpc/status.js";
import { mistakeAt, readArguments, type SettingsBlock } from "../settings/blocks.js";
import { type Identity, isPlainName, namedBlocks, unauthenticated } from "./identity.js";
import { discoveredKeys, isSafeUrl, KeySet, type KeySource, keysAt, keysInFile } from "./key-set.js";

const ARGUMENTS = {
  issuer: text("URL", ""),
  audience: list("TEXT", ""),
  "jwks-url": text("URL", ""),
  "jwks-file": path("FILE", ""),
  "groups-claim": withDefault("groups", text("NAME", "")),
  "required-claims": list("NAME=PATTERN", ""),
};

/** With a symmetric one, whoever can check a token could also make one. */
const ALGORITHMS = "RS256 RS384 RS512 PS256 PS384 PS512 ES256 ES384 ES512 EdDSA Ed25519".split(" ");
const CLOCK_TOLERANCE_SECONDS = 30;

interface Issuer {
  readonly name: string;
  readonly keys: KeySet;
  readonly checks: JWTVerifyOptions;
  readonly groupsClaim: string;
  /** Patterns by claim. One of each claim's must match. */
  readonly required: ReadonlyMap<string, readonly string[]>;
}

/** The `oidc` blocks. */
export class Issuers {
  readonly #issuers: readonly Issuer[];

  /** Throws a `ServeError`. It asks no issuer anything, so that the daemon can start while one is down. */
  constructor(blocks: readonly SettingsBlock[], log: Log) {
    this.#issuers = Array.from(namedBlocks(blocks, "oidc"), ([name, block]) => issuerOf(name, block, log));
  }

  /** By the first block that accepts the token. Undefined if it does not claim to be from any of them. */
  async identify(token: string): Promise<Identity | undefined> {
    const claimed = claimedIssuer(token);
    let refusal: StatusError | undefined;
    for (const issuer of this.#issuers.filter(({ checks }) => checks.issuer === claimed)) {
      try {
        return identityOf(await verified(token, issuer), issuer);
      } catch (thrown) {
        // A later block would give the caller another name than it has on other days.
        if (thrown instanceof StatusError && thrown.is("UNAVAILABLE")) throw thrown;
        refusal ??= refusalOf(thrown);
      }
    }
    if (refusal) throw refusal;
    return undefined;
  }
}

function issuerOf(name: string, block: SettingsBlock, log: Log): Issuer {
  const given = readArguments(ARGUMENTS, block);
  const { issuer, audience } = given;
  if (!issuer || audience.length === 0 || audience.includes("")) {
    throw mistakeAt(block, 'An oidc block needs an "issuer" and an "audience".');
  }
  const required = new Map<string, string[]>();
  for (const entry of given["required-claims"]) {
    const [, claim, pattern] = /^([^=\s]+)=(\S.*)$/s.exec(entry) ?? [];
    if (!claim || !pattern) throw mistakeAt(block, 'Each of "required_claims" is written NAME=PATTERN.');
    required.set(claim, [...(required.get(claim) ?? []), pattern]);
  }
  return {
    name,
    keys: new KeySet(keySourceOf(issuer, given, block), log.child({ oidc: name })),
    checks: {
      issuer,
      audience: [...audience],
      algorithms: ALGORITHMS,
      requiredClaims: ["exp", "sub"],
      clockTolerance: CLOCK_TOLERANCE_SECONDS,
    },
    groupsClaim: given["groups-claim"],
    required,
  };
}

function keySourceOf(issuer: string, given: FlagValues<typeof ARGUMENTS>, block: SettingsBlock): KeySource {
  const { "jwks-url": url, "jwks-file": file } = given;
  if (file !== undefined) {
    if (url !== undefined) throw mistakeAt(block, 'Give "jwks_url" or "jwks_file", not both.');
    // So that a bad file stops the daemon, and not its first caller.
    keysInFile(file);
    return () => keysInFile(file);
  }
  if (!isSafeUrl(url ?? issuer)) {
    const argument = url === undefined ? 'Without "jwks_url" or "jwks_file", "issuer"' : '"jwks_url"';
    throw mistakeAt(block, `${argument} must be an https URL, or an http one on loopback, without a password.`);
  }
  return url === undefined ? () => discoveredKeys(issuer) : () => keysAt(url);
}

function claimedIssuer(token: string): string | undefined {
  try {
    return decodeJwt(token).iss;
  } catch {
    return undefined;
  }
}

async function verified(token: string, { keys, checks }: Issuer): Promise<JWTPayload> {
  try {
    return (await jwtVerify(token, keys.keyFor, checks)).payload;
  } catch (thrown) {
    if (!(thrown instanceof errors.JWKSMultipleMatchingKeys)) throw thrown;
    // The token does not say which key signed it.
    for await (const key of thrown) {
      try {
        return (await jwtVerify(token, key, checks)).payload;
      } catch (failure) {
        if (!(failure instanceof errors.JWSSignatureVerificationFailed)) throw failure;
      }
    }
    throw thrown;
  }
}

function identityOf(claims: JWTPayload, { name, groupsClaim, required }: Issuer): Identity {
  if (!isPlainName(claims.sub)) throw badClaim("sub");
  for (const [claim, patterns] of required) {
    if (!textsOf(claims[claim]).some((value) => matchesAny(patterns, value))) throw badClaim(claim);
  }
  const qualified = (own: string): string => `oidc:${name}:${own}`;
  return { name: qualified(claims.sub), groups: textsOf(claims[groupsClaim]).map(qualified) };
}

function textsOf(claim: unknown): string[] {
  return [claim]
    .flat()
    .filter((value) => ["string", "number", "boolean"].includes(typeof value))
    .map(String);
}

function refusalOf(thrown: unknown): StatusError {
  if (thrown instanceof StatusError) return thrown;
  if (thrown instanceof errors.JWTExpired) return unauthenticated("The token has expired.");
  if (thrown instanceof errors.JWTClaimValidationFailed) return badClaim(thrown.claim);
  return unauthenticated("The token is not signed by a public key of its issuer.");
}

function badClaim(claim: string): StatusError {
  return unauthenticated(`The token's "${claim}" claim is missing, or is not accepted.`);
}
