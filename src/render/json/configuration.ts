import type { Configuration, ModuleCall, Repetition, Resource } from "../../config/index.js";
import type { Traversal } from "../../hcl/index.js";
import type { ProviderSchemas } from "../../schema/index.js";
import { compareText, type RawJson } from "../../values/index.js";
import { bodyFields, expressionFields, referencesOf } from "./expressions.js";
import { type Fields, listField, mapField } from "./fields.js";
import { type Caller, type ProviderEntries, providerEntries } from "./provider-configs.js";
import { plain } from "./values.js";

/** A plan's `configuration`: what is declared, without evaluating anything that needs a scope. */
export function configurationFields(root: Configuration, schemas: ProviderSchemas): Fields {
  const providerConfig = new Map<string, Fields>();

  const moduleFields = (configuration: Configuration, caller: Caller | undefined): Fields => {
    const { module, children } = configuration;
    const providers = providerEntries(configuration, caller, schemas);
    for (const { key, fields } of providers.values()) providerConfig.set(key, fields);
    return {
      outputs: mapField(module.outputs, (output) => ({
        sensitive: output.sensitive || undefined,
        expression: expressionFields(output.expression),
        depends_on: dependsOn(output.dependsOn),
        description: output.description || undefined,
      })),
      resources: listField(listed(module.resources.values()), (resource) =>
        resourceFields(resource, providers, schemas),
      ),
      module_calls: mapField(module.calls, (call, name) => {
        const child = children.get(name);
        return callFields(call, child ? moduleFields(child, { call, providers }) : {});
      }),
      variables: mapField(module.variables, (variable) => ({
        default: variable.default && plain(variable.default),
        description: variable.description || undefined,
        sensitive: variable.sensitive || undefined,
      })),
    };
  };

  const rootModule = moduleFields(root, undefined);
  return { provider_config: mapField(providerConfig, (fields) => fields), root_module: rootModule };
}

/** Managed resources and then data sources. The format has no place for ephemeral ones. */
function listed(resources: Iterable<Resource>): Resource[] {
  return [...resources]
    .filter(({ name }) => name.mode !== "ephemeral")
    .sort(({ name: a }, { name: b }) => compareText(b.mode, a.mode) || compareText(a.text, b.text));
}

function resourceFields(resource: Resource, providers: ProviderEntries, schemas: ProviderSchemas): Fields {
  const { mode, type, name, text } = resource.name;
  const schema = schemas.get(resource.providerSource)?.resource(mode, type);
  return {
    address: text,
    mode,
    type,
    name,
    provider_config_key: providers.get(resource.provider.text)?.key ?? resource.provider.text,
    provisioners: listField(resource.provisioners, (provisioner) => ({
      type: provisioner.type,
      expressions: mapField(provisioner.body.justAttributes([]), ({ expression }) => expressionFields(expression)),
    })),
    expressions: bodyFields(resource.body, schema?.block),
    schema_version: schema?.version ?? 0,
    ...repetitionFields(resource.repetition),
    depends_on: dependsOn(resource.dependsOn),
  };
}

function callFields(call: ModuleCall, module: Fields): Fields {
  return {
    source: call.source,
    expressions: mapField(call.inputs, expressionFields),
    ...repetitionFields(call.repetition),
    module,
    version_constraint: call.version,
    depends_on: dependsOn(call.dependsOn),
  };
}

function repetitionFields(repetition: Repetition | undefined): Fields {
  if (!repetition) return {};
  const fields = expressionFields(repetition.expression);
  const saysSomething = Object.values(fields).some((field) => field !== undefined);
  return saysSomething ? { [`${repetition.kind}_expression`]: fields } : {};
}

function dependsOn(traversals: readonly Traversal[]): RawJson | undefined {
  return listField(traversals, (traversal) => referencesOf(traversal)[0]);
}
