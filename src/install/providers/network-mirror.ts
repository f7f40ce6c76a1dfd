import type { ProviderSource } from "../../addresses/index.js";
import { parseVersion } from "../../config/index.js";
import { Json } from "../network/json.js";
import type { Network, Service } from "../network/network.js";
import { shown } from "../network/redact.js";
import type { Offer, Origin, RemotePackage } from "./origin.js";

export function networkMirror(base: URL, network: Network): Origin {
  const mirror = network.mirror(base);
  return {
    name: shown(base),
    isRemote: true,
    async offers(source: ProviderSource, platform: string): Promise<Offer[]> {
      const index = await mirror(`${source}/index.json`);
      return (index ? Json.of(index).get("versions").keys() : []).flatMap((written) => {
        const version = parseVersion(written);
        return version ? { version, find: () => findPackage(mirror, `${source}/${written}.json`, platform) } : [];
      });
    },
  };
}

async function findPackage(mirror: Service, path: string, platform: string): Promise<RemotePackage | undefined> {
  const document = await mirror(path);
  const archives = document && Json.of(document).get("archives");
  if (!archives?.keys().includes(platform)) return undefined;
  const archive = archives.get(platform);
  const hashes = archive.get("hashes").list();
  return {
    kind: "remote",
    url: archive.get("url").url(),
    hashes: hashes.map((hash) => hash.text()),
    releaseHashes: [],
    signingKey: undefined,
  };
}
