import { type ClientHttp2Session, connect } from "node:http2";
import type { Socket } from "node:net";
import { FurrowError } from "../error.js";
import { type Address, authorityOf } from "./address.js";
import { Http2Call } from "./http2-call.js";
import type { CallOptions, Requests, Transport } from "./transport.js";

/** How much the daemon may send ahead of a call's reader. The default of 64 KiB throttles large plans. */
const STREAM_WINDOW = 1 << 20;
/** Far above a stream's window, so that a call that is not being read never stalls the others. */
const CONNECTION_WINDOW = 1 << 30;
/** In megabytes. Node refuses new streams once this much is queued, and one request may hold a large state. */
const SESSION_MEMORY = 4096;

/**
 * gRPC spoken directly on `node:http2`, because loading a gRPC library takes as long as a small plan does.
 * It connects again after a lost connection, and keeps the process alive only while a call is in flight.
 */
export class Http2Transport implements Transport {
  private readonly open: () => Promise<ClientHttp2Session>;
  private readonly calls = new Set<Http2Call>();
  private session: ClientHttp2Session | undefined;
  private opening: Promise<ClientHttp2Session> | undefined;
  private closed = false;

  constructor(open: () => Promise<ClientHttp2Session>) {
    this.open = open;
  }

  async *call(path: string, requests: Requests, options: CallOptions): AsyncGenerator<Uint8Array> {
    if (this.closed) throw closedError();
    const call = new Http2Call(options);
    this.calls.add(call);
    try {
      const session = await call.connected(() => this.connect());
      session.ref();
      yield* call.exchange(session, path, requests);
    } finally {
      call.finish();
      this.calls.delete(call);
      if (this.calls.size === 0) this.session?.unref();
    }
  }

  /** Connects, unless it is connected. Calls do this by themselves. */
  async connect(): Promise<ClientHttp2Session> {
    if (this.session && !this.session.closed && !this.session.destroyed) return this.session;
    this.opening ??= this.reopen().finally(() => (this.opening = undefined));
    return await this.opening;
  }

  close(): void {
    this.closed = true;
    for (const call of this.calls) call.fail(closedError());
    this.session?.destroy();
  }

  private async reopen(): Promise<ClientHttp2Session> {
    this.session = await this.open();
    if (!this.closed) return this.session;
    this.session.destroy();
    throw closedError();
  }
}

export function startSession(socket: Socket, address: Address): ClientHttp2Session {
  const session = connect(`http://${authorityOf(address)}`, {
    createConnection: () => socket,
    settings: { initialWindowSize: STREAM_WINDOW, enablePush: false },
    maxSessionMemory: SESSION_MEMORY,
  });
  session.on("error", () => {}); // Each call in flight reports it.
  session.once("connect", () => session.destroyed || session.setLocalWindowSize(CONNECTION_WINDOW));
  session.unref();
  return session;
}

function closedError(): FurrowError {
  return new FurrowError("cancelled", "The client is closed.");
}
