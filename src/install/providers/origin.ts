import type { ProviderSource } from "../../addresses/index.js";
import type { Version } from "../../config/index.js";

/** A place that providers come from. Errors' messages are for users. */
export interface Origin {
  /** What an error calls it. */
  readonly name: string;
  readonly isRemote: boolean;
  /** Empty if it does not know the provider. */
  offers(source: ProviderSource, platform: string): Promise<readonly Offer[]>;
}

export interface Offer {
  readonly version: Version;
  /** Undefined if that version has no package for the platform. */
  find(): Promise<LocalPackage | RemotePackage | undefined>;
}

export interface LocalPackage {
  readonly kind: "directory" | "zip";
  readonly path: string;
}

export interface RemotePackage {
  readonly kind: "remote";
  readonly url: URL;
  /** It must match one of these. Empty if its origin gives none. */
  readonly hashes: readonly string[];
  /** The hashes of this version's packages for all platforms, as far as a registry vouches for them. */
  readonly releaseHashes: readonly string[];
  readonly signingKey: string | undefined;
}

/** One version of a provider, for one platform. */
export interface Build {
  readonly source: ProviderSource;
  readonly version: string;
  readonly platform: string;
}
