import { type Diagnostics, error } from "../diagnostics/index.js";
import type { Traversal } from "../hcl/index.js";
import type { ComponentAddress } from "./component.js";
import { formatKey, type ModuleInstanceAddress, moduleInstance, ROOT_MODULE, within } from "./module.js";
import {
  type AddressPart,
  type AddressShape,
  addressShape,
  partsOfText,
  partsOfTraversal,
  splitModules,
  splitStack,
} from "./parts.js";
import { type ProviderConfigAddress, providerConfig } from "./provider.js";
import { legacyProvider, parseProviderSource } from "./provider-source.js";
import { type ResourceInstanceAddress, resourceInstance } from "./resource.js";
import type { Target } from "./target.js";

export function parseTarget(text: string): Target | undefined {
  return targetOf(shapeOfText(text));
}

export function targetFromTraversal(traversal: Traversal, diagnostics: Diagnostics): Target | undefined {
  const parts = partsOfTraversal(traversal);
  const target = targetOf(parts && addressShape(parts));
  if (!target) {
    diagnostics.push(
      error(
        "Not the address of a module or resource",
        'Write an address such as module.net, aws_vpc.main or module.net["eu"].aws_subnet.zone[0]. It ends at the ' +
          "name or its key, without an attribute, and each key is a whole number or a string.",
        traversal.range,
      ),
    );
  }
  return target;
}

/** `component.a` alone is read as a resource, which has the same text. */
function shapeOfText(text: string): AddressShape | undefined {
  const parts = partsOfText(text);
  const plain = parts && addressShape(parts);
  if (plain || !parts) return plain;
  const { steps, rest } = splitStack(parts);
  const shape = addressShape(rest);
  return shape && { ...shape, modules: [...steps, ...shape.modules] };
}

function targetOf(shape: AddressShape | undefined): Target | undefined {
  if (!shape) return undefined;
  const module = moduleInstance(shape.modules).text;
  return { ...shape, text: shape.resource ? within(module, shape.resource.text + formatKey(shape.key)) : module };
}

export function parseResourceInstance(text: string): ResourceInstanceAddress | undefined {
  const shape = shapeOfText(text);
  return shape?.resource && resourceInstance(moduleInstance(shape.modules), shape.resource, shape.key);
}

/** The empty string is the root module. */
export function parseModuleInstance(text: string): ModuleInstanceAddress | undefined {
  if (text === "") return ROOT_MODULE;
  const parts = partsOfText(text);
  if (!parts) return undefined;
  const outer = splitStack(parts);
  const { modules, rest } = splitModules(outer.rest);
  return rest.length === 0 ? moduleInstance([...outer.steps, ...modules]) : undefined;
}

export function parseComponentInstance(text: string): ComponentAddress | undefined {
  const address = parseModuleInstance(text);
  return address?.steps.at(-1)?.kind === "component" ? address : undefined;
}

/** Also reads `provider.aws.alias`, which states held before providers had namespaces. */
export function parseProviderConfig(text: string): ProviderConfigAddress | undefined {
  const { modules, rest } = splitModules(partsOfText(text) ?? []);
  const keyword = rest.shift();
  if (keyword?.name !== "provider" || modules.some(({ key }) => key !== undefined)) return undefined;

  const source = keyword.key === undefined ? sourceOfType(rest.shift()) : parseProviderSource(String(keyword.key));
  const [alias, extra] = rest;
  if (source === undefined || typeof keyword.key === "number" || extra) return undefined;
  return providerConfig(moduleInstance(modules).path, source, alias?.name, alias?.key);
}

function sourceOfType(type: AddressPart | undefined): string | undefined {
  return type && type.key === undefined ? legacyProvider(type.name) : undefined;
}
