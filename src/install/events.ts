import type { ProviderSource } from "../addresses/index.js";

export type InstallEvent = ProviderEvent | ModuleEvent | RetryEvent;

/** Each provider is `finding`, then either `reused`, or `installing`, perhaps `downloading`, and `installed`. */
export type ProviderEvent = { readonly source: ProviderSource } & (
  | { readonly kind: "finding"; readonly constraints: string }
  | { readonly kind: "reused" | "installing"; readonly version: string }
  | ({ readonly kind: "downloading"; readonly version: string; readonly platform: string } & Transfer)
  | {
      readonly kind: "installed" | "locked";
      readonly version: string;
      readonly platform: string;
      /** The id of the key whose signature was checked, if one was. */
      readonly signingKey: string | undefined;
    }
);

export interface Transfer {
  readonly receivedBytes: number;
  /** Zero if the server does not say. */
  readonly totalBytes: number;
}

export interface ModuleEvent {
  readonly kind: "module";
  readonly step: "installing" | "installed";
  /** The names of the calls that lead to it, with dots between them. */
  readonly key: string;
  /** Without credentials. */
  readonly source: string;
  readonly version: string | undefined;
  /** Set once it is installed. */
  readonly directory?: string;
}

export interface RetryEvent {
  readonly kind: "retrying";
  readonly reason: string;
  readonly waitMilliseconds: number;
}

/** How a caller follows and stops any kind of installation. */
export interface Oversight {
  readonly emit?: ((event: InstallEvent) => void) | undefined;
  readonly signal?: AbortSignal | undefined;
}
