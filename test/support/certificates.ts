import "reflect-metadata";
import { KeyObject, randomBytes, webcrypto } from "node:crypto";
import * as x509 from "@peculiar/x509";

const signingAlgorithm = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
const DAY_MS = 86_400_000;

/** A certificate authority. All that it gives is PEM. */
export class Authority {
  /** Its own certificate. */
  cert = "";
  #name;
  #keys;

  static async create(commonName = "Test authority") {
    const authority = new Authority();
    authority.#name = `CN=${commonName}`;
    authority.#keys = await newKeys();
    const extensions = [new x509.BasicConstraintsExtension(true, undefined, true)];
    authority.cert = await authority.#sign(authority.#name, authority.#keys, extensions);
    return authority;
  }

  /** `{ cert, key }` of a server on loopback. */
  server() {
    const names = [
      { type: "ip", value: "127.0.0.1" },
      { type: "dns", value: "localhost" },
    ];
    return this.issue({ subject: "CN=localhost", usage: "serverAuth", names });
  }

  /** `{ cert, key }` of the caller `cert:NAME`. */
  client(name) {
    return this.issue({ subject: [{ CN: [name] }] });
  }

  async issue({ subject, usage = "clientAuth", names = [], notAfter = undefined }) {
    const keys = await newKeys();
    const extensions = [new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage[usage]])];
    if (names.length > 0) extensions.push(new x509.SubjectAlternativeNameExtension(names));
    return {
      cert: await this.#sign(subject, keys, extensions, notAfter),
      key: KeyObject.from(keys.privateKey).export({ type: "pkcs8", format: "pem" }),
    };
  }

  async #sign(subject, keys, extensions, notAfter = new Date(Date.now() + 30 * DAY_MS)) {
    const certificate = await x509.X509CertificateGenerator.create({
      serialNumber: `01${randomBytes(8).toString("hex")}`,
      subject,
      issuer: this.#name,
      notBefore: new Date(Date.now() - 2 * DAY_MS),
      notAfter,
      publicKey: keys.publicKey,
      signingKey: this.#keys.privateKey,
      signingAlgorithm,
      extensions,
    });
    return `${certificate.toString("pem")}\n`;
  }
}

function newKeys() {
  return webcrypto.subtle.generateKey(signingAlgorithm, true, ["sign", "verify"]);
}
