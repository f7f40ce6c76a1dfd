import { fromBinary } from "@bufbuild/protobuf";
import * as wire from "../../gen/tfplugin/schema_pb.js";
import {
  type AttributeDefinition,
  type BlockDefinition,
  type BlockSchema,
  blockSchema,
  type Description,
  type FunctionParameter,
  type FunctionSignature,
  type IdentitySchema,
  type NestedBlockDefinition,
  type Nesting,
  type ResourceSchema,
} from "../../schema/index.js";
import { parseJson, type Type, typeFromJson } from "../../values/index.js";
import type { Protocol, WireAttribute } from "./protocol.js";

/** This and the other decoders throw if a type or a nesting mode makes no sense. */
export function decodeResource(
  resource: Uint8Array,
  identity: Uint8Array | undefined,
  protocol: Protocol,
): ResourceSchema {
  const { version, block } = fromBinary(wire.SchemaSchema, resource);
  return {
    version: Number(version),
    block: decodeBlock(block, protocol),
    identity: identity && decodeIdentity(identity),
  };
}

export function decodeBlock(block: wire.Block | undefined, protocol: Protocol): BlockSchema {
  return blockSchema(blockDefinition(block, protocol));
}

export function decodeSignature(signature: wire.Signature): FunctionSignature {
  return {
    parameters: signature.parameters.map(decodeParameter),
    variadic: signature.variadicParameter && decodeParameter(signature.variadicParameter),
    returns: decodeType("a function's result", signature.return?.type),
    summary: signature.summary,
    description: decodeDescription(signature),
    deprecation: signature.deprecationMessage || undefined,
  };
}

function blockDefinition(block: wire.Block | undefined, protocol: Protocol): BlockDefinition {
  if (!block) return {};
  return {
    attributes: block.attributes.map((bytes) => namedAttribute(protocol.decodeAttribute(bytes))),
    blocks: block.blockTypes.map((nested) => namedBlock(nested, protocol)),
    description: decodeDescription(block),
    deprecated: block.deprecated,
  };
}

function namedBlock(nested: wire.NestedBlock, protocol: Protocol): [string, NestedBlockDefinition] {
  const definition = {
    nesting: decodeNesting(nested.typeName, nested.nesting),
    block: blockDefinition(nested.block, protocol),
    minItems: Number(nested.minItems),
    maxItems: Number(nested.maxItems),
  };
  return [nested.typeName, definition];
}

function namedAttribute(attribute: WireAttribute): [string, AttributeDefinition] {
  const { name, nestedType, required, optional, computed, sensitive, writeOnly, deprecated } = attribute;
  const description = decodeDescription(attribute);
  const common = { required, optional, computed, sensitive, writeOnly, deprecated, description };
  if (!nestedType) return [name, { ...common, type: decodeType(name, attribute.type) }];

  const nesting = decodeNesting(name, nestedType.nesting);
  if (nesting === "group") throw new Error(`${name} is an attribute, and only blocks can be groups`);
  return [name, { ...common, nested: { nesting, attributes: nestedType.attributes.map(namedAttribute) } }];
}

function decodeIdentity(bytes: Uint8Array): IdentitySchema {
  const { version, identityAttributes } = fromBinary(wire.IdentitySchemaSchema, bytes);
  const attributes = identityAttributes.map((attribute): [string, AttributeDefinition] => [
    attribute.name,
    {
      type: decodeType(attribute.name, attribute.type),
      required: attribute.requiredForImport,
      optional: !attribute.requiredForImport,
      description: decodeDescription(attribute),
    },
  ]);
  return { version: Number(version), block: blockSchema({ attributes }) };
}

function decodeParameter(parameter: wire.Signature_Parameter): FunctionParameter {
  return {
    name: parameter.name,
    type: decodeType(parameter.name, parameter.type),
    allowNull: parameter.allowNullValue,
    allowUnknown: parameter.allowUnknownValues,
    description: decodeDescription(parameter),
  };
}

const NESTINGS: ReadonlyMap<wire.Nesting, Nesting> = new Map([
  [wire.Nesting.SINGLE, "single"],
  [wire.Nesting.GROUP, "group"],
  [wire.Nesting.LIST, "list"],
  [wire.Nesting.SET, "set"],
  [wire.Nesting.MAP, "map"],
]);

function decodeNesting(owner: string, encoded: wire.Nesting): Nesting {
  const nesting = NESTINGS.get(encoded);
  if (!nesting) throw new Error(`${owner} has no valid nesting mode`);
  return nesting;
}

const utf8 = new TextDecoder();

function decodeType(owner: string, json: Uint8Array | undefined): Type {
  try {
    return typeFromJson(parseJson(utf8.decode(json)));
  } catch {
    throw new Error(`${owner} has no valid type`);
  }
}

function decodeDescription(owner: { description: string; descriptionKind?: wire.StringKind }): Description | undefined {
  if (owner.description === "") return undefined;
  return { text: owner.description, markdown: owner.descriptionKind === wire.StringKind.MARKDOWN };
}
