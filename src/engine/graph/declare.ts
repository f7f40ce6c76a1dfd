import { type BlockAddress, within } from "../../addresses/index.js";
import type { Configuration, Import, ModuleCall, Resource } from "../../config/index.js";
import type { Range } from "../../diagnostics/index.js";
import { EMPTY_BODY } from "../../hcl/index.js";
import { cached } from "../../values/index.js";
import type {
  CheckNode,
  CompletionNode,
  ExpansionNode,
  LocalNode,
  Node,
  OutputNode,
  ResourceNode,
  VariableNode,
} from "./nodes.js";
import type { Placement, ProviderNodes } from "./provider-nodes.js";

/** The nodes of one module, by the names that its expressions use. */
export interface ModuleNodes extends Placement {
  readonly parent: ModuleNodes | undefined;
  /** Undefined for the root. */
  readonly boundary: { readonly expansion: ExpansionNode; readonly completion: CompletionNode } | undefined;
  readonly variables: Map<string, { readonly value: VariableNode; readonly validated: VariableNode }>;
  readonly locals: Map<string, LocalNode>;
  readonly outputs: Map<string, OutputNode>;
  readonly resources: Map<string, ResourceNode>;
  readonly children: Map<string, ModuleNodes>;
  /** Every node of the module but its boundary. */
  readonly members: Node[];
}

/** Makes a node, without edges, for every declaration. Callers come before the modules that they call. */
export function declareModules(root: Configuration, providers: ProviderNodes): ModuleNodes[] {
  const imports = new Map<BlockAddress, Import[]>();
  for (const block of root.module.imports) cached(imports, importedBlock(block), () => []).push(block);

  const modules = [emptyModule(root, undefined)];
  for (const module of modules) {
    declareMembers(module, imports);
    module.members.push(...providers.declare(module));
    for (const [name, call] of module.configuration.module.calls) {
      const configuration = module.configuration.children.get(name);
      if (!configuration) continue;
      const child = emptyModule(configuration, { parent: module, call });
      module.children.set(name, child);
      modules.push(child);
    }
  }
  return modules;
}

export function importedBlock({ to }: Import): BlockAddress {
  return within(to.modules.map(({ name }) => `module.${name}`).join("."), to.resource.text);
}

function emptyModule(
  configuration: Configuration,
  from: { parent: ModuleNodes; call: ModuleCall } | undefined,
): ModuleNodes {
  const common = { address: configuration.path, configuration, range: from?.call.range };
  return {
    configuration,
    parent: from?.parent,
    caller: from && { placement: from.parent, callName: from.call.name },
    boundary: from && {
      expansion: {
        ...common,
        kind: "expansion",
        dependencies: [],
        call: from.call,
        caller: from.parent.configuration.path,
        waitsOn: [],
      },
      completion: { ...common, kind: "completion", dependencies: [] },
    },
    variables: new Map(),
    locals: new Map(),
    outputs: new Map(),
    resources: new Map(),
    children: new Map(),
    members: [],
  };
}

function declareMembers(nodes: ModuleNodes, imports: ReadonlyMap<BlockAddress, readonly Import[]>): void {
  const { configuration } = nodes;
  const { module, path } = configuration;
  const at = (name: string, range: Range): Pick<Node, "address" | "configuration" | "range" | "dependencies"> => ({
    address: within(path, name),
    configuration,
    range,
    dependencies: [],
  });
  const add = <T extends Node>(node: T): T => {
    nodes.members.push(node);
    return node;
  };
  const addResource = (resource: Resource, generated: boolean): void => {
    const common = at(resource.name.text, resource.range);
    const own = imports.get(common.address) ?? [];
    nodes.resources.set(
      resource.name.text,
      add<ResourceNode>({
        ...common,
        kind: "resource",
        resource,
        binding: undefined,
        waitsOn: [],
        picks: new Map(),
        imports: own,
        generated,
      }),
    );
  };

  for (const [name, variable] of module.variables) {
    const input = nodes.boundary?.expansion.call.inputs.get(name);
    const step = (kind: VariableNode["kind"]): VariableNode =>
      add({ ...at(`var.${name}`, variable.range), kind, variable, input });
    const value = step("variable");
    nodes.variables.set(name, { value, validated: variable.validations.length > 0 ? step("validation") : value });
  }
  for (const [name, local] of module.locals) {
    nodes.locals.set(name, add<LocalNode>({ ...at(`local.${name}`, local.range), kind: "local", local }));
  }
  for (const [name, output] of module.outputs) {
    nodes.outputs.set(name, add<OutputNode>({ ...at(`output.${name}`, output.range), kind: "output", output }));
  }
  for (const [name, check] of module.checks)
    add<CheckNode>({ ...at(`check.${name}`, check.range), kind: "check", check });
  for (const resource of module.resources.values()) addResource(resource, false);
  for (const block of path === "" ? module.imports : []) {
    if (block.to.modules.length === 0 && !nodes.resources.has(block.to.resource.text))
      addResource(blankResource(block), true);
  }
}

function blankResource({ to, provider, providerSource, range }: Import): Resource {
  return {
    name: to.resource,
    range,
    body: EMPTY_BODY,
    provider,
    providerSource,
    repetition: undefined,
    dependsOn: [],
    preconditions: [],
    postconditions: [],
    lifecycle: {
      createBeforeDestroy: false,
      preventDestroy: undefined,
      destroy: true,
      ignoreChanges: [],
      replaceTriggeredBy: [],
    },
    provisioners: [],
    check: undefined,
  };
}
