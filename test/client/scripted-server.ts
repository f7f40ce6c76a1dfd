import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { Server, ServerCredentials } from "@grpc/grpc-js";
import { onTestFinished } from "vitest";
import { ConfigurationService, RunService, SetupService, WorkspaceService } from "../../src/client/index.js";

const RPCS = [SetupService, ConfigurationService, RunService, WorkspaceService].flatMap(({ methods }) => methods);

/** A grpc-js server with the given handlers, by the client's names for them, until the test ends. */
export async function listen(address, handlers, credentials = ServerCredentials.createInsecure()) {
  const server = new Server({ "grpc.max_receive_message_length": -1 });
  for (const rpc of RPCS) {
    const handler = handlers[rpc.localName];
    const kind = { unary: "unary", server_streaming: "serverStream", client_streaming: "clientStream" }[rpc.methodKind];
    const encode = (message) => Buffer.from(toBinary(rpc.output, create(rpc.output, message)));
    const decode = (bytes) => fromBinary(rpc.input, bytes);
    if (handler) server.register(`/${rpc.parent.typeName}/${rpc.name}`, handler, encode, decode, kind);
  }
  const port = await new Promise((resolve, reject) =>
    server.bindAsync(address, credentials, (error, bound) => (error ? reject(error) : resolve(bound))),
  );
  onTestFinished(() => server.forceShutdown());
  return { server, port };
}
