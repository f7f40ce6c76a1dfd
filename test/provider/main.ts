// The test provider's process: go-plugin's handshake, mutual TLS and control services. See README.md.

import { X509Certificate } from "node:crypto";
import { rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { Server, ServerCredentials, status } from "@grpc/grpc-js";
import { GRPCController, GRPCStdio, StdioData_Channel } from "../../src/gen/plugin/process_pb.js";
import { Provider as Provider5 } from "../../src/gen/tfplugin5/provider_pb.js";
import { Provider as Provider6 } from "../../src/gen/tfplugin6/provider_pb.js";
import { crash, faultFor, output } from "./faults.js";
import { handlers, Unimplemented } from "./handlers.js";

// The build defines these.
declare const PROTOCOL: 5 | 6;
declare const TLS: { certificate: string; key: string };

const NAMES_IN_PROTOCOL_6 = {
  getSchema: "getProviderSchema",
  prepareProviderConfig: "validateProviderConfig",
  validateResourceTypeConfig: "validateResourceConfig",
  validateDataSourceConfig: "validateDataResourceConfig",
  configure: "configureProvider",
  stop: "stopProvider",
};

/** As a provider under a debugger, it then serves without TLS, and prints a value for TF_REATTACH_PROVIDERS. */
const DEBUG = process.argv.includes("-debug");

const server = new Server({ "grpc.max_receive_message_length": -1 });

function register(method, kind, handler) {
  const encode = (message) => Buffer.from(toBinary(method.output, create(method.output, message)));
  const decode = (bytes) => fromBinary(method.input, bytes);
  server.register(`/${method.parent.typeName}/${method.name}`, handler, encode, decode, kind);
}

function serve() {
  const implementations = handlers(PROTOCOL, DEBUG);
  for (const method of (PROTOCOL === 5 ? Provider5 : Provider6).methods) {
    const implementation = implementations[NAMES_IN_PROTOCOL_6[method.localName] ?? method.localName];
    register(method, "unary", async (call, reply) => {
      try {
        reply(null, await implementation(call.request));
      } catch (thrown) {
        reply({
          code: thrown instanceof Unimplemented ? status.UNIMPLEMENTED : status.UNKNOWN,
          details: String(thrown),
        });
      }
    });
  }
  register(GRPCStdio.method.streamStdio, "serverStream", (call) => {
    output.on("data", (data) => call.write({ channel: StdioData_Channel.STDOUT, data }) || output.pause());
    call.on("drain", () => output.resume());
  });
  register(GRPCController.method.shutdown, "unary", (_call, reply) => {
    reply(null, {});
    if (faultFor("shutdown") !== "stall") setImmediate(() => process.exit(0));
  });

  const socket = join(process.env.PLUGIN_UNIX_SOCKET_DIR ?? tmpdir(), `fake${process.pid}`);
  // One that was killed may have had this process's id.
  const removeSocket = () => rmSync(socket, { force: true });
  removeSocket();
  process.on("exit", removeSocket);
  const own = { private_key: Buffer.from(TLS.key), cert_chain: Buffer.from(TLS.certificate) };
  const credentials = DEBUG
    ? ServerCredentials.createInsecure()
    : ServerCredentials.createSsl(Buffer.from(process.env.PLUGIN_CLIENT_CERT!), [own], true);
  server.bindAsync(`unix:${socket}`, credentials, (failure) => {
    if (failure) throw failure;
    if (DEBUG) {
      const entry = { Protocol: "grpc", ProtocolVersion: PROTOCOL, Pid: process.pid, Test: true };
      const Addr = { Network: "unix", String: socket };
      return console.log(JSON.stringify({ "furrow.test/testing/fake": { ...entry, Addr } }));
    }
    const certificate = new X509Certificate(TLS.certificate).raw.toString("base64").replace(/=+$/, "");
    process.stdout.write(`1|${PROTOCOL}|unix|${socket}|grpc|${certificate}\n`);
  });
}

const cookie = "d602bf8f470bc67ca7faa0386276bbdd4330efaf76d1a219cb4d6991ca9872b2";
if (!DEBUG && (process.env.TF_PLUGIN_MAGIC_COOKIE !== cookie || !process.env.PLUGIN_CLIENT_CERT)) {
  console.error("This is a provider plugin, and needs a host that uses mutual TLS.");
  process.exit(1);
}

// As real providers do, it ignores Ctrl-C and the loss of its parent, but not a failure to give its handshake.
process.on("SIGINT", () => {});
process.stdout.on("error", () => process.exit(1));
process.stderr.on("error", () => {});

const fault = faultFor("launch");
if (fault === "crash") crash("launch");
if (fault === "stall") console.error("waiting for something that never comes");
else if (fault === "garbage") console.log("Usage: some other program");
else if (fault === "old") console.log("1|4|unix|/nowhere|grpc|");
else serve();
setInterval(() => {}, 60_000);
