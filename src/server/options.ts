import type { FlagUse, Settings } from "../settings/index.js";
import type { SettingsBlock } from "./settings/blocks.js";

export interface ServeOptions extends Installation, SettingSources {
  /** Gives the address to listen at if the settings have none. */
  readonly defaultAddress: () => Promise<string>;
}

/** What lies over the settings file, which they may name. */
export interface SettingSources {
  readonly flags: readonly FlagUse[];
  readonly environment: Readonly<Record<string, string | undefined>>;
}

export interface DaemonOptions extends Installation {
  readonly settings: Settings;
  readonly blocks: readonly SettingsBlock[];
}

interface Installation {
  /** The directory for uploads, journals and caches. It is made if it is missing. */
  readonly home: string;
  /** The bundled `worker.js`. */
  readonly workerScript: URL;
  /** What Handshake reports, for both. */
  readonly version: string;
  readonly buildId: string;
}

/** A daemon that is listening. It installs no signal handlers and never exits the process. */
export interface Daemon {
  /** As `listen`, with the ports that were taken. */
  readonly addresses: readonly string[];
  /** The first of them. */
  readonly address: string;
  /** Resolves once it has stopped, for whatever reason, and its providers and workers are gone. */
  readonly stopped: Promise<void>;
  /** Does what the Stop RPC does, and returns `stopped`. A second call may cancel what the first left running. */
  stop(options?: { readonly cancelRuns?: boolean }): Promise<void>;
}

/** The daemon could not start. The message is for users. */
export class ServeError extends Error {}

/** Something answers at the address already. A socket file that nothing listens on is replaced instead. */
export class AddressInUse extends ServeError {}
