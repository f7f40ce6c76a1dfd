import type { Metadata, ServerInterceptingCallInterface } from "@grpc/grpc-js";
import type { Log } from "../log.js";
import type { DaemonOptions } from "../options.js";
import { type Identity, unauthenticated } from "./identity.js";
import { certificateIdentity } from "./tls.js";
import { Tokens } from "./tokens.js";

/** Rejects with a `StatusError`. */
export type Authenticate = (headers: Metadata, call: ServerInterceptingCallInterface) => Promise<Identity>;

/** Rejects with a `ServeError`. */
export async function authenticationOf({ settings, blocks }: DaemonOptions, log: Log): Promise<Authenticate> {
  const tokens = new Tokens(blocks);
  const hasIssuers = blocks.some(({ type }) => type === "oidc");
  const issuers = hasIssuers ? new (await import("./oidc.js")).Issuers(blocks, log) : undefined;
  const takesCertificates = settings["tls-client-ca"] !== undefined;

  return async (headers, call) => {
    // A token comes first, since the certificate may be that of a proxy which many callers share.
    const [authorization] = headers.get("authorization");
    if (authorization !== undefined) {
      const token = /^bearer +(\S+)$/i.exec(String(authorization))?.[1];
      if (!token) throw unauthenticated('The "authorization" header must be "Bearer TOKEN".');
      const identity = tokens.identify(token) ?? (await issuers?.identify(token));
      if (!identity) throw unauthenticated("The daemon does not know this token.");
      return identity;
    }
    const certificate = takesCertificates && call.getAuthContext().sslPeerCertificate;
    if (certificate) return certificateIdentity(certificate);
    const otherWay = takesCertificates ? ", or a current client certificate from an authority that it trusts" : "";
    throw unauthenticated(`The daemon needs a bearer token${otherWay}.`);
  };
}
