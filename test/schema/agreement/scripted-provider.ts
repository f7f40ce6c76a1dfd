// A provider inside the test's own process, with any schemas and any replies, and a real `terraform` attached to it.

import { execFile } from "node:child_process";
import { join } from "node:path";
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { Server, ServerCredentials } from "@grpc/grpc-js";
import { onTestFinished } from "vitest";
import { Nesting, SchemaSchema } from "../../../src/gen/tfplugin/schema_pb.js";
import { AttributeSchema, Provider } from "../../../src/gen/tfplugin6/provider_pb.js";
import { typeToJson } from "../../../src/values/index.js";

export const SOURCE = "registry.terraform.io/hashicorp/scripted";

/** Each block is the schema of a resource type and of a data source. Returns a function that runs `terraform`. */
export async function attachTerraform(directory, blocks, handlers) {
  const schemas = Object.fromEntries(
    [...blocks].map(([type, block]) => [type, encode(SchemaSchema, { block: wireBlock(block) })]),
  );
  const getProviderSchema = () => ({ provider: { block: {} }, resourceSchemas: schemas, dataSourceSchemas: schemas });
  const server = new Server();
  for (const method of Provider.methods) {
    const handler = { getProviderSchema, ...handlers }[method.localName] ?? (() => ({}));
    server.register(
      `/${Provider.typeName}/${method.name}`,
      (call, reply) => reply(null, handler(call.request)),
      (message) => Buffer.from(encode(method.output, message)),
      (bytes) => fromBinary(method.input, bytes),
      "unary",
    );
  }
  const socket = join(directory, "socket");
  await new Promise((resolve, reject) =>
    server.bindAsync(`unix:${socket}`, ServerCredentials.createInsecure(), (failure) =>
      failure ? reject(failure) : resolve(undefined),
    ),
  );
  onTestFinished(() => server.forceShutdown());

  const address = { Network: "unix", String: socket };
  const attached = { [SOURCE]: { Protocol: "grpc", ProtocolVersion: 6, Pid: process.pid, Test: true, Addr: address } };
  const env = {
    PATH: process.env.PATH,
    HOME: directory,
    CHECKPOINT_DISABLE: "1",
    TF_REATTACH_PROVIDERS: JSON.stringify(attached),
  };
  return (...args) =>
    new Promise<string>((resolve, reject) =>
      execFile("terraform", args, { cwd: directory, env, maxBuffer: 1 << 28 }, (failure, stdout, stderr) =>
        failure && failure.code !== 1 ? reject(new Error(stderr)) : resolve(stdout),
      ),
    );
}

function wireBlock({ attributes, blocks, deprecated }) {
  return {
    deprecated,
    attributes: [...attributes].map((entry) => encode(AttributeSchema, wireAttribute(entry))),
    blockTypes: [...blocks].map(([typeName, { nesting, block, minItems, maxItems }]) => ({
      typeName,
      nesting: Nesting[nesting.toUpperCase()],
      block: wireBlock(block),
      minItems: BigInt(minItems),
      maxItems: BigInt(maxItems),
    })),
  };
}

function wireAttribute([name, { type, nested, ...flags }]) {
  if (!nested) return { name, type: Buffer.from(typeToJson(type)), ...flags };
  const attributes = [...nested.attributes].map(wireAttribute);
  return { name, nestedType: { nesting: Nesting[nested.nesting.toUpperCase()], attributes }, ...flags };
}

function encode(message, fields) {
  return toBinary(message, create(message, fields));
}
