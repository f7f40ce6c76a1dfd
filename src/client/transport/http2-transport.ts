import { ConnectionLost, Declined, FurrowError, Undelivered } from "../error.js";
import type { Connection } from "./connection.js";
import { Http2Call } from "./http2-call.js";
import type { CallOptions, Endpoint, Procedure, Requests, Transport } from "./transport.js";

/**
 * gRPC spoken directly on `node:http2`, because loading a gRPC library takes as long as a small plan does.
 * It connects again after a lost connection, and keeps the process alive only while a call is in flight.
 */
export class Http2Transport implements Transport {
  private readonly endpoint: Endpoint;
  private readonly calls = new Set<Http2Call>();
  /** Those that calls are using, of which some may have been left for another. */
  private readonly inUse = new Map<Http2Call, Connection>();
  private readonly closing = new AbortController();
  private connection: Connection | undefined;
  /** A connection whose daemon has declined a call. It is used only if no other can be had. */
  private shunned: Connection | undefined;
  private opening: Promise<Connection> | undefined;

  constructor(endpoint: Endpoint) {
    this.endpoint = endpoint;
  }

  async *call({ path, isRepeatable }: Procedure, requests: Requests, options: CallOptions): AsyncGenerator<Uint8Array> {
    if (this.closing.signal.aborted) throw closedError();
    const { daemons = 1 } = this.endpoint;
    const kept = requests instanceof Uint8Array || daemons === 1 ? undefined : new KeptRequests(requests);
    const call = new Http2Call(options);
    this.calls.add(call);
    try {
      for (let attempt = 1; ; attempt++) {
        const headers = await call.awaiting(async () => this.endpoint.headers?.(options.headers ?? {}));
        const connection = await call.awaiting(() => this.connect());
        this.inUse.set(call, connection);
        connection.enter();
        try {
          return yield* call.exchange(connection.session, path, headers ?? options.headers, kept ?? requests);
        } catch (thrown) {
          const isDeclined = thrown instanceof Declined;
          if (isDeclined && daemons > 1 && connection === this.connection) this.shunned = connection;
          const isSafe = isRepeatable ? isDeclined || thrown instanceof ConnectionLost : thrown instanceof Undelivered;
          if (!isSafe || call.isAnswered || attempt >= daemons) throw thrown;
        } finally {
          connection.leave();
        }
      }
    } finally {
      call.finish();
      kept?.close();
      this.calls.delete(call);
      this.inUse.delete(call);
    }
  }

  /** Connects, unless it is connected. Calls do this by themselves. */
  async connect(): Promise<Connection> {
    if (this.connection?.isUsable && this.connection !== this.shunned) return this.connection;
    this.opening ??= this.reopen().finally(() => (this.opening = undefined));
    return await this.opening;
  }

  close(): void {
    this.closing.abort();
    for (const call of this.calls) call.fail(closedError());
    for (const connection of [this.connection, ...this.inUse.values()]) connection?.destroy();
  }

  private async reopen(): Promise<Connection> {
    const previous = this.connection;
    this.connection = await this.endpoint.open(this.closing.signal).catch((thrown: unknown) => {
      // A daemon that is stopping still serves its runs, and takes their cancels.
      if (previous?.isUsable) return previous;
      throw thrown;
    });
    this.shunned = undefined;
    if (previous !== this.connection) previous?.retire();
    if (!this.closing.signal.aborted) return this.connection;
    this.connection.destroy();
    throw closedError();
  }
}

/** A stream of requests that can be read again from its start. */
class KeptRequests implements AsyncIterable<Uint8Array> {
  private readonly source: AsyncIterator<Uint8Array>;
  private readonly results: Promise<IteratorResult<Uint8Array>>[] = [];

  constructor(requests: AsyncIterable<Uint8Array>) {
    this.source = requests[Symbol.asyncIterator]();
  }

  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    let index = 0;
    return { next: () => (this.results[index++] ??= this.source.next()) };
  }

  close(): void {
    this.source.return?.().catch(() => {});
  }
}

function closedError(): FurrowError {
  return new FurrowError("cancelled", "The client is closed.");
}
