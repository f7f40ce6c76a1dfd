import type { Connection } from "./connection.js";

/** Carries encoded messages to a daemon and back. Every kind of RPC is a stream in each direction. */
export interface Transport {
  /** Starts when its result is first read. Leaving the loop early cancels the call. */
  call(procedure: Procedure, requests: Requests, options: CallOptions): AsyncIterable<Uint8Array>;
  /** Ends the calls in flight, and refuses new ones. */
  close(): void;
}

export interface Procedure {
  readonly path: string;
  /** Whether it may go to another daemon when it is not known what the first has done with it. */
  readonly isRepeatable: boolean;
}

/** The way to a daemon. */
export interface Endpoint {
  /** How many daemons a call may try; one by default. */
  readonly daemons?: number;
  /** It was given several addresses. */
  readonly isCluster?: boolean;
  /** Called again whenever the connection is lost. */
  open(closed: AbortSignal): Promise<Connection>;
  /** A call's metadata, with the client's token. */
  headers?(given: Metadata): Promise<Metadata>;
  /** Ends a daemon that was started for this client alone. */
  release?(): Promise<void>;
}

export type Metadata = Readonly<Record<string, string>>;

export type Requests = Uint8Array | AsyncIterable<Uint8Array>;

export interface CallOptions {
  /** Ends the call with the code `cancelled`. A run that the call started is stopped by `cancelRun`, not by this. */
  readonly signal?: AbortSignal | undefined;
  /** Ends the call with the code `deadline_exceeded` after this long. There is no limit by default. */
  readonly timeoutMs?: number | undefined;
  /** gRPC metadata. An `authorization` takes the place of the client's token. */
  readonly headers?: Metadata | undefined;
}
