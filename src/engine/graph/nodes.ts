import type { BlockAddress, InstanceKey, ModulePath, ProviderConfigAddress } from "../../addresses/index.js";
import type {
  Check,
  Configuration,
  Import,
  Local,
  ModuleCall,
  Output,
  ProviderBlock,
  Resource,
  Variable,
} from "../../config/index.js";
import type { Range } from "../../diagnostics/index.js";
import type { Expression } from "../../hcl/index.js";
import type { ResourceSchema } from "../../schema/index.js";
import type { StoredObject } from "../../state/index.js";

/** One vertex for each block of the configuration, whatever its instances. Nothing edits a finished graph. */
export interface Graph {
  /** Each node comes after its dependencies. */
  readonly nodes: readonly Node[];
  readonly resources: ReadonlyMap<BlockAddress, ResourceNode>;
  /** By `ProviderConfigAddress.text`, without a key. */
  readonly providers: ReadonlyMap<string, ProviderNode>;
}

export type Node =
  | ExpansionNode
  | CompletionNode
  | VariableNode
  | LocalNode
  | OutputNode
  | ProviderNode
  | ResourceNode
  | CheckNode
  | LeftoverNode;

interface Common {
  /** Without instance keys, such as `module.a.var.zones`. */
  readonly address: string;
  readonly configuration: Configuration;
  readonly range: Range | undefined;
  dependencies: Node[];
}

/** Decides a module call's instances. `configuration` is the called module, and all of it depends on this. */
export interface ExpansionNode extends Common {
  readonly kind: "expansion";
  readonly call: ModuleCall;
  readonly caller: ModulePath;
  /** What `depends_on` names, here and on the enclosing calls. */
  readonly waitsOn: Node[];
}

/** Follows everything in a called module. */
export interface CompletionNode extends Common {
  readonly kind: "completion";
}

/** Validation is a step of its own, so that two variables' rules may refer to each other. */
export interface VariableNode extends Common {
  readonly kind: "variable" | "validation";
  readonly variable: Variable;
  /** Evaluated in the calling module. */
  readonly input: Expression | undefined;
}

export interface LocalNode extends Common {
  readonly kind: "local";
  readonly local: Local;
}

export interface OutputNode extends Common {
  readonly kind: "output";
  readonly output: Output;
}

export interface ProviderNode extends Common {
  readonly kind: "provider";
  readonly provider: ProviderConfigAddress;
  /** Undefined for the root module's implied, empty configuration. */
  readonly block: ProviderBlock | undefined;
}

export interface ProviderChoice {
  readonly node: ProviderNode;
  /** Picks an instance of a provider with `for_each`. It stands in the resource, or in the call of module `call`. */
  readonly key?: { readonly expression: Expression; readonly call: ModulePath | undefined } | undefined;
}

export interface ResourceNode extends Common {
  readonly kind: "resource";
  readonly resource: Resource;
  /** Undefined only in a graph that was built with errors. */
  binding: { readonly provider: ProviderChoice; readonly schema: ResourceSchema } | undefined;
  /** What `depends_on` names, here and on the enclosing calls; for a data source, its direct references too. */
  readonly waitsOn: Node[];
  /** The key of each reference to another resource: 0 for `a.b[0].id`, undefined for one that may mean any instance. */
  readonly picks: Map<ResourceNode, InstanceKey[]>;
  readonly imports: readonly Import[];
  /** The block does not exist yet: it is to be written from the imported object. */
  readonly generated: boolean;
}

export interface CheckNode extends Common {
  readonly kind: "check";
  readonly check: Check;
}

/** Stored objects whose resource block is gone. They need only their recorded provider. */
export interface LeftoverNode extends Common {
  readonly kind: "leftover";
  readonly provider: ProviderNode;
  readonly objects: StoredObject[];
}

export function bindingOf(node: ResourceNode): NonNullable<ResourceNode["binding"]> {
  if (!node.binding) throw new Error(`${node.address} was walked although it has no provider or schema`);
  return node.binding;
}
