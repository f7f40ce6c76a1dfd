import {
  create,
  type DescMessage,
  type DescMethod,
  type DescService,
  fromBinary,
  type Message,
  type MessageInitShape,
  type MessageShape,
  toBinary,
} from "@bufbuild/protobuf";
import type { Environment } from "../gen/furrow/v1/common_pb.js";
import { withoutCredentials } from "./credentials.js";
import { FurrowError, withCode } from "./error.js";
import { REPEATABLE } from "./repeatable.js";
import type { CallOptions, Transport } from "./transport/transport.js";

/** A function for each RPC of a service, named as the RPC is with its first letter in lower case. */
export type Methods<Service extends DescService> = {
  readonly [Name in keyof Service["method"]]: Method<Service["method"][Name]>;
};

/** Requests are plain objects, in which any field may be left out. A stream starts when it is first read. */
type Method<Rpc extends DescMethod> = Rpc["methodKind"] extends "unary"
  ? (request?: Request<Rpc>, options?: CallOptions) => Promise<Response<Rpc>>
  : Rpc["methodKind"] extends "server_streaming"
    ? (request: Request<Rpc>, options?: CallOptions) => AsyncIterable<Response<Rpc>>
    : Rpc["methodKind"] extends "client_streaming"
      ? (requests: Many<Request<Rpc>>, options?: CallOptions) => Promise<Response<Rpc>>
      : (requests: Many<Request<Rpc>>, options?: CallOptions) => AsyncIterable<Response<Rpc>>;

type Request<Rpc extends DescMethod> = MessageInitShape<Rpc["input"]>;
type Response<Rpc extends DescMethod> = MessageShape<Rpc["output"]>;
type Many<T> = Iterable<T> | AsyncIterable<T>;
type AnyRequest = MessageInitShape<DescMessage>;

/** Derives the methods from the service's descriptor, so a new RPC needs no code here. */
export function methodsOf<Service extends DescService>(service: Service, transport: Transport): Methods<Service> {
  return Object.fromEntries(service.methods.map((rpc) => [rpc.localName, bind(rpc, transport)])) as Methods<Service>;
}

function bind(rpc: DescMethod, transport: Transport): unknown {
  const procedure = { path: `/${rpc.parent.typeName}/${rpc.name}`, isRepeatable: REPEATABLE.has(rpc.localName) };
  const sendsMany = rpc.methodKind === "client_streaming" || rpc.methodKind === "bidi_streaming";
  const receivesMany = rpc.methodKind === "server_streaming" || rpc.methodKind === "bidi_streaming";

  async function* stream(input: AnyRequest | Many<AnyRequest> = {}, options: CallOptions = {}): AsyncIterable<Message> {
    const requests = sendsMany ? encodeEach(rpc, input as Many<AnyRequest>) : encode(rpc, input as AnyRequest);
    for await (const bytes of transport.call(procedure, requests, options)) yield decode(rpc, bytes);
  }

  async function single(input?: AnyRequest | Many<AnyRequest>, options?: CallOptions): Promise<Message> {
    let response: Message | undefined;
    for await (const message of stream(input, options)) response = message;
    if (response === undefined) throw new FurrowError("internal", `The daemon sent no reply to ${rpc.name}.`);
    return response;
  }

  return receivesMany ? stream : single;
}

async function* encodeEach(rpc: DescMethod, requests: Many<AnyRequest>): AsyncIterable<Uint8Array> {
  for await (const request of requests) yield encode(rpc, request);
}

function encode(rpc: DescMethod, request: AnyRequest): Uint8Array {
  try {
    const message: Message & { readonly environment?: Environment } = create(rpc.input, request);
    const { environment } = message;
    const cleared = environment && {
      environment: { ...environment, variables: withoutCredentials(environment.variables) },
    };
    return toBinary(rpc.input, { ...message, ...cleared });
  } catch (thrown) {
    throw withCode("invalid_argument", `The request to ${rpc.name} is malformed`, thrown);
  }
}

function decode(rpc: DescMethod, bytes: Uint8Array): Message {
  try {
    return fromBinary(rpc.output, bytes);
  } catch (thrown) {
    throw withCode("internal", `The reply to ${rpc.name} is malformed`, thrown);
  }
}
