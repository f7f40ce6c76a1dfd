import { create } from "@bufbuild/protobuf";
import type { ProviderSource, ResourceMode } from "../../addresses/index.js";
import * as stored from "../../gen/furrow/storage/v1/schema_pb.js";
import {
  type AttributeDefinition,
  type AttributeSchema,
  type BlockDefinition,
  type BlockSchema,
  blockSchema,
  type ProviderSchema,
  type ResourceSchema,
  staticSchema,
} from "../../schema/index.js";
import { ATTRIBUTE_NESTINGS, BLOCK_NESTINGS, RESOURCE_MODES } from "./enums.js";
import { present } from "./refusal.js";
import type { TableReader, TableWriter } from "./tables.js";

const MODES: readonly ResourceMode[] = ["managed", "data", "ephemeral"];

export function encodeSchema(
  source: ProviderSource,
  schema: ProviderSchema,
  tables: TableWriter,
): stored.ProviderSchema {
  const encodeResource = (mode: ResourceMode, type: string): stored.ResourceSchema => {
    const { version, block, identity } = present(schema.resource(mode, type), "a resource's schema");
    return create(stored.ResourceSchemaSchema, {
      mode: RESOURCE_MODES.encode(mode),
      type,
      version: BigInt(version),
      block: encodeBlock(block, tables),
      identity: identity && { version: BigInt(identity.version), block: encodeBlock(identity.block, tables) },
    });
  };
  return create(stored.ProviderSchemaSchema, {
    source,
    config: encodeBlock(schema.config, tables),
    meta: schema.meta && encodeBlock(schema.meta, tables),
    resources: MODES.flatMap((mode) => [...schema.resourceTypes(mode)].map((type) => encodeResource(mode, type))),
  });
}

export function decodeSchema({ config, meta, resources }: stored.ProviderSchema, tables: TableReader): ProviderSchema {
  const decode = (block: stored.Block | undefined): BlockSchema => blockSchema(decodeBlock(block, tables));
  const byMode: Record<ResourceMode, [string, ResourceSchema][]> = { managed: [], data: [], ephemeral: [] };
  for (const { mode, type, version, block, identity } of resources) {
    byMode[RESOURCE_MODES.decode(mode)].push([
      type,
      {
        version: Number(version),
        block: decode(block),
        identity: identity && { version: Number(identity.version), block: decode(identity.block) },
      },
    ]);
  }
  return staticSchema({ config: decode(config), meta: meta && decode(meta), ...byMode });
}

function encodeBlock({ attributes, blocks, deprecated }: BlockSchema, tables: TableWriter): stored.Block {
  return create(stored.BlockSchema, {
    attributes: encodeAttributes(attributes, tables),
    blocks: [...blocks].map(([name, { nesting, block, minItems, maxItems }]) => ({
      name,
      nesting: BLOCK_NESTINGS.encode(nesting),
      block: encodeBlock(block, tables),
      minItems: BigInt(minItems),
      maxItems: BigInt(maxItems),
    })),
    deprecated,
  });
}

function decodeBlock(message: stored.Block | undefined, tables: TableReader): BlockDefinition {
  const { attributes, blocks, deprecated } = present(message, "a block's schema");
  return {
    attributes: decodeAttributes(attributes, tables),
    blocks: new Map(
      blocks.map(({ name, nesting, block, minItems, maxItems }) => [
        name,
        {
          nesting: BLOCK_NESTINGS.decode(nesting),
          block: decodeBlock(block, tables),
          minItems: Number(minItems),
          maxItems: Number(maxItems),
        },
      ]),
    ),
    deprecated,
  };
}

function encodeAttributes(attributes: ReadonlyMap<string, AttributeSchema>, tables: TableWriter): stored.Attribute[] {
  return [...attributes].map(([name, attribute]) =>
    create(stored.AttributeSchema, { name, content: encodeContent(attribute, tables), ...flagsOf(attribute) }),
  );
}

function encodeContent({ type, nested }: AttributeSchema, tables: TableWriter): stored.Attribute["content"] {
  if (!nested) return { case: "type", value: tables.types.positionOf(type) };
  const nesting = ATTRIBUTE_NESTINGS.encode(nested.nesting);
  const attributes = encodeAttributes(nested.attributes, tables);
  return { case: "nested", value: create(stored.NestedAttributesSchema, { nesting, attributes }) };
}

function decodeAttributes(
  messages: readonly stored.Attribute[],
  tables: TableReader,
): Map<string, AttributeDefinition> {
  return new Map(messages.map((message) => [message.name, decodeAttribute(message, tables)]));
}

function decodeAttribute(message: stored.Attribute, tables: TableReader): AttributeDefinition {
  const { content } = message;
  if (content.case === "type") return { type: tables.type(content.value), ...flagsOf(message) };
  const { nesting, attributes } = present(content.value, "an attribute's type");
  const nested = { nesting: ATTRIBUTE_NESTINGS.decode(nesting), attributes: decodeAttributes(attributes, tables) };
  return { nested, ...flagsOf(message) };
}

type Flags = Omit<AttributeSchema, "type" | "nested" | "description">;

function flagsOf({ required, optional, computed, sensitive, writeOnly, deprecated }: Flags): Flags {
  return { required, optional, computed, sensitive, writeOnly, deprecated };
}
