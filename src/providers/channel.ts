import {
  type ClientHttp2Session,
  type ClientHttp2Stream,
  connect,
  constants,
  type IncomingHttpHeaders,
} from "node:http2";
import { connect as connectPlain, type Socket } from "node:net";
import { unescape as percentDecoded } from "node:querystring";
import { connect as connectTls } from "node:tls";
import {
  create,
  type DescMessage,
  type DescMethod,
  fromBinary,
  type MessageInitShape,
  type MessageShape,
  toBinary,
} from "@bufbuild/protobuf";
import { messageOf } from "../diagnostics/index.js";
import type { PluginEndpoint, RunningPlugin } from "./processes.js";

export type Method<I extends DescMessage, O extends DescMessage> = DescMethod & {
  readonly input: I;
  readonly output: O;
};

/** The gRPC status codes that change what we do, or that we give ourselves. */
export const Status = { deadlineExceeded: 4, unimplemented: 12, internal: 13, unavailable: 14 } as const;

/** A call that got no reply. */
export class CallFailure extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const MAX_MESSAGE_BYTES = 256 << 20;
const WINDOW_BYTES = 16 << 20;
/** Each message follows a compression flag and its length as 32 bits. */
const PREFIX_BYTES = 5;

/**
 * A gRPC connection to a plugin. If we started that, each side trusts only the other's certificate. It is bare HTTP/2,
 * which costs less than a gRPC library, and never sends a call again: an apply that is sent twice creates twice.
 */
export class Channel {
  private session: ClientHttp2Session;
  private closed = false;

  constructor(private readonly endpoint: PluginEndpoint | RunningPlugin) {
    this.session = openSession(endpoint);
  }

  /** Rejects with a `CallFailure`. */
  async call<I extends DescMessage, O extends DescMessage>(
    method: Method<I, O>,
    request: MessageInitShape<I>,
    timeoutMs?: number,
  ): Promise<MessageShape<O>> {
    const reply = await this.send(pathOf(method), toBinary(method.input, create(method.input, request)), timeoutMs);
    return fromBinary(method.output, reply, { readUnknownFields: false });
  }

  /** Like `call`, for messages that stay encoded. */
  send(path: string, request: Uint8Array, timeoutMs?: number): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      const stream = this.request(path, request);
      const chunks: Buffer[] = [];
      let size = 0;
      let timer: NodeJS.Timeout | undefined;
      const fail = (status: number, message: string): void => {
        reject(new CallFailure(status, message));
        stream.close(constants.NGHTTP2_CANCEL);
      };
      if (timeoutMs !== undefined) timer = setTimeout(fail, timeoutMs, Status.deadlineExceeded, "it took too long");

      // A reply without a message carries its status in its only headers.
      let last: IncomingHttpHeaders = {};
      let cause = "the connection was lost";
      const onHeaders = (headers: IncomingHttpHeaders): void => {
        last = headers;
      };
      const settle = (): void => {
        stream.off("end", settle).off("close", settle);
        clearTimeout(timer);
        const reply = replyOf(last, Buffer.concat(chunks), stream.errored?.cause ?? cause);
        if (reply instanceof CallFailure) reject(reply);
        else resolve(reply);
      };
      stream.on("response", onHeaders).on("trailers", onHeaders).on("end", settle).on("close", settle);
      stream.on("error", (failure: Error) => (cause = failure.message));
      stream.on("data", (chunk: Buffer) => {
        size += chunk.length;
        if (size <= PREFIX_BYTES + MAX_MESSAGE_BYTES) chunks.push(chunk);
        else fail(Status.internal, "its reply was larger than 256 MiB");
      });
    });
  }

  /** Reads a stream of small messages that takes an empty request, until it ends for whatever reason. */
  follow<O extends DescMessage>(method: Method<DescMessage, O>, onMessage: (message: MessageShape<O>) => void): void {
    const stream = this.request(pathOf(method), EMPTY_MESSAGE).on("error", () => {});
    let unread: Buffer = Buffer.alloc(0);
    stream.on("data", (chunk: Buffer) => {
      unread = Buffer.concat([unread, chunk]);
      try {
        for (let end = frameEnd(unread); end <= unread.length; end = frameEnd(unread)) {
          onMessage(fromBinary(method.output, unread.subarray(PREFIX_BYTES, end)));
          unread = unread.subarray(end);
        }
      } catch {
        stream.destroy();
      }
    });
  }

  /** Calls in flight go on. */
  close(): void {
    this.closed = true;
    this.session.close();
  }

  private request(path: string, message: Uint8Array): ClientHttp2Stream {
    if (this.closed) throw new CallFailure(Status.unavailable, "the connection was closed");
    if (this.session.closed || this.session.destroyed) this.session = openSession(this.endpoint);
    const framed = Buffer.allocUnsafe(PREFIX_BYTES + message.length);
    framed.writeUInt8(0, 0);
    framed.writeUInt32BE(message.length, 1);
    framed.set(message, PREFIX_BYTES);
    const headers = { ":method": "POST", ":path": path, "content-type": "application/grpc", te: "trailers" };
    return this.session.request(headers).end(framed);
  }
}

export const EMPTY_MESSAGE: Uint8Array = new Uint8Array();

export function pathOf(method: DescMethod): string {
  return `/${method.parent.typeName}/${method.name}`;
}

export function failedWith(thrown: unknown, status: number): boolean {
  return thrown instanceof CallFailure && thrown.status === status;
}

function openSession(endpoint: PluginEndpoint | RunningPlugin): ClientHttp2Session {
  const session = connect(`${"clientKey" in endpoint ? "https" : "http"}://localhost`, {
    createConnection: () => dial(endpoint),
    settings: { initialWindowSize: WINDOW_BYTES },
    // Beyond this many megabytes of unsent requests, Node would refuse replies.
    maxSessionMemory: 1 << 20,
  });
  // Each call learns of a failure from its own stream.
  return session
    .on("error", () => {})
    .on("connect", () => session.destroyed || session.setLocalWindowSize(WINDOW_BYTES));
}

function dial(endpoint: PluginEndpoint | RunningPlugin): Socket {
  const { target } = endpoint;
  const colon = target.lastIndexOf(":");
  const address = target.startsWith("unix:")
    ? { path: target.slice("unix:".length) }
    : { host: target.slice(0, colon).replace(/^\[|\]$/g, ""), port: Number(target.slice(colon + 1)) };
  if (!("clientKey" in endpoint)) return connectPlain(address);
  return connectTls({
    ...address,
    ca: endpoint.serverCertificate,
    cert: endpoint.clientCertificate,
    key: endpoint.clientKey,
    rejectUnauthorized: true,
    // Plugins' certificates name this host, whatever they listen on.
    servername: "localhost",
    ALPNProtocols: ["h2"],
  });
}

function replyOf(headers: IncomingHttpHeaders, body: Buffer, cause: unknown): Uint8Array | CallFailure {
  const { "grpc-status": status, "grpc-message": message = "" } = headers;
  if (status === undefined) return new CallFailure(Status.unavailable, messageOf(cause));
  if (status !== "0") return new CallFailure(Number(status), percentDecoded(String(message)));
  if (frameEnd(body) !== body.length || body[0] !== 0)
    return new CallFailure(Status.internal, "its reply was malformed");
  return body.subarray(PREFIX_BYTES);
}

function frameEnd(bytes: Buffer): number {
  return PREFIX_BYTES + (bytes.length < PREFIX_BYTES ? 0 : bytes.readUInt32BE(1));
}
