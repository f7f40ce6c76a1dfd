import { once } from "node:events";
import { type ClientHttp2Session, connect } from "node:http2";
import type { Socket } from "node:net";
import { type Address, originOf } from "./address.js";
import { watchSilence } from "./silence.js";

/** How much the daemon may send ahead of a call's reader. The default of 64 KiB throttles large plans. */
const STREAM_WINDOW = 1 << 20;
/** Far above a stream's window, so that a call that is not being read never stalls the others. */
const CONNECTION_WINDOW = 1 << 30;
/** In megabytes. Node refuses new streams once this much is queued, and one request may hold a large state. */
const SESSION_MEMORY = 4096;

/** An HTTP/2 session with one daemon. Only while calls use it does it keep the process alive, and watch the daemon. */
export class Connection {
  readonly session: ClientHttp2Session;
  private readonly socket: Socket;
  private readonly keepaliveMs: number;
  private calls = 0;
  private isRetired = false;
  private stopWatching: (() => void) | undefined;

  /** It is ended when the daemon has been silent for `keepaliveMs`, unless that is zero. */
  constructor(socket: Socket, address: Address, keepaliveMs = 0) {
    this.socket = socket;
    this.keepaliveMs = keepaliveMs;
    const session = connect(originOf(address), {
      createConnection: () => socket,
      settings: { initialWindowSize: STREAM_WINDOW, enablePush: false },
      maxSessionMemory: SESSION_MEMORY,
    });
    session.on("error", () => {}); // Each call in flight reports it.
    session.once("connect", () => session.destroyed || session.setLocalWindowSize(CONNECTION_WINDOW));
    session.unref();
    this.session = session;
  }

  get isUsable(): boolean {
    return !this.session.closed && !this.session.destroyed;
  }

  /** Waits for the daemon's settings. The system accepts a connection even for a process that is paused. */
  async greeted(signal: AbortSignal): Promise<void> {
    this.session.ref();
    // Only the socket tells of a TLS alert.
    const closed = once(this.socket, "close", { signal }).then(() => Promise.reject(new Error("it hung up")));
    await Promise.race([once(this.session, "remoteSettings"), closed]);
    this.session.unref();
  }

  /** Counts a call, until `leave`. */
  enter(): void {
    if (this.calls++ > 0) return;
    this.session.ref();
    this.stopWatching = watchSilence(this.keepaliveMs, {
      heard: () => this.socket.bytesRead,
      prompt: () => this.session.destroyed || this.session.ping(() => {}),
      giveUp: () => this.destroy(new Error(`The daemon was silent for ${this.keepaliveMs} ms.`)),
    });
  }

  leave(): void {
    if (--this.calls > 0) return;
    this.stopWatching?.();
    this.session.unref();
    if (this.isRetired) this.destroy();
  }

  /** Ends it once its calls have ended. */
  retire(): void {
    this.isRetired = true;
    if (this.calls === 0) this.destroy();
  }

  destroy(error?: Error): void {
    this.stopWatching?.();
    this.session.destroy(error);
    // The session would wait for its last bytes to be taken, which a silent daemon never does.
    if (this.keepaliveMs > 0) this.socket.destroy();
  }
}
