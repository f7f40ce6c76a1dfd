import {
  create,
  type DescMessage,
  type DescMethod,
  type DescService,
  type Message,
  type MessageShape,
  toBinary,
} from "@bufbuild/protobuf";
import {
  type handleServerStreamingCall,
  type handleUnaryCall,
  type ServerReadableStream,
  type ServerUnaryCall,
  type ServerWritableStream,
  type sendUnaryData,
  status,
} from "@grpc/grpc-js";
import { messageOf } from "../../diagnostics/index.js";
import type { Settings } from "../../settings/index.js";
import { StoreError } from "../../store/index.js";
import type { Activity } from "../activity.js";
import { type Log, traceOf } from "../log.js";
import type { Observer } from "../telemetry/observer.js";
import { type Call, type Outcome, type Pass, type Reply, ReplyStream } from "./call.js";
import type { CallSource, Entrance } from "./entrance.js";
import { Requests } from "./requests.js";
import { StatusError } from "./status.js";

/** A handler for each RPC of a service. It throws a `StatusError` to refuse the call. */
export type Handlers<Service extends DescService> = {
  readonly [Name in keyof Service["method"]]: Handler<Service["method"][Name]>;
};

type Handler<Rpc extends DescMethod> = Rpc["methodKind"] extends "unary"
  ? Single<MessageShape<Rpc["input"]>, Rpc["output"]>
  : Rpc["methodKind"] extends "client_streaming"
    ? Single<AsyncIterable<MessageShape<Rpc["input"]>>, Rpc["output"]>
    : Streaming<MessageShape<Rpc["input"]>, Rpc["output"]>;

type Single<Input, Output extends DescMessage> = (input: Input, call: Call) => Reply<Output> | Promise<Reply<Output>>;
type Streaming<Input, Output extends DescMessage> = (
  input: Input,
  call: Call,
  replies: ReplyStream<Output>,
) => Promise<void>;

export interface ServiceHost extends Pick<Entrance, "server" | "passFor"> {
  readonly log: Log;
  readonly settings: Settings;
  readonly activity: Activity;
  readonly observers: readonly Observer[];
}

type AnyReply = Reply<DescMessage>;
type SingleReplyCall = ServerUnaryCall<Buffer, AnyReply> | ServerReadableStream<Buffer, AnyReply>;

/** The one place where handlers meet gRPC: where each request is checked, and what they throw becomes a status. */
export function addService<Service extends DescService>(
  hosts: readonly ServiceHost[],
  service: Service,
  handlers: Handlers<Service>,
): Service {
  for (const rpc of service.methods) {
    const path = `/${service.typeName}/${rpc.name}`;
    const handler: unknown = handlers[rpc.localName];
    const serialize = (reply: AnyReply): Buffer => encode(rpc.output, reply);
    // Requests are decoded by the handler's wrapper, since gRPC would call a malformed one an internal error.
    const asIs = (bytes: Buffer): Buffer => bytes;
    for (const host of hosts) {
      if (rpc.methodKind === "server_streaming") {
        const wrapped = streaming(host, rpc, handler as Streaming<Message, DescMessage>);
        host.server.register(path, wrapped, serialize, asIs, "serverStream");
      } else {
        const wrapped = single(host, rpc, handler as Single<unknown, DescMessage>);
        host.server.register(path, wrapped, serialize, asIs, rpc.methodKind === "unary" ? "unary" : "clientStream");
      }
    }
  }
  return service;
}

function single(
  host: ServiceHost,
  rpc: DescMethod,
  handler: Single<unknown, DescMessage>,
): handleUnaryCall<Buffer, AnyReply> {
  return (source: SingleReplyCall, respond: sendUnaryData<AnyReply>): void => {
    const work = async (call: Call, pass: Pass): Promise<void> => {
      const requests = new Requests(rpc.input, host.settings);
      const request = "request" in source ? requests.decode(source.request) : undefined;
      pass.check(request);
      respond(null, await handler("request" in source ? request : requests.decodeEach(source), call));
    };
    void handle(host, rpc, source, work, respond);
  };
}

function streaming(
  host: ServiceHost,
  rpc: DescMethod,
  handler: Streaming<Message, DescMessage>,
): handleServerStreamingCall<Buffer, AnyReply> {
  return (stream: ServerWritableStream<Buffer, AnyReply>): void => {
    const work = async (call: Call, pass: Pass): Promise<void> => {
      const request = new Requests(rpc.input, host.settings).decode(stream.request);
      pass.check(request);
      const replies = new ReplyStream<DescMessage>(stream, call.signal);
      await handler(request, call, replies);
      stream.end();
      await replies.flushed();
    };
    void handle(host, rpc, stream, work, (failure) => stream.emit("error", failure));
  };
}

function handle(
  { log, activity, observers, passFor }: ServiceHost,
  rpc: DescMethod,
  source: CallSource,
  work: (call: Call, pass: Pass) => Promise<void>,
  fail: (failure: StatusError) => void,
): Promise<void> {
  const start = performance.now();
  const pass = passFor(rpc, source);
  const { owner, confinement, grants } = pass.caller;
  const gone = new AbortController();
  source.on("cancelled", () => gone.abort());
  const deferred: (() => void)[] = [];
  const call: Call = {
    owner,
    confinement,
    grants,
    traceparent: source.metadata.get("traceparent")[0]?.toString(),
    permit: (state) => pass.permit(state),
    audit: (run) => pass.audit(run),
    signal: gone.signal,
    defer: (cleanUp) => deferred.push(cleanUp),
  };
  return activity.during(async () => {
    let outcome: Outcome = "OK";
    try {
      await work(call, pass);
    } catch (thrown) {
      if (thrown instanceof StatusError) log.info({ method: rpc.name, code: status[thrown.code] }, "call refused");
      else if (gone.signal.aborted) {
        outcome = "CANCELLED";
        return;
      } else log.error({ method: rpc.name, error: traceOf(thrown) }, "call failed");
      const failure = failureOf(thrown, rpc, call);
      outcome = status[failure.code];
      fail(failure);
    } finally {
      pass.end(outcome);
      for (const observer of observers) observer.callEnded?.(rpc.name, outcome, performance.now() - start);
      for (const cleanUp of deferred) cleanUp();
    }
  });
}

/** A bug's message may quote a value, or tell of the daemon's machine. */
function failureOf(thrown: unknown, rpc: DescMethod, { confinement }: Call): StatusError {
  if (thrown instanceof StatusError && !(confinement && thrown.is("INTERNAL"))) return thrown;
  if (thrown instanceof StoreError) {
    return new StatusError("UNAVAILABLE", confinement ? "The daemon cannot use its store." : thrown.message);
  }
  const cause = confinement ? ". The daemon's log tells where." : `: ${messageOf(thrown)}`;
  return new StatusError("INTERNAL", `${rpc.name} failed${cause}`);
}

function encode(schema: DescMessage, reply: AnyReply): Buffer {
  const bytes = reply instanceof Uint8Array ? reply : toBinary(schema, create(schema, reply));
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
