import type { ProviderSource } from "../../addresses/index.js";
import { parseVersion } from "../../config/index.js";
import { type Diagnostics, warning } from "../../diagnostics/index.js";
import { OPENTOFU_REGISTRY } from "../default-registry.js";
import type { Http } from "../network/http.js";
import { Json } from "../network/json.js";
import type { Network } from "../network/network.js";
import type { Offer, Origin, RemotePackage } from "./origin.js";
import { signingKeyOf } from "./signature.js";

/** The registry that a provider's address names. */
export function registryOf(source: ProviderSource, network: Network, diagnostics: Diagnostics): Origin {
  const [host = "", namespace, type] = source.split("/");
  const ask = async (path: string): Promise<Json | undefined> => {
    const document = await (await network.registry(host, "providers.v1"))(`${namespace}/${type}/${path}`);
    return document && Json.of(document);
  };
  const list = async (): Promise<Json[]> => {
    const listing = await ask("versions");
    for (const notice of listing?.get("warnings").list() ?? []) {
      diagnostics.push(warning(`The registry has a notice about ${source}`, notice.text()));
    }
    return listing?.get("versions").list() ?? [];
  };
  let versions: Promise<Json[]> | undefined;

  return {
    name: `the registry ${host}`,
    isRemote: true,
    async offers(_: ProviderSource, platform: string): Promise<Offer[]> {
      versions ??= list();
      return (await versions).flatMap((entry) => {
        const written = entry.get("version").text();
        const version = parseVersion(written);
        const find = async (): Promise<RemotePackage | undefined> => {
          const release = await ask(`${written}/download/${platform.replace("_", "/")}`);
          return release && authenticate(release, `${source} ${written}`, host, network.http);
        };
        return version ? { version, find } : [];
      });
    },
  };
}

/** A package's hash counts only if it is in the list of checksums, and that only if a key of the registry signed it. */
async function authenticate(release: Json, name: string, host: string, http: Http): Promise<RemotePackage> {
  const protocols = release.get("protocols").list();
  if (protocols.length > 0 && !protocols.some((protocol) => /^[56](\.|$)/.test(protocol.text()))) {
    throw new Error(`${name} speaks neither plugin protocol 5 nor 6. Ask for another version of it.`);
  }
  const read = async (field: string): Promise<Buffer> => (await http.get({ url: release.get(field).url() })).bytes;
  const keys = release.get("signing_keys").get("gpg_public_keys").list();
  // That registry lists providers whose authors have given it no key.
  const isUnsigned = keys.length === 0 && host === OPENTOFU_REGISTRY;
  const [checksums, signature] = await Promise.all([read("shasums_url"), !isUnsigned && read("shasums_signature_url")]);

  const armoredKeys = keys.map((key) => key.get("ascii_armor").text());
  const signingKey = signature ? await signingKeyOf(checksums, signature, armoredKeys) : undefined;
  if (signature && !signingKey) {
    throw new Error(`The checksums of ${name} have no valid signature by a key that ${host} gives for it.`);
  }
  const lines = checksums.toString().matchAll(/^([0-9a-f]{64})[ \t]+\*?(.+?)\r?$/gim);
  const hashes = new Map(Array.from(lines, ([, hash = "", file]) => [file, `zh:${hash.toLowerCase()}`]));
  const hash = `zh:${release.get("shasum").text().toLowerCase()}`;
  if (hashes.get(release.get("filename").text()) !== hash) {
    throw new Error(`The checksum that ${host} gives for ${name} is not the one that its author published.`);
  }
  const url = release.get("download_url").url();
  return { kind: "remote", url, hashes: [hash], releaseHashes: [...hashes.values()], signingKey };
}
