import { create, toBinary } from "@bufbuild/protobuf";
import { IdentitySchemaSchema, Nesting, SchemaSchema } from "../../src/gen/tfplugin/schema_pb.js";
import { AttributeSchema as Attribute5 } from "../../src/gen/tfplugin5/provider_pb.js";
import { AttributeSchema as Attribute6 } from "../../src/gen/tfplugin6/provider_pb.js";

const required = { type: "string", required: true };
const optional = { type: "string", optional: true };
const computed = { type: "string", computed: true };

const common = { id: computed, name: required, value: optional, key: optional };
const item = { label: optional, hidden: { ...optional, sensitive: true }, serial: computed };
const nested = (nestings, prefix, rest) =>
  Object.fromEntries(nestings.map((nesting) => [`${prefix}${nesting}`, { nesting, attributes: item, ...rest }]));

export function resourceSchemas(protocol) {
  return {
    fake_object: {
      version: 1,
      attributes: {
        ...common,
        revision: { type: "number", computed: true },
        size: { type: "number", optional: true, computed: true },
        tags: { type: ["map", "string"], optional: true },
        secret: { ...optional, sensitive: true, description: "Never *shown*.", descriptionKind: 1 },
        password: { ...optional, writeOnly: true },
        retired: { ...optional, deprecated: true },
      },
    },
    fake_legacy: { attributes: common },
    fake_shape: {
      attributes: {
        ...common,
        anything: { type: "dynamic", optional: true },
        rules: { type: ["list", ["object", { port: "number" }]], optional: true },
        ...(protocol === 6 ? nested(["single", "list", "set", "map"], "nested_", { optional: true }) : {}),
      },
      blocks: nested(["single", "group", "list", "set", "map"], "", {}),
    },
  };
}

export function schemaReply(protocol, fault) {
  const schema = (block) => ({ version: BigInt(block.version ?? 0), block: wireBlock(block, protocol) });
  const schemas = (blocks) =>
    Object.fromEntries(Object.entries(blocks).map(([type, block]) => [type, encoded(SchemaSchema, schema(block))]));
  const invalid = {
    fake_contradictory: { attributes: { name: { ...required, computed: true } } },
    fake_untyped: { attributes: { name: { type: "text", optional: true } } },
  };
  return {
    provider: schema({ attributes: { directory: optional, label: optional, token: { ...optional, sensitive: true } } }),
    providerMeta: schema({ attributes: { note: optional } }),
    resourceSchemas: schemas({ ...resourceSchemas(protocol), ...(fault === "invalid" ? invalid : {}) }),
    dataSourceSchemas: schemas({ fake_object: { attributes: { name: required, id: computed, value: computed } } }),
    ephemeralResourceSchemas: schemas({
      fake_token: { attributes: { name: required, renew_ms: { type: "number", optional: true }, token: computed } },
    }),
    functions: {
      join: {
        summary: "Joins strings",
        parameters: [{ name: "separator", type: json("string") }],
        variadicParameter: { name: "parts", type: json("string") },
        return: { type: json("string") },
      },
      echo: {
        parameters: [{ name: "value", type: json("dynamic"), allowNullValue: true, allowUnknownValues: true }],
        return: { type: json("dynamic") },
      },
      fail: { parameters: [{ name: "message", type: json("string") }], return: { type: json("string") } },
    },
    serverCapabilities: {
      planDestroy: protocol === 6,
      getProviderSchemaOptional: protocol === 6,
      moveResourceState: true,
    },
  };
}

export function identitySchemasReply() {
  const identityAttributes = [{ name: "id", type: json("string"), requiredForImport: true }];
  return { identitySchemas: { fake_object: encoded(IdentitySchemaSchema, { version: 1n, identityAttributes }) } };
}

function wireBlock({ attributes = {}, blocks = {} }, protocol) {
  const message = protocol === 5 ? Attribute5 : Attribute6;
  return {
    attributes: Object.entries(attributes).map((entry) => encoded(message, wireAttribute(entry))),
    blockTypes: Object.entries(blocks).map(([typeName, block]) => ({
      typeName,
      nesting: Nesting[block.nesting.toUpperCase()],
      block: wireBlock(block, protocol),
    })),
  };
}

function wireAttribute([name, { type, nesting, attributes, ...flags }]) {
  if (!nesting) return { name, type: json(type), ...flags };
  const nestedType = {
    nesting: Nesting[nesting.toUpperCase()],
    attributes: Object.entries(attributes).map(wireAttribute),
  };
  return { name, nestedType, ...flags };
}

const json = (value) => Buffer.from(JSON.stringify(value));
const encoded = (message, fields) => toBinary(message, create(message, fields));
