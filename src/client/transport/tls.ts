import { once } from "node:events";
import { isIP, type Socket } from "node:net";
import { FurrowError, systemCode, withCode } from "../error.js";
import { formatAddress, type TcpAddress } from "./address.js";

export interface TlsOptions {
  /** The certificates to trust, as PEM, in place of Node's own. By default from the file `FURROW_TLS_CA`. */
  readonly ca?: string | Uint8Array | undefined;
  /** The client's certificate, as PEM. By default from the file `FURROW_TLS_CERT`. */
  readonly cert?: string | Uint8Array | undefined;
  /** That certificate's private key, as PEM. By default from the file `FURROW_TLS_KEY`. */
  readonly key?: string | Uint8Array | undefined;
  /** The name that the daemon's certificate must have. By default the address's host. */
  readonly serverName?: string | undefined;
}

/** Shakes hands over a connected socket, and checks the daemon's certificate. */
export async function secure(
  socket: Socket,
  address: TcpAddress,
  options: TlsOptions,
  signal: AbortSignal,
): Promise<Socket> {
  const { connect, createSecureContext } = await import("node:tls");
  const [ca, cert, key] = [options.ca, options.cert, options.key].map((pem) => pem && Buffer.from(pem));
  let secureContext: ReturnType<typeof createSecureContext>;
  try {
    secureContext = createSecureContext({ ca, cert, key });
  } catch (thrown) {
    throw withCode("invalid_argument", "The client's certificate and key cannot be used", thrown);
  }
  const host = options.serverName ?? address.host;
  const secured = connect({
    socket,
    secureContext,
    host,
    ...(isIP(host) ? {} : { servername: host }),
    ALPNProtocols: ["h2"],
    // Said outright, so that NODE_TLS_REJECT_UNAUTHORIZED cannot hand a token to an impostor.
    rejectUnauthorized: true,
  });
  try {
    await once(secured, "secureConnect", { signal });
    return secured;
  } catch (thrown) {
    secured.destroy();
    if (!secured.authorizationError) throw thrown;
    const refusal = `The certificate of ${formatAddress(address)} is refused`;
    const advice = /ISSUER|SELF_SIGNED|LEAF_SIGNATURE/.test(systemCode(thrown) ?? "")
      ? "Name its authority's certificate in FURROW_TLS_CA"
      : undefined;
    const { message } = withCode("unauthenticated", refusal, thrown);
    throw new FurrowError("unauthenticated", advice ? `${message}. ${advice}.` : message, { cause: thrown });
  }
}

/** Says why a connection that was accepted ended before the daemon had said anything. */
export function greetingFailure(address: TcpAddress, hasCertificate: boolean, thrown: unknown): FurrowError {
  if (thrown instanceof FurrowError) return thrown;
  const daemon = `The daemon at ${formatAddress(address)}`;
  const code = systemCode(thrown) ?? "";
  const options = { cause: thrown };
  if (/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/.test(code)) {
    return new FurrowError("failed_precondition", `${daemon} does not speak TLS.`, options);
  }
  const alert = /ALERT_(.*(CERTIFICATE|UNKNOWN_CA).*)/.exec(code)?.[1];
  if (alert !== undefined) {
    const message = hasCertificate
      ? `${daemon} refuses the client's certificate: ${alert.toLowerCase().replaceAll("_", " ")}.`
      : `${daemon} needs a client certificate. Name one in FURROW_TLS_CERT, and its key in FURROW_TLS_KEY.`;
    return new FurrowError("unauthenticated", message, options);
  }
  const guess = address.tls
    ? hasCertificate && " It may not trust the client's certificate."
    : " If it uses TLS, begin its address with https://.";
  return new FurrowError(
    "unavailable",
    `${daemon} ended the connection before it had answered.${guess || ""}`,
    options,
  );
}
