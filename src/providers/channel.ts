import {
  create,
  type DescMessage,
  type DescMethod,
  fromBinary,
  type MessageInitShape,
  type MessageShape,
  toBinary,
} from "@bufbuild/protobuf";
import type { Client, ClientOptions } from "@grpc/grpc-js";
import type { PluginEndpoint } from "./processes.js";

export type Method<I extends DescMessage, O extends DescMessage> = DescMethod & {
  readonly input: I;
  readonly output: O;
};

/** The gRPC status codes that change what we do. */
export const Status = { deadlineExceeded: 4, unimplemented: 12, unavailable: 14 } as const;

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

const OPTIONS: ClientOptions = {
  // Plugins' certificates name this host, whatever they listen on.
  "grpc.ssl_target_name_override": "localhost",
  "grpc.default_authority": "localhost",
  "grpc.max_receive_message_length": MAX_MESSAGE_BYTES,
  "grpc.use_local_subchannel_pool": 1,
  "grpc.enable_http_proxy": 0,
  "grpc.enable_channelz": 0,
  // An apply that is sent twice creates twice.
  "grpc.enable_retries": 0,
};

/** A gRPC connection to a plugin, on which each side trusts only the other's certificate. */
export class Channel {
  static async open(endpoint: PluginEndpoint): Promise<Channel> {
    // A worker that never needs a plugin never pays for loading this.
    const { Client, credentials } = await import("@grpc/grpc-js");
    const tls = credentials.createSsl(
      Buffer.from(endpoint.serverCertificate),
      Buffer.from(endpoint.clientKey),
      Buffer.from(endpoint.clientCertificate),
    );
    return new Channel(new Client(endpoint.target, tls, OPTIONS));
  }

  private constructor(private readonly client: Client) {}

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
    const options = timeoutMs === undefined ? {} : { deadline: Date.now() + timeoutMs };
    return new Promise((resolve, reject) => {
      this.client.makeUnaryRequest(path, asBuffer, asBuffer, request, options, (failure, reply) => {
        if (failure) reject(new CallFailure(failure.code, failure.details));
        else resolve(reply ?? EMPTY_MESSAGE);
      });
    });
  }

  /** Reads a stream that takes an empty request, until it ends for whatever reason. */
  follow<O extends DescMessage>(method: Method<DescMessage, O>, onMessage: (message: MessageShape<O>) => void): void {
    this.client
      .makeServerStreamRequest(pathOf(method), asBuffer, (bytes) => fromBinary(method.output, bytes), EMPTY_MESSAGE)
      .on("data", onMessage)
      .on("error", () => {});
  }

  close(): void {
    this.client.close();
  }
}

export const EMPTY_MESSAGE: Uint8Array = new Uint8Array();

export function pathOf(method: DescMethod): string {
  return `/${method.parent.typeName}/${method.name}`;
}

export function failedWith(thrown: unknown, status: number): boolean {
  return thrown instanceof CallFailure && thrown.status === status;
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
