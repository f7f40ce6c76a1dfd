import { readFile } from "node:fs/promises";
import { delimiter, join, resolve } from "node:path";
import { createSecureContext, rootCertificates, type SecureContext } from "node:tls";
import { listIfPresent } from "../files.js";
import type { Site } from "../project.js";

const SYSTEM_BUNDLES = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/ca-bundle.pem",
  "/etc/ssl/cert.pem",
];

/** Parsing a system's certificates takes longer than most requests do. */
let last: { readonly certificates: string; readonly context: SecureContext } | undefined;

/** The authorities that the caller trusts. Node's default would add those that the daemon was started with. */
export async function trustedAuthorities({ directory, environment }: Site): Promise<SecureContext> {
  const { SSL_CERT_FILE, SSL_CERT_DIR, NODE_EXTRA_CA_CERTS } = environment;
  const read = (path: string): Promise<string> => readFile(resolve(directory, path), "latin1").catch(() => "");
  const paths = [SSL_CERT_FILE, NODE_EXTRA_CA_CERTS].flatMap((path) => path || []);
  for (const folder of SSL_CERT_DIR?.split(delimiter).filter(Boolean) ?? []) {
    for (const name of await listIfPresent(resolve(directory, folder))) paths.push(join(folder, name));
  }
  const texts = await Promise.all(paths.map(read));
  // As in Go, each variable replaces one of two copies of the system's authorities, so it takes both to be rid of them.
  if (!SSL_CERT_FILE || !SSL_CERT_DIR) {
    texts.push((await Promise.all(SYSTEM_BUNDLES.map(read))).find(Boolean) ?? rootCertificates.join("\n"));
  }
  const certificates = texts.join("\n");
  if (last?.certificates !== certificates) {
    const ca = new Set(certificates.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g));
    last = { certificates, context: createSecureContext({ ca: [...ca] }) };
  }
  return last.context;
}
