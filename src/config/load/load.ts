import { DEFAULT_REGISTRY, type ModulePath, within } from "../../addresses/index.js";
import { type Diagnostic, type Diagnostics, error } from "../../diagnostics/index.js";
import type { FunctionTable } from "../../hcl/index.js";
import { assembleModule } from "../assemble/assemble.js";
import { mapValues } from "../assemble/collect.js";
import { isConstant } from "../blocks/constants.js";
import type { CallBlock } from "../blocks/module-call.js";
import type { Configuration, Module, ModuleCall, ProviderBlock } from "../module.js";
import { listFiles } from "../read-tree.js";
import type { Snapshot, SourceTree } from "../source-tree.js";
import { isStackFile, loadStack } from "../stack/load.js";
import { type InputValue, resolveVariables } from "../variables/resolve.js";
import type { VariableSource } from "../variables/sources.js";
import { checkArguments, checkAsChild, completeCall, type Settle } from "./call.js";
import { CallBudget } from "./call-budget.js";
import { ComputedSources } from "./computed-sources.js";
import { type Directory, loadDirectory } from "./directory.js";
import { EarlyScope, type Inputs } from "./early-scope.js";
import {
  type CallVisitor,
  DEFAULT_DATA_DIRECTORY,
  installedDirectory,
  type Manifest,
  readManifest,
} from "./installed.js";
import { joinDirectory, sourceKind } from "./module-source.js";
import { checkPassedProviders, checkRepeatable, ownProvider } from "./provider-passing.js";
import { recordedRegistry, recordRegistry } from "./recorded-registry.js";

/** A snapshot is loaded without any of these. */
export interface LoadOptions {
  /** What `TF_DATA_DIR` says, as a path in the tree. */
  readonly dataDirectory?: string | undefined;
  /** For module sources that use root variables. Left out, such a source is an error, even with a default. */
  readonly variables?: readonly VariableSource[] | undefined;
  /** For module sources that call functions. */
  readonly functions?: FunctionTable | undefined;
  /** The host of the providers whose sources name none. */
  readonly registry?: string | undefined;
  /** For an installer. With it, a module that is not installed is no error. */
  readonly visit?: CallVisitor | undefined;
}

export interface LoadedConfiguration {
  /** After errors it holds as much as could be read, and lacks the children that could not be found. */
  readonly configuration: Configuration;
  /** Empty if the root directory has no configuration files. */
  readonly snapshot: Snapshot;
}

/** Reads a root module or a stack with all that it calls, and reports each mistake that needs no schema or value. */
export function loadConfiguration(
  tree: SourceTree,
  diagnostics: Diagnostics,
  options: LoadOptions = {},
): LoadedConfiguration {
  return new Loader(tree, options, diagnostics).load();
}

/** A directory as one chain of calls reaches it. */
interface Place {
  readonly directory: Directory;
  readonly path: ModulePath;
  /** The names of the calls. */
  readonly names: readonly string[];
  readonly caller: Place | undefined;
  readonly scope: EarlyScope;
}

interface Subtree {
  readonly configuration: Configuration;
  /** A provider block that sets something, in this module or any below it. */
  readonly provider: ProviderBlock | undefined;
}

class Loader {
  readonly #tree: SourceTree;
  readonly #options: LoadOptions;
  readonly #output: Diagnostics;
  /** Holds repeats, since a directory's calls are checked wherever it is called. */
  readonly #diagnostics: Diagnostics = [];
  readonly #reported = new Set<string>();
  readonly #snapshot = new Map<string, Uint8Array>();
  readonly #directories = new Map<string, Directory | undefined>();
  /** Those without computed sources, which are the same wherever they are called. */
  readonly #modules = new Map<Directory, Module>();
  readonly #computed: ComputedSources;
  readonly #registry: string;
  readonly #budget = new CallBudget(this.#diagnostics);
  #manifest: Manifest | undefined;

  constructor(tree: SourceTree, options: LoadOptions, output: Diagnostics) {
    this.#tree = tree;
    this.#options = options;
    this.#output = output;
    this.#computed = new ComputedSources(tree);
    this.#registry = options.registry ?? recordedRegistry(tree) ?? DEFAULT_REGISTRY;
  }

  load(): LoadedConfiguration {
    const isStack = listFiles(this.#tree, ".", [])?.some(isStackFile);
    const configuration = isStack ? this.#stack() : this.#root();
    this.#computed.addTo(this.#snapshot);
    if (this.#registry !== DEFAULT_REGISTRY) recordRegistry(this.#snapshot, this.#registry);
    return { configuration, snapshot: this.#snapshot };
  }

  #root(): Configuration {
    let directory = this.#directory(".");
    if (!directory) {
      this.#diagnostics.push(error("Directory not found", "The root module's directory does not exist."));
      directory = { path: ".", module: assembleModule([], this.#registry, []), intact: false };
    }
    const scope = this.#scope(directory, rootInputs(directory, this.#options.variables));
    return this.#subtree({ directory, path: "", names: [], caller: undefined, scope }).configuration;
  }

  #stack(): Configuration {
    const module = (path: string, names: readonly string[]): Configuration | undefined => {
      const directory = this.#directory(path);
      if (!directory) return undefined;
      const scope = this.#scope(directory, rootInputs(directory, undefined));
      return this.#subtree({ directory, path: "", names, caller: undefined, scope }).configuration;
    };
    const stack = loadStack({
      tree: this.#tree,
      registry: this.#registry,
      snapshot: this.#snapshot,
      diagnostics: this.#diagnostics,
      budget: this.#budget,
      module,
      find: (base, key, call) => this.#find(base, key, call),
    });
    this.#flush();
    return stack;
  }

  #subtree(place: Place): Subtree {
    const module = this.#module(place);
    const children = new Map<string, Configuration>();
    let provider = ownProvider(place.directory.module);
    for (const block of place.directory.module.calls.values()) {
      const call = module.calls.get(block.name);
      const child = call && this.#child(place, block, call);
      if (!child) continue;
      children.set(block.name, child.configuration);
      provider ??= child.provider;
    }
    // An editor works on whatever was read, and so would go through all that came before the refusal.
    if (this.#budget.isSpent) children.clear();
    this.#flush();
    return { configuration: { path: place.path, directory: place.directory.path, module, children }, provider };
  }

  #module({ directory, names, scope }: Place): Module {
    const shared = this.#modules.get(directory);
    if (shared) return shared;
    let computed = false;
    const calls = mapValues(directory.module.calls, (block) => {
      const settle: Settle = (argument, expression) => {
        if (isConstant(expression)) return expression;
        computed = true;
        const key = `module.${[...names, block.name].join(".module.")}.${argument}`;
        return this.#computed.settle(key, expression, scope, this.#diagnostics);
      };
      return completeCall(block, settle, this.#diagnostics);
    });
    const module = { ...directory.module, calls };
    if (!computed) this.#modules.set(directory, module);
    return module;
  }

  #child(caller: Place, block: CallBlock, call: ModuleCall): Subtree | undefined {
    const diagnostics = this.#diagnostics;
    const names = [...caller.names, call.name];
    const directory = this.#locate(caller, names, call);
    if (!directory || !this.#mayEnter(caller, directory, call)) return undefined;

    checkAsChild(directory.module, diagnostics);
    if (directory.intact) {
      checkArguments(block, directory.module, diagnostics);
      checkPassedProviders(block, caller.directory.module, directory.module, diagnostics);
    }
    const path = within(caller.path, `module.${call.name}`);
    const scope = this.#scope(directory, caller.scope.inputsFrom(call.inputs));
    const child = this.#subtree({ directory, path, names, caller, scope });
    if (child.provider) checkRepeatable(block, child.provider, diagnostics);
    return child;
  }

  #locate(caller: Place, names: readonly string[], call: ModuleCall): Directory | undefined {
    const path = this.#find(caller.directory.path, names.join("."), call);
    if (path === undefined) return undefined;
    const directory = this.#directory(path);
    if (!directory) {
      const detail = `module.${call.name} should be in ${path}, but no directory can be read there.`;
      this.#diagnostics.push(error("Module directory not found", detail, call.range));
    }
    return directory;
  }

  /** Where a call's source is, or has been installed. */
  #find(base: string, key: string, call: ModuleCall): string | undefined {
    if (call.source === "") return undefined;
    const { visit } = this.#options;
    const problems = visit ? [] : this.#diagnostics;
    const path =
      sourceKind(call.source) === "local"
        ? joinDirectory(base, call.source)
        : installedDirectory(this.#installed(problems), key, call, problems);
    return visit?.({ key, call, directory: path }) === false ? undefined : path;
  }

  #mayEnter(caller: Place, directory: Directory, call: ModuleCall): boolean {
    for (let place: Place | undefined = caller; place; place = place.caller) {
      if (place.directory !== directory) continue;
      const owner = place.path === "" ? "the root module" : place.path;
      const detail = `This leads back to the directory of ${owner}, so the calls would never end.`;
      this.#diagnostics.push(error("Module calls itself", detail, call.sourceRange));
      return false;
    }
    return this.#budget.admits(caller.names.length + 1, call.sourceRange);
  }

  #directory(path: string): Directory | undefined {
    if (!this.#directories.has(path)) {
      this.#directories.set(path, loadDirectory(this.#tree, path, this.#registry, this.#snapshot, this.#diagnostics));
    }
    return this.#directories.get(path);
  }

  #installed(diagnostics: Diagnostics): Manifest {
    const dataDirectory = this.#options.dataDirectory ?? DEFAULT_DATA_DIRECTORY;
    this.#manifest ??= readManifest(this.#tree, dataDirectory, this.#snapshot, diagnostics);
    return this.#manifest;
  }

  #scope(directory: Directory, inputs: Inputs): EarlyScope {
    return new EarlyScope(directory, inputs, this.#options.functions ?? NO_FUNCTIONS);
  }

  #flush(): void {
    for (const diagnostic of this.#diagnostics.splice(0)) {
      const key = fingerprint(diagnostic);
      if (!this.#reported.has(key)) this.#output.push(diagnostic);
      this.#reported.add(key);
    }
  }
}

const NO_FUNCTIONS: FunctionTable = new Map();

function fingerprint({ summary, detail, range }: Diagnostic): string {
  return `${range?.file.name}:${range?.start}:${summary}:${detail}`;
}

/** Mistakes in the values are not reported here, but when they are resolved for the run itself. */
function rootInputs({ module }: Directory, sources: readonly VariableSource[] | undefined): Inputs {
  let values: ReadonlyMap<string, InputValue> | undefined;
  return (name, diagnostics) => {
    if (!sources) {
      const detail = `A module's source depends on var.${name}, and this operation takes no variables.`;
      diagnostics.push(error("Value not available for a module source", detail, module.variables.get(name)?.range));
    }
    values ??= resolveVariables(module, sources ?? [], []);
    return values.get(name)?.value;
  };
}
