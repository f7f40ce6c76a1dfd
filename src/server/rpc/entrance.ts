import type { Socket } from "node:net";
import type { DescMethod } from "@bufbuild/protobuf";
import {
  Server,
  type ServerInterceptingCall,
  type ServerInterceptingCallInterface,
  type ServerInterceptor,
  type ServerOptions,
  type ServerUnaryCall,
  status,
} from "@grpc/grpc-js";
import { MEGABYTE } from "../../limits/index.js";
import type { Settings } from "../../settings/index.js";
import type { Pass } from "./call.js";

export type CallSource = Pick<ServerUnaryCall<unknown, unknown>, "metadata" | "getPeer"> & NodeJS.EventEmitter;

type SentStatus = Parameters<ServerInterceptingCallInterface["sendStatus"]>[0];

/** A way into the daemon. Sockets and ports have a gRPC server each, so no call can be taken for the other's. */
export interface Entrance {
  readonly server: Server;
  readonly take: (socket: Socket) => void;
  readonly passFor: (rpc: DescMethod, source: CallSource) => Pass;
}

/** Protobuf itself ends at 2 GiB. */
export function maxRequestBytes(settings: Settings): number {
  return Math.min(settings["max-request-mb"] * MEGABYTE, 2 ** 31 - 1);
}

export function createServer(settings: Settings, { interceptors = [], ...options }: ServerOptions = {}): Server {
  return new Server({
    "grpc.max_receive_message_length": maxRequestBytes(settings),
    "grpc-node.flow_control_window": 4 << 20,
    "grpc.enable_channelz": 0,
    ...options,
    interceptors: [namingSizeLimit(settings["max-request-mb"]), ...interceptors],
  });
}

/** gRPC refuses a large message by itself, below all interceptors, so this one must be first and reach down. */
function namingSizeLimit(megabytes: number): ServerInterceptor {
  const details = `The request is larger than the daemon's max-request-mb, which is ${megabytes}.`;
  function sendStatus(this: ServerInterceptingCallInterface, sent: SentStatus): void {
    const isTooLarge = sent.code === status.RESOURCE_EXHAUSTED && sent.details.startsWith("Received message ");
    Object.getPrototypeOf(this).sendStatus.call(this, isTooLarge ? { ...sent, details } : sent);
  }
  return (_, call) => {
    call.sendStatus = sendStatus;
    // gRPC uses only the interface of what it gets, and a wrapper would slow every call.
    return call as ServerInterceptingCall;
  };
}
