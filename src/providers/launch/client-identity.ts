import { generateKeyPairSync, randomBytes, sign, X509Certificate } from "node:crypto";

/** What plugins know the daemon by. Both are PEM. */
export interface ClientIdentity {
  readonly certificate: string;
  readonly key: string;
}

const DAY_MS = 24 * 60 * 60 * 1000;

/**
 * A new key with a self-signed certificate, which a plugin is given as its only trusted authority. The certificate
 * (RFC 5280) has one fixed shape, and is laid out here because a library takes longer to load than a provider to start.
 */
export function createClientIdentity(): ClientIdentity {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const algorithm = sequence(oid("ecdsaWithSha256"));
  const name = sequence(der("set", sequence(oid("commonName"), der("utf8", LOCALHOST))));
  const body = sequence(
    der("version", der("integer", Buffer.of(2))),
    // The first byte keeps the serial number positive.
    der("integer", Buffer.of(1), randomBytes(15)),
    algorithm,
    name,
    // The key dies with the daemon, however long that runs.
    sequence(time(Date.now() - DAY_MS), time(Date.now() + 20 * 365 * DAY_MS)),
    name,
    publicKey.export({ type: "spki", format: "der" }),
    der(
      "extensions",
      sequence(
        sequence(oid("basicConstraints"), TRUE, der("octets", sequence(TRUE))),
        sequence(oid("keyUsage"), TRUE, der("octets", SIGNS_DATA_AND_CERTIFICATES)),
        sequence(oid("extendedKeyUsage"), der("octets", sequence(oid("clientAuth"), oid("serverAuth")))),
        sequence(oid("alternativeName"), der("octets", sequence(der("dnsName", LOCALHOST)))),
      ),
    ),
  );
  const signature = der("bits", Buffer.of(0), sign("sha256", body, privateKey));
  return {
    certificate: new X509Certificate(sequence(body, algorithm, signature)).toString(),
    key: privateKey.export({ type: "pkcs8", format: "pem" }).toString(),
  };
}

const TAGS = {
  boolean: 0x01,
  integer: 0x02,
  bits: 0x03,
  octets: 0x04,
  oid: 0x06,
  utf8: 0x0c,
  utcTime: 0x17,
  generalizedTime: 0x18,
  sequence: 0x30,
  set: 0x31,
  dnsName: 0x82,
  version: 0xa0,
  extensions: 0xa3,
} as const;

const OIDS = {
  ecdsaWithSha256: "2a8648ce3d040302",
  commonName: "550403",
  keyUsage: "551d0f",
  alternativeName: "551d11",
  basicConstraints: "551d13",
  extendedKeyUsage: "551d25",
  serverAuth: "2b06010505070301",
  clientAuth: "2b06010505070302",
} as const;

const LOCALHOST = Buffer.from("localhost");
const TRUE = der("boolean", Buffer.of(0xff));
/** Two unused bits, and then bits 0 and 5. */
const SIGNS_DATA_AND_CERTIFICATES = der("bits", Buffer.of(2, 0b1000_0100));

/** One element, of less than 64 KiB. */
function der(tag: keyof typeof TAGS, ...parts: readonly Uint8Array[]): Buffer {
  const content = Buffer.concat(parts);
  const size = content.length;
  const length = size < 0x80 ? [size] : size < 0x100 ? [0x81, size] : [0x82, size >> 8, size & 0xff];
  return Buffer.concat([Buffer.of(TAGS[tag], ...length), content]);
}

function sequence(...parts: readonly Uint8Array[]): Buffer {
  return der("sequence", ...parts);
}

function oid(name: keyof typeof OIDS): Buffer {
  return der("oid", Buffer.from(OIDS[name], "hex"));
}

/** Years before 2050 must have two digits. */
function time(milliseconds: number): Buffer {
  const date = new Date(milliseconds);
  const text = date.toISOString().replace(/[-:T]|\.\d+/g, "");
  return date.getUTCFullYear() < 2050
    ? der("utcTime", Buffer.from(text.slice(2)))
    : der("generalizedTime", Buffer.from(text));
}
