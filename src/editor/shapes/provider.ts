import { BUILT_IN_PROVIDER, type ResourceMode } from "../../addresses/index.js";
import type { Module } from "../../config/index.js";
import { formatType } from "../../hcl/index.js";
import type { AttributeSchema, BlockSchema, ProviderSchema, ProviderSchemas } from "../../schema/index.js";
import type { Type } from "../../values/index.js";
import { type Header, nameOf } from "../sources/symbols.js";
import { detailOf, type Member } from "./member.js";

export const MODES: ReadonlyMap<string, ResourceMode> = new Map([
  ["resource", "managed"],
  ["data", "data"],
  ["ephemeral", "ephemeral"],
]);

/** The schema of a resource's or a provider's block, if its provider is installed. */
export function schemaOf(header: Header, module: Module, schemas: ProviderSchemas): BlockSchema | undefined {
  const [label = ""] = header.labels;
  const named = (localName: string): ProviderSchema | undefined =>
    schemas.get(module.requiredProviders.get(localName)?.source ?? "");
  if (header.type === "provider") return named(label)?.config;
  const mode = MODES.get(header.type);
  const source = module.resources.get(nameOf(header))?.providerSource;
  const provider = source ? schemas.get(source) : named(label.split("_", 1)[0] ?? "");
  return mode && provider?.resource(mode, label)?.block;
}

export function resourceTypes(mode: ResourceMode, module: Module, schemas: ProviderSchemas): string[] {
  const sources = new Set([
    BUILT_IN_PROVIDER,
    ...Array.from(module.requiredProviders.values(), ({ source }) => source),
  ]);
  return [...sources].flatMap((source) => [...(schemas.get(source)?.resourceTypes(mode) ?? [])]);
}

/** What is inside a nested block, or inside the objects that an attribute holds. */
export function schemaBelow({ attributes, blocks }: BlockSchema, name: string): BlockSchema | undefined {
  const attribute = attributes.get(name);
  if (!attribute) return blocks.get(name)?.block;
  const inner = attribute.nested?.attributes ?? attributesOf(attribute.type);
  return inner && { attributes: inner, blocks: new Map() };
}

export function schemaMembers({ attributes, blocks }: BlockSchema): Member[] {
  const own = Array.from(attributes, ([name, attribute]): Member => {
    const { required, optional, computed, sensitive, writeOnly, deprecated } = attribute;
    const flags = { required, optional, computed, sensitive, "write-only": writeOnly, deprecated };
    return {
      name,
      kind: "argument",
      detail: detailOf(formatType(attribute.type), flags),
      description: attribute.description?.text,
      required,
      secret: holdsSecret(attribute),
      readOnly: !required && !optional,
    };
  });
  const nested = Array.from(blocks, ([name, { nesting, minItems, block }]): Member => {
    const required = minItems > 0;
    const detail = detailOf(`${nesting} block`, { required, deprecated: block.deprecated });
    return { name, kind: "block", detail, description: block.description?.text, required };
  });
  return [...own, ...nested];
}

function holdsSecret({ sensitive, writeOnly, nested }: AttributeSchema): boolean {
  return Boolean(sensitive || writeOnly) || [...(nested?.attributes.values() ?? [])].some(holdsSecret);
}

function attributesOf(type: Type): Map<string, AttributeSchema> | undefined {
  if (type.kind === "list" || type.kind === "set") return attributesOf(type.element);
  if (type.kind !== "object") return undefined;
  return new Map(Array.from(type.attributes, ([name, inner]) => [name, { type: inner, optional: true }]));
}
