import type { ModulePath, ProviderSource, ResourceName, Target } from "../addresses/index.js";
import type { Range } from "../diagnostics/index.js";
import type { Body, Expression, Step, Traversal, TypeConstraint } from "../hcl/index.js";
import type { Value } from "../values/index.js";

/** A module as it is called, with the modules that it calls. The root's is the whole configuration. */
export interface Configuration {
  readonly path: ModulePath;
  /** Relative to the root module, as `path.module` gives it: `.` for the root. */
  readonly directory: string;
  readonly module: Module;
  /** By the name of the call. */
  readonly children: ReadonlyMap<string, Configuration>;
  /**
   * Set if the directory is a stack. `module` then has its variables, locals, outputs and required providers, and
   * `children` lists what its blocks load, for whoever looks over all modules.
   */
  readonly stack?: Stack | undefined;
}

/** The blocks that only a stack has. */
export interface Stack {
  /** By `TYPE.NAME`. */
  readonly providers: ReadonlyMap<string, StackProvider>;
  readonly components: ReadonlyMap<string, StackCall>;
  readonly stacks: ReadonlyMap<string, StackCall>;
  readonly removed: readonly StackRemoval[];
}

export interface StackProvider extends Declaration {
  readonly localName: string;
  readonly source: ProviderSource;
  readonly repetition: Repetition | undefined;
  /** Its `config` block. */
  readonly body: Body | undefined;
}

/** A `component` block, whose configuration is a root module, or a `stack` block, whose configuration is a stack. */
export interface StackCall extends Declaration {
  readonly source: string;
  readonly configuration: Configuration;
  readonly repetition: Repetition | undefined;
  readonly inputs: Expression | undefined;
  /** What `providers` gives for each of the module's provider configurations, by `ProviderConfigAddress.text`. */
  readonly passed: ReadonlyMap<string, { readonly source: ProviderSource; readonly expression: Expression }>;
  readonly dependsOn: readonly Traversal[];
}

/** A `removed` block. Its name is `from` without the keys. */
export interface StackRemoval extends StackCall {
  readonly from: readonly {
    readonly kind: "stack" | "component";
    readonly name: string;
    readonly key: Expression | undefined;
  }[];
  readonly destroy: boolean;
}

/** The declarations in one directory, with override files merged in. Nothing in it is evaluated but constants. */
export interface Module {
  readonly variables: ReadonlyMap<string, Variable>;
  readonly locals: ReadonlyMap<string, Local>;
  readonly outputs: ReadonlyMap<string, Output>;
  /** By `ResourceName.text`. Data sources inside `check` blocks are here too. */
  readonly resources: ReadonlyMap<string, Resource>;
  readonly calls: ReadonlyMap<string, ModuleCall>;
  readonly checks: ReadonlyMap<string, Check>;
  /** By `ProviderReference.text`. */
  readonly providers: ReadonlyMap<string, ProviderBlock>;
  /** By local name: those in `required_providers`, and those that any block of the module implies. */
  readonly requiredProviders: ReadonlyMap<string, ProviderRequirement>;
  /** The host of the providers whose sources name none. */
  readonly registry: string;
  readonly providerMetas: ReadonlyMap<ProviderSource, { readonly body: Body; readonly range: Range }>;
  readonly backend: Backend | undefined;
  readonly moved: readonly Moved[];
  readonly removed: readonly Removed[];
  readonly imports: readonly Import[];
}

/** Unless it says otherwise, a declaration's `range` is its block's header. */
export interface Declaration {
  readonly name: string;
  readonly range: Range;
}

export interface Variable extends Declaration {
  /** Undefined if the block has no `type`. */
  readonly constraint: TypeConstraint | undefined;
  /** Already converted. Undefined if the variable is required. */
  readonly default: Value | undefined;
  readonly nullable: boolean;
  readonly sensitive: boolean;
  readonly ephemeral: boolean;
  readonly description: string | undefined;
  readonly deprecated: string | undefined;
  readonly validations: readonly Condition[];
}

export interface Local extends Declaration {
  readonly expression: Expression;
}

export interface Output extends Declaration {
  readonly expression: Expression;
  readonly constraint: TypeConstraint | undefined;
  readonly sensitive: boolean;
  readonly ephemeral: boolean;
  readonly description: string | undefined;
  readonly deprecated: string | undefined;
  readonly dependsOn: readonly Traversal[];
  readonly preconditions: readonly Condition[];
}

export interface Condition {
  readonly condition: Expression;
  readonly message: Expression;
  readonly range: Range;
}

export interface Repetition {
  readonly kind: "count" | "for_each" | "enabled";
  readonly expression: Expression;
}

export interface Resource {
  readonly name: ResourceName;
  readonly range: Range;
  /** The arguments that belong to the provider. */
  readonly body: Body;
  /** As written, or implied by the type. */
  readonly provider: ProviderReference;
  readonly providerSource: ProviderSource;
  readonly repetition: Repetition | undefined;
  readonly dependsOn: readonly Traversal[];
  readonly preconditions: readonly Condition[];
  readonly postconditions: readonly Condition[];
  /** Holds the defaults for data sources and ephemeral resources. */
  readonly lifecycle: Lifecycle;
  readonly provisioners: readonly Provisioner[];
  /** The name of the `check` block that holds this data source. */
  readonly check: string | undefined;
}

export interface Lifecycle {
  readonly createBeforeDestroy: boolean;
  readonly preventDestroy: Expression | undefined;
  /** False if the object is to be forgotten wherever it would be deleted. */
  readonly destroy: boolean;
  /** Each entry is a path from the resource's root, and is never empty. */
  readonly ignoreChanges: "all" | readonly (readonly Step[])[];
  readonly replaceTriggeredBy: readonly Trigger[];
}

/** An entry of `replace_triggered_by`: a managed resource in the same module, one instance, or an attribute. */
export interface Trigger {
  readonly resource: ResourceName;
  /** What follows the resource's name. A computed key uses only `count.index` or `each`. */
  readonly steps: readonly (Step | { readonly kind: "computed"; readonly key: Expression })[];
  readonly range: Range;
}

export interface Provisioner {
  readonly type: string;
  readonly body: Body;
  readonly when: "create" | "destroy";
  readonly onFailure: "fail" | "continue";
  /** The resource's `connection` block, then the provisioner's own, where they exist. */
  readonly connections: readonly Body[];
  readonly range: Range;
}

export interface ModuleCall extends Declaration {
  readonly source: string;
  readonly sourceRange: Range;
  readonly version: string | undefined;
  /** Checked against the child's variables when the configuration is loaded. */
  readonly inputs: ReadonlyMap<string, Expression>;
  readonly repetition: Repetition | undefined;
  readonly dependsOn: readonly Traversal[];
  /** The caller's configuration for each of the child's, by the child's `ProviderReference.text`. */
  readonly providers: ReadonlyMap<string, ProviderReference>;
}

export interface Check extends Declaration {
  readonly data: ResourceName | undefined;
  readonly assertions: readonly Condition[];
}

/** A provider configuration by the name that it has in one module. */
export interface ProviderReference {
  readonly localName: string;
  readonly alias: string | undefined;
  /** `localName` or `localName.alias`. */
  readonly text: string;
  /** Chooses an instance of a provider block with `for_each`. */
  readonly key: Expression | undefined;
  /** Undefined if the reference is implied. */
  readonly range: Range | undefined;
}

export interface ProviderBlock {
  readonly localName: string;
  readonly alias: string | undefined;
  readonly source: ProviderSource;
  readonly forEach: Expression | undefined;
  readonly body: Body;
  /** It sets nothing. In a child module, such a block only stands in for a configuration that the caller passes. */
  readonly empty: boolean;
  readonly range: Range;
}

export interface ProviderRequirement {
  readonly source: ProviderSource;
  /** Each as written. */
  readonly constraints: readonly string[];
  readonly configurationAliases: readonly string[];
  /** Undefined if the requirement is implied. */
  readonly range: Range | undefined;
}

export interface Backend {
  /** `cloud` for a `cloud` block. */
  readonly type: string;
  readonly body: Body;
  readonly range: Range;
}

/** Both ends are relative to the module, and are both modules or both resources. */
export interface Moved {
  readonly from: Target;
  readonly to: Target;
  readonly range: Range;
}

export interface Removed {
  /** Relative to the module, and without keys. */
  readonly from: Target;
  readonly destroy: boolean;
  readonly provisioners: readonly Provisioner[];
  readonly range: Range;
}

export interface Import {
  /** The address to import to. Each key is an expression, since it may use `each`. */
  readonly to: {
    readonly modules: readonly { readonly name: string; readonly key: Expression | undefined }[];
    readonly resource: ResourceName;
    readonly key: Expression | undefined;
    readonly range: Range;
  };
  readonly by: { readonly kind: "id" | "identity"; readonly expression: Expression };
  readonly forEach: Expression | undefined;
  /** As written or implied. It matters only where the resource block is to be generated. */
  readonly provider: ProviderReference;
  readonly providerSource: ProviderSource;
  readonly range: Range;
}
