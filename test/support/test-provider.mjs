// Builds test/provider/ into a filesystem mirror. Plain JavaScript, so that scripts can use it too.

import { createHash, KeyObject, webcrypto } from "node:crypto";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const FAKE_SOURCE = "furrow.test/testing/fake";

/** As mirrors name this machine's platform. */
export const PLATFORM = `${process.platform}_${{ x64: "amd64", ia32: "386" }[process.arch] ?? process.arch}`;

const root = fileURLToPath(new URL("../..", import.meta.url));

/** A `terraform` block that asks for the test provider, speaking protocol 5 or 6. */
export function requireFake(protocol = 6) {
  return `terraform {
  required_providers {
    fake = { source = "${FAKE_SOURCE}", version = "${protocol}.0.0" }
  }
}
`;
}

/** Gives the mirror, a CLI configuration that installs from it alone, and each protocol's executable. */
export async function testProvider() {
  const cache = join(root, "node_modules/.cache/furrow-test-provider");
  const directory = join(cache, sourcesHash());
  const mirror = join(directory, "mirror");
  if (!existsSync(directory)) {
    mkdirSync(cache, { recursive: true });
    const staging = mkdtempSync(join(cache, "building-"));
    try {
      await bundle(join(staging, "mirror"));
      const config = `provider_installation {\n  filesystem_mirror {\n    path = ${JSON.stringify(mirror)}\n  }\n}\n`;
      writeFileSync(join(staging, "cli.tfrc"), config);
      renameSync(staging, directory);
    } catch (thrown) {
      // Another process may have finished the same build first.
      rmSync(staging, { recursive: true, force: true });
      if (!existsSync(directory)) throw thrown;
    }
  }
  return {
    mirror,
    cliConfigFile: join(directory, "cli.tfrc"),
    executable: (protocol) => executableIn(mirror, protocol),
  };
}

function executableIn(mirror, protocol) {
  return join(mirror, FAKE_SOURCE, `${protocol}.0.0`, PLATFORM, "terraform-provider-fake.cjs");
}

function sourcesHash() {
  const hash = createHash("sha256").update(process.execPath).update(root);
  hash.update(readFileSync(fileURLToPath(import.meta.url)));
  for (const folder of ["test/provider", "proto/plugins"]) {
    const files = readdirSync(join(root, folder), { recursive: true }).filter((name) => /\.(ts|proto)$/.test(name));
    for (const name of files.sort()) hash.update(readFileSync(join(root, folder, name)));
  }
  return hash.digest("hex").slice(0, 16);
}

async function bundle(mirror) {
  const { build } = await import("esbuild");
  const tls = await serverIdentity();
  for (const protocol of [5, 6]) {
    await build({
      entryPoints: [join(root, "test/provider/main.ts")],
      outfile: executableIn(mirror, protocol),
      bundle: true,
      platform: "node",
      target: "node20",
      minifyWhitespace: true,
      // The build without a native addon.
      alias: { msgpackr: "msgpackr/index-no-eval" },
      absWorkingDir: root,
      define: { PROTOCOL: String(protocol), TLS: JSON.stringify(tls) },
      banner: { js: `#!${process.execPath}` },
      logLevel: "error",
    });
    chmodSync(executableIn(mirror, protocol), 0o755);
  }
}

/** Real providers make theirs as they start, which would double this one's start-up time. */
async function serverIdentity() {
  await import("reflect-metadata");
  const x509 = await import("@peculiar/x509");
  const signingAlgorithm = { name: "ECDSA", namedCurve: "P-521", hash: "SHA-512" };
  const keys = await webcrypto.subtle.generateKey(signingAlgorithm, true, ["sign", "verify"]);
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    name: "CN=localhost",
    keys,
    signingAlgorithm,
    notBefore: new Date("2020-01-01"),
    notAfter: new Date("2049-01-01"),
    extensions: [
      new x509.BasicConstraintsExtension(true),
      new x509.SubjectAlternativeNameExtension([{ type: "dns", value: "localhost" }]),
    ],
  });
  return {
    certificate: certificate.toString("pem"),
    key: KeyObject.from(keys.privateKey).export({ type: "pkcs8", format: "pem" }),
  };
}
