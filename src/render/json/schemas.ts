import { BUILT_IN_PROVIDER, type ResourceMode } from "../../addresses/index.js";
import type {
  AttributeSchema,
  BlockSchema,
  Description,
  FunctionParameter,
  FunctionSignature,
  IdentitySchema,
  ProviderSchema,
  ProviderSchemas,
  ResourceSchema,
} from "../../schema/index.js";
import { stringifyJson } from "../../values/index.js";
import { type Fields, listField, mapField } from "./fields.js";
import { typeJson } from "./values.js";

/** What `providers schema -json` prints. */
export function schemasJson(schemas: ProviderSchemas): string {
  return stringifyJson({ format_version: "1.0", provider_schemas: mapField(schemas, providerFields) });
}

function providerFields(provider: ProviderSchema, source: string): Fields {
  const schemasOf = (mode: ResourceMode): [string, ResourceSchema][] =>
    [...provider.resourceTypes(mode)].flatMap((type) => {
      const schema = provider.resource(mode, type);
      return schema ? [[type, schema]] : [];
    });
  const describe = ({ version, block }: ResourceSchema): Fields => ({ version, block: blockFields(block) });
  const managed = schemasOf("managed");
  const identities = managed.flatMap(([type, { identity }]) => (identity ? [[type, identity] as const] : []));
  return {
    provider: { version: 0, block: source === BUILT_IN_PROVIDER ? undefined : blockFields(provider.config) },
    resource_schemas: mapField(managed, describe),
    data_source_schemas: mapField(schemasOf("data"), describe),
    ephemeral_resource_schemas: mapField(schemasOf("ephemeral"), describe),
    functions: mapField(provider.functions, functionFields),
    resource_identity_schemas: mapField(identities, identityFields),
  };
}

function blockFields(block: BlockSchema): Fields {
  return {
    attributes: mapField(block.attributes, attributeFields),
    block_types: mapField(block.blocks, (nested) => ({
      nesting_mode: nested.nesting,
      block: blockFields(nested.block),
      min_items: nested.minItems || undefined,
      max_items: nested.maxItems || undefined,
    })),
    ...descriptionFields(block.description),
    deprecated: block.deprecated || undefined,
  };
}

function attributeFields(attribute: AttributeSchema): Fields {
  const { nested } = attribute;
  return {
    type: nested ? undefined : typeJson(attribute.type),
    nested_type: nested && { attributes: mapField(nested.attributes, attributeFields), nesting_mode: nested.nesting },
    ...descriptionFields(attribute.description),
    deprecated: attribute.deprecated || undefined,
    required: attribute.required || undefined,
    optional: attribute.optional || undefined,
    computed: attribute.computed || undefined,
    sensitive: attribute.sensitive || undefined,
    write_only: attribute.writeOnly || undefined,
  };
}

function descriptionFields(description: Description | undefined): Fields {
  return {
    description: description?.text || undefined,
    description_kind: description?.markdown ? "markdown" : "plain",
  };
}

function functionFields(signature: FunctionSignature): Fields {
  return {
    description: signature.description?.text || undefined,
    summary: signature.summary || undefined,
    deprecation_message: signature.deprecation || undefined,
    return_type: typeJson(signature.returns),
    parameters: listField(signature.parameters, parameterFields),
    variadic_parameter: signature.variadic && parameterFields(signature.variadic),
  };
}

function parameterFields({ name, description, allowNull, type }: FunctionParameter): Fields {
  return {
    name: name || undefined,
    description: description?.text || undefined,
    is_nullable: allowNull || undefined,
    type: typeJson(type),
  };
}

function identityFields({ version, block }: IdentitySchema): Fields {
  return {
    version,
    attributes: mapField(block.attributes, ({ type, description, required, optional }) => ({
      type: typeJson(type),
      description: description?.text || undefined,
      required_for_import: required || undefined,
      optional_for_import: optional || undefined,
    })),
  };
}
