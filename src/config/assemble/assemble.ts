import type { Diagnostics } from "../../diagnostics/index.js";
import { overlay } from "../blocks/decoding.js";
import type { ConfigFile } from "../blocks/file.js";
import { type CallBlock, overrideCall } from "../blocks/module-call.js";
import { completeOutput, type OutputBlock } from "../blocks/output.js";
import { completeResource, overrideResource, type ResourceBlock } from "../blocks/resource.js";
import { completeVariable, overrideVariable, type VariableBlock } from "../blocks/variable.js";
import type { Check, Declaration, Local, Module } from "../module.js";
import { collect, type Kind, mapValues } from "./collect.js";
import { completeImports } from "./imports.js";
import { ModuleProviders } from "./providers.js";
import { checkRequiredVersion, chooseBackend } from "./settings.js";

/** A module as its directory alone defines it. Its calls are completed where it is itself called. */
export interface AssembledModule extends Omit<Module, "calls"> {
  readonly calls: ReadonlyMap<string, CallBlock>;
}

const key = ({ name }: Declaration): string => name;

const VARIABLES: Kind<VariableBlock> = {
  of: (file) => file.variables,
  key,
  prefix: "var.",
  override: overrideVariable,
};
const LOCALS: Kind<Local> = { of: (file) => file.locals, key, prefix: "local.", override: (_, top) => top };
const OUTPUTS: Kind<OutputBlock> = { of: (file) => file.outputs, key, prefix: "output.", override: overlay };
const CALLS: Kind<CallBlock> = { of: (file) => file.calls, key, prefix: "module.", override: overrideCall };
const CHECKS: Kind<Check> = { of: (file) => file.checks, key, prefix: "check.", override: overlay };
const RESOURCES: Kind<ResourceBlock> = {
  of: (file) => file.resources,
  key: ({ name }) => name.text,
  prefix: "",
  override: overrideResource,
};

/** Joins a directory's files, given in name order with override files last. */
export function assembleModule(
  files: readonly ConfigFile[],
  registry: string,
  diagnostics: Diagnostics,
): AssembledModule {
  checkRequiredVersion(files, diagnostics);
  const providers = new ModuleProviders(files, registry, diagnostics);
  const resources = mapValues(collect(files, RESOURCES, diagnostics), (block) =>
    completeResource(block, (localName) => providers.use(localName, block.range), diagnostics),
  );
  const imports = files.flatMap((file) => file.imports);
  return {
    variables: mapValues(collect(files, VARIABLES, diagnostics), completeVariable),
    locals: collect(files, LOCALS, diagnostics),
    outputs: mapValues(collect(files, OUTPUTS, diagnostics), completeOutput),
    resources,
    calls: collect(files, CALLS, diagnostics),
    checks: collect(files, CHECKS, diagnostics),
    imports: completeImports(imports, resources, providers, diagnostics),
    providers: providers.blocks,
    requiredProviders: providers.requirements,
    registry,
    providerMetas: providers.metas,
    backend: chooseBackend(files, diagnostics),
    moved: files.flatMap((file) => file.moved),
    removed: files.flatMap((file) => file.removed),
  };
}
