export interface ServeOptions {
  /** `unix:PATH`, or `HOST:PORT` on loopback. Port 0 takes any free one. */
  readonly listen: string;
  /** Allows a port on loopback, where every user of the machine can reach the daemon. */
  readonly insecureLoopback?: boolean | undefined;
  /** The directory for uploads, journals and caches. It is made if it is missing. */
  readonly home: string;
  /** The bundled `worker.js`. */
  readonly workerScript: URL;
  /** What Handshake reports, for both. */
  readonly version: string;
  readonly buildId: string;
  /** The file that the log is appended to. Standard error by default. */
  readonly logFile?: string | undefined;
  /** One of pino's levels, `silent` included; `info` by default. */
  readonly logLevel?: string | undefined;
  /** Stop after this long without a call or a run. Never, by default. */
  readonly idleExitMs?: number | undefined;
  /** Close a handle that is not used for this long; 30 minutes by default. */
  readonly handleIdleMs?: number | undefined;
  /** The heap of each run; 4096 by default. */
  readonly runMemoryMb?: number | undefined;
  /** How many unconfigured provider processes may wait for a run, and for how long; 8 and 10 minutes by default. */
  readonly spareProviders?: number | undefined;
  readonly spareProvidersMs?: number | undefined;
  /** How long ended runs are kept, how many, and how much of their events; 7 days, 1000 and 512 by default. */
  readonly keepRunsMs?: number | undefined;
  readonly keepRuns?: number | undefined;
  readonly keepRunsMb?: number | undefined;
}

/** A daemon that is listening. It installs no signal handlers and never exits the process. */
export interface Daemon {
  /** As `listen`, with the port that was taken. */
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
