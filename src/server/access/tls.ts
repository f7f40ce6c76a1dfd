import { createPrivateKey, type KeyObject, X509Certificate } from "node:crypto";
import { createSecureContext, type PeerCertificate, type SecureContextOptions } from "node:tls";
import { ServerCredentials } from "@grpc/grpc-js";
import { messageOf } from "../../diagnostics/index.js";
import type { Settings } from "../../settings/index.js";
import type { Log } from "../log.js";
import { ServeError } from "../options.js";
import { type Identity, isPlainName, unauthenticated } from "./identity.js";
import { readTextFile } from "./text-file.js";

const HANDSHAKE_MS = 10_000;
const RENEWAL_CHECK_MS = 1000;

interface TlsFiles {
  readonly cert: string;
  readonly key: string;
  readonly clientCa: string | undefined;
}

/** Undefined if the settings have no certificate. Throws a `ServeError`. */
export function tlsOf(settings: Settings, log: Log): TlsCredentials | undefined {
  const { "tls-cert": cert, "tls-key": key, "tls-client-ca": clientCa } = settings;
  if (cert !== undefined && key !== undefined) return new TlsCredentials({ cert, key, clientCa }, log);
  if ((cert ?? key ?? clientCa) !== undefined) throw new ServeError("TLS needs both -tls-cert and -tls-key.");
  return undefined;
}

/** A port's certificate and authorities, which follow their files. */
export class TlsCredentials extends ServerCredentials {
  readonly #files: TlsFiles;
  readonly #log: Log;
  #checkedAt = performance.now();

  constructor(files: TlsFiles, log: Log) {
    // A peer without a good certificate may still have a token, or ask for the daemon's health.
    const requestCert = files.clientCa !== undefined;
    super({ requestCert, rejectUnauthorized: false, handshakeTimeout: HANDSHAKE_MS }, contextOf(files));
    this.#files = files;
    this.#log = log;
  }

  /** For each new connection. Files that are half replaced or damaged leave the last good ones in use. */
  renew(): void {
    if (performance.now() - this.#checkedAt < RENEWAL_CHECK_MS) return;
    this.#checkedAt = performance.now();
    try {
      const context = contextOf(this.#files);
      if (JSON.stringify(context) === JSON.stringify(this._getSecureContextOptions())) return;
      this.updateSecureContextOptions(context);
      this.#log.info("certificates renewed");
    } catch (thrown) {
      this.#log.warn({ reason: messageOf(thrown) }, "certificates not renewed");
    }
  }

  _equals(other: ServerCredentials): boolean {
    return other === this;
  }
}

/** Of a certificate that TLS has verified: its common name or, if it has none, its one URI, as in SPIFFE. */
export function certificateIdentity({ subject, subjectaltname = "", valid_to }: PeerCertificate): Identity {
  // A connection can outlast the certificate that opened it.
  if (Date.now() > Date.parse(valid_to)) throw unauthenticated("The client certificate has expired.");
  // Node quotes and escapes an entry that has a comma.
  const uris = subjectaltname.split(", ").flatMap((entry) => /^URI:([^"]+)$/.exec(entry)?.[1] ?? []);
  const name: unknown = subject?.CN ?? (uris.length === 1 ? uris[0] : undefined);
  if (!isPlainName(name)) throw unauthenticated("The client certificate needs one common name, or else one URI.");
  return { name: `cert:${name}`, groups: [] };
}

function contextOf(files: TlsFiles): SecureContextOptions {
  const chain = certificatesIn("-tls-cert", files.cert);
  const key = keyIn(files.key);
  if (!chain[0]?.checkPrivateKey(key)) {
    throw new ServeError(`-tls-key is not the key of the first certificate in ${files.cert}.`);
  }
  const context: SecureContextOptions = {
    cert: chain.join(""),
    key: key.export({ type: "pkcs8", format: "pem" }),
    ca: files.clientCa === undefined ? undefined : certificatesIn("-tls-client-ca", files.clientCa).join(""),
    minVersion: "TLSv1.2",
  };
  try {
    createSecureContext(context);
  } catch (thrown) {
    throw new ServeError(`TLS cannot use ${files.cert}: ${messageOf(thrown)}.`);
  }
  return context;
}

/** TLS itself passes over an authority that it cannot read, and then trusts nobody without saying why. */
function certificatesIn(setting: string, path: string): X509Certificate[] {
  const blocks = pemIn(setting, path)
    .split(/^(?=-----BEGIN )/m)
    .filter((block) => block.startsWith("-----BEGIN CERTIFICATE"));
  if (blocks.length === 0) throw new ServeError(`${setting}: ${path} holds no certificate in PEM form.`);
  try {
    return blocks.map((block) => new X509Certificate(block));
  } catch {
    throw new ServeError(`${setting}: a certificate in ${path} is damaged.`);
  }
}

function keyIn(path: string): KeyObject {
  const pem = pemIn("-tls-key", path);
  if (/^(-----BEGIN |Proc-Type: 4,)ENCRYPTED/m.test(pem)) {
    throw new ServeError(`-tls-key: ${path} has a passphrase, which the daemon cannot ask for.`);
  }
  try {
    return createPrivateKey(pem);
  } catch {
    throw new ServeError(`-tls-key: ${path} holds no private key in PEM form, or a damaged one.`);
  }
}

/** Without the indents, blank lines and line ends that pasting adds. */
function pemIn(setting: string, path: string): string {
  return readTextFile(setting, path).replace(/\s*[\r\n]\s*|^\s+/g, "\n");
}
