import {
  type ClientHttp2Session,
  type ClientHttp2Stream,
  constants,
  type IncomingHttpHeaders,
  type OutgoingHttpHeaders,
} from "node:http2";
import { ConnectionLost, codeOfStatus, Declined, FurrowError, Undelivered, withCode } from "../error.js";
import { FrameReader, frame } from "./frames.js";
import type { CallOptions, Metadata, Requests } from "./transport.js";

/** The longest that a timer can wait. A longer timeout is as good as none. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

/** One gRPC call, from before it has a connection until its status. It can be tried on several in turn. */
export class Http2Call {
  /** Whether a message has been given to the caller. */
  isAnswered = false;
  /** Aborts, with the error for the caller as its reason, when the call is over for any cause but its status. */
  private readonly ended = new AbortController();
  private readonly options: CallOptions;
  private readonly deadline: number | undefined;
  private readonly timer: NodeJS.Timeout | undefined;
  private headers: IncomingHttpHeaders = {};
  private trailers: IncomingHttpHeaders | undefined;
  private stream: ClientHttp2Stream | undefined;

  constructor(options: CallOptions) {
    const { signal, timeoutMs } = options;
    this.options = options;
    if (signal?.aborted) this.onAbort();
    signal?.addEventListener("abort", this.onAbort);
    if (timeoutMs !== undefined && timeoutMs <= MAX_TIMEOUT_MS) {
      const late = new FurrowError("deadline_exceeded", `The call did not end within ${timeoutMs} ms.`);
      this.deadline = Date.now() + timeoutMs;
      this.timer = setTimeout(() => this.fail(late), timeoutMs);
    }
  }

  /** Waits for something that the call needs, unless the call ends first. */
  awaiting<T>(work: () => Promise<T>): Promise<T> {
    const { signal } = this.ended;
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const onEnd = (): void => reject(signal.reason);
      signal.addEventListener("abort", onEnd);
      work()
        .then(resolve, reject)
        .finally(() => signal.removeEventListener("abort", onEnd));
    });
  }

  /** Reads only as fast as its own reader does, so HTTP/2's flow control holds the daemon back. */
  async *exchange(
    session: ClientHttp2Session,
    path: string,
    metadata: Metadata | undefined,
    requests: Requests,
  ): AsyncGenerator<Uint8Array> {
    const { signal } = this.ended;
    const frames = new FrameReader();
    [this.headers, this.trailers] = [{}, undefined];
    const stream = this.open(session, path, metadata);
    this.stream = stream;
    void this.send(stream, requests);
    for await (const chunk of chunksOf(stream)) {
      if (!this.isGrpc()) break;
      for (const message of frames.read(chunk)) {
        signal.throwIfAborted();
        this.isAnswered = true;
        yield message;
      }
    }
    signal.throwIfAborted();
    this.checkStatus(stream);
    if (frames.incomplete) throw new FurrowError("internal", "The daemon's reply ended inside a message.");
  }

  fail(error: unknown): void {
    this.ended.abort(error);
  }

  /** Frees what the call holds, and cancels it if it is still going. */
  finish(): void {
    clearTimeout(this.timer);
    this.options.signal?.removeEventListener("abort", this.onAbort);
    // Aborting resets the stream, and a server drops a connection that resets too many.
    if (!this.stream?.readableEnded || !this.stream.writableFinished) this.ended.abort(null);
  }

  private readonly onAbort = (): void => {
    this.fail(new FurrowError("cancelled", "The call was cancelled.", { cause: this.options.signal?.reason }));
  };

  private open(session: ClientHttp2Session, path: string, metadata: Metadata | undefined): ClientHttp2Stream {
    const headers: OutgoingHttpHeaders = {
      ...metadata,
      ":method": "POST",
      ":path": path,
      "content-type": "application/grpc+proto",
      te: "trailers",
    };
    if (this.deadline !== undefined) headers["grpc-timeout"] = formatTimeout(this.deadline - Date.now());
    try {
      return session
        .request(headers, { signal: this.ended.signal })
        .on("response", (received) => (this.headers = received))
        .on("trailers", (received) => (this.trailers = received))
        .on("error", () => {}); // The missing status tells of it.
    } catch (thrown) {
      if (session.closed || session.destroyed) throw new Undelivered(thrown);
      throw withCode("invalid_argument", "The call could not start", thrown);
    }
  }

  private async send(stream: ClientHttp2Stream, requests: Requests): Promise<void> {
    if (requests instanceof Uint8Array) return void stream.end(frame(requests));
    try {
      for await (const request of requests) {
        // The daemon may answer before it has read everything.
        if (!stream.writable) return;
        if (!stream.write(frame(request))) await drained(stream);
      }
      stream.end();
    } catch (thrown) {
      this.fail(withCode("cancelled", "The stream of requests failed", thrown));
    }
  }

  private isGrpc(): boolean {
    return this.headers["content-type"]?.startsWith("application/grpc") === true;
  }

  private checkStatus(stream: ClientHttp2Stream): void {
    const httpStatus = this.headers[":status"];
    if (httpStatus !== undefined && !this.isGrpc()) {
      throw new Declined(`The server answered with HTTP ${httpStatus}, not with gRPC.`);
    }
    // A reply without messages carries its status in its only headers.
    const { "grpc-status": status, "grpc-message": message = "" } = this.trailers ?? this.headers;
    const code = status === undefined ? undefined : codeOfStatus(Number(status));
    if (code === "unavailable") throw new Declined(decodeMessage(String(message)) || code);
    if (code !== undefined && code !== "ok") throw new FurrowError(code, decodeMessage(String(message)) || code);
    if (code === undefined && stream.rstCode === constants.NGHTTP2_REFUSED_STREAM)
      throw new Undelivered(stream.errored);
    if (code === undefined || stream.readableLength > 0) throw new ConnectionLost(stream.errored);
  }
}

/**
 * Ends when the stream does, in whatever way. The stream's own iterator would drop what it has buffered when the
 * connection closes, which a daemon that has sent everything is free to do.
 */
async function* chunksOf(stream: ClientHttp2Stream): AsyncGenerator<Buffer> {
  const chunks: Buffer[] = [];
  let allSent = false;
  let ended = false;
  let wake = (): void => {};
  const end = (): void => {
    ended = true;
    wake();
  };
  stream.on("end", end).on("close", end);
  stream.on("data", (chunk: Buffer) => {
    chunks.push(chunk);
    if (!allSent) stream.pause();
    wake();
  });
  stream.on("trailers", () => {
    allSent = true;
    stream.resume();
  });
  while (!ended || chunks.length > 0) {
    if (chunks.length > 0) yield* chunks.splice(0);
    else {
      stream.resume();
      await new Promise<void>((resolve) => (wake = resolve));
    }
  }
}

function drained(stream: ClientHttp2Stream): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      stream.off("drain", done).off("close", done);
      resolve();
    };
    stream.on("drain", done).on("close", done);
  });
}

/** The header allows eight digits. */
function formatTimeout(milliseconds: number): string {
  return milliseconds < 1e8 ? `${Math.max(1, Math.ceil(milliseconds))}m` : `${Math.ceil(milliseconds / 1000)}S`;
}

function decodeMessage(encoded: string): string {
  try {
    return decodeURIComponent(encoded);
  } catch {
    return encoded;
  }
}
