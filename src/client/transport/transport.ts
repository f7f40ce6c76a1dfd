/** Carries encoded messages to a daemon and back. Every kind of RPC is a stream in each direction. */
export interface Transport {
  /** Starts when its result is first read. Leaving the loop early cancels the call. */
  call(path: string, requests: Requests, options: CallOptions): AsyncIterable<Uint8Array>;
  /** Ends the calls in flight, and refuses new ones. */
  close(): void;
}

export type Requests = Uint8Array | AsyncIterable<Uint8Array>;

export interface CallOptions {
  /** Ends the call with the code `cancelled`. A run that the call started is stopped by `cancelRun`, not by this. */
  readonly signal?: AbortSignal | undefined;
  /** Ends the call with the code `deadline_exceeded` after this long. There is no limit by default. */
  readonly timeoutMs?: number | undefined;
  /** gRPC metadata, such as `authorization`. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
}
