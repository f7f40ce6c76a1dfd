import { posix } from "node:path";
import { impliedProvider, within } from "../../addresses/index.js";
import { type Diagnostics, decodeText, didYouMean, error } from "../../diagnostics/index.js";
import { parseJsonBody, parseNative } from "../../hcl/index.js";
import { assembleModule } from "../assemble/assemble.js";
import { mapValues } from "../assemble/collect.js";
import { repeated } from "../blocks/decoding.js";
import { requirementsOn } from "../blocks/required-providers.js";
import { allModules } from "../inspect.js";
import { checkSource } from "../load/call.js";
import type { CallBudget } from "../load/call-budget.js";
import { configurationFiles } from "../load/directory.js";
import type { Configuration, Declaration, Module, ModuleCall, Stack, StackCall, StackProvider } from "../module.js";
import { listFiles, requireFile } from "../read-tree.js";
import type { SourceTree } from "../source-tree.js";
import { asComponent, passedProviders } from "./component.js";
import { decodeStackFile, StackBlocks, type StackCallBlock } from "./file.js";

/** Whether a file of this name makes its directory a stack. */
export function isStackFile(name: string): boolean {
  return /^[^.].*\.(tfcomponent|tfstack)\.(hcl|json)$/s.test(name);
}

/** What loading a stack shares with the loading of its modules. */
export interface StackSources {
  readonly tree: SourceTree;
  readonly registry: string;
  readonly snapshot: Map<string, Uint8Array>;
  readonly diagnostics: Diagnostics;
  readonly budget: CallBudget;
  /** A directory as a root module, with all that it calls. Undefined if there is no such directory. */
  module(directory: string, names: readonly string[]): Configuration | undefined;
  /** The directory that a source leads to. `key` names the call in the list of installed modules. */
  find(base: string, key: string, call: ModuleCall): string | undefined;
}

/** Reads the stack in the root directory, with its components and the stacks that it embeds. */
export function loadStack(sources: StackSources): Configuration {
  return new StackLoader(sources).load();
}

/** A directory as one chain of blocks reaches it. */
interface Site {
  readonly directory: string;
  readonly path: string;
  /** In the list of installed modules, where a `removed` block must not take the place of the block that it follows. */
  readonly key: string;
  /** The directories of the stacks that it is in. */
  readonly outer: readonly string[];
}

class StackLoader {
  private readonly components = new Map<string, Configuration | undefined>();

  constructor(private readonly sources: StackSources) {}

  load(): Configuration {
    const { tree, diagnostics } = this.sources;
    const root = this.stack({ directory: ".", path: "", key: "", outer: [] });
    const [stray] = this.components.has(".") ? [] : configurationFiles(listFiles(tree, ".", diagnostics) ?? []);
    if (stray !== undefined) {
      const detail = `This directory is a stack, and no component has it as its source, so ${stray} would be ignored. Move the module or the stack to a directory of its own.`;
      diagnostics.push(error("Both a stack and a module", detail));
    }
    return root;
  }

  private stack(site: Site): Configuration {
    const { directory, path } = site;
    const blocks = this.read(directory);
    const module = this.declarations(blocks);
    const children = new Map<string, Configuration>();
    const complete = <T extends StackCallBlock>(
      block: T,
      kind: string,
      name: string,
      label = name,
    ): (T & StackCall)[] => {
      const [place, key] = [within(path, name), within(site.key, label)];
      const source = this.locate(block, directory, key);
      const configuration =
        source === undefined
          ? undefined
          : kind === "stack"
            ? this.embedded(block, { directory: source, path: place, key, outer: [...site.outer, directory] })
            : this.component(block, { directory: source, path: place, key });
      if (!configuration) return [];
      children.set(`${children.size} ${name}`, kind === "stack" ? configuration : placed(configuration, place));
      const passed = kind === "stack" ? new Map() : passedProviders(block, configuration, module, this.diagnostics);
      return [{ ...block, source: block.source ?? "", configuration, passed }];
    };
    const calls = (list: readonly StackCallBlock[], kind: string): Map<string, StackCall> =>
      new Map(
        [...this.byName(list, kind).values()]
          .flatMap((block) => complete(block, kind, `${kind}.${block.name}`))
          .map((call) => [call.name, call]),
      );
    const stack: Stack = {
      providers: mapValues(this.byName(blocks.providers, "provider"), (block) => this.provider(block, module)),
      components: calls(blocks.components, "component"),
      stacks: calls(blocks.stacks, "stack"),
      removed: blocks.removed.flatMap((block, i) =>
        complete(block, block.from.at(-1)?.kind ?? "", block.name, `removed.${i}`),
      ),
    };
    return { path, directory, module, children, stack };
  }

  private get diagnostics(): Diagnostics {
    return this.sources.diagnostics;
  }

  private read(directory: string): StackBlocks {
    const { tree, snapshot, diagnostics } = this.sources;
    const blocks = new StackBlocks();
    for (const name of (listFiles(tree, directory, diagnostics) ?? []).filter(isStackFile)) {
      const path = posix.join(directory, name);
      const bytes = requireFile(tree, path, diagnostics);
      const file = bytes && decodeText(path, bytes, diagnostics);
      if (!bytes || !file) continue;
      snapshot.set(path, bytes);
      decodeStackFile((name.endsWith(".json") ? parseJsonBody : parseNative)(file, diagnostics), blocks, diagnostics);
    }
    return blocks;
  }

  /** What a stack has in common with a module. */
  private declarations({ requiredProviders, variables, locals, outputs }: StackBlocks): Module {
    const [first, ...others] = requiredProviders;
    for (const { range } of others)
      if (first) this.diagnostics.push(repeated('A "required_providers" block', first.range, range));
    return {
      ...assembleModule([], this.sources.registry, []),
      calls: new Map(),
      requiredProviders: first ? requirementsOn(this.sources.registry, first) : new Map(),
      variables: this.byName(variables, "var"),
      locals: this.byName(locals, "local"),
      outputs: this.byName(outputs, "output"),
    };
  }

  private provider(block: Omit<StackProvider, "source">, { requiredProviders }: Module): StackProvider {
    const { localName, range } = block;
    const source = requiredProviders.get(localName)?.source;
    if (!source) {
      const detail = `Add "${localName}" to this stack's required_providers.${didYouMean(localName, requiredProviders.keys())}`;
      this.diagnostics.push(error("Provider is not required", detail, range));
    }
    return { ...block, source: source ?? impliedProvider(localName, this.sources.registry) };
  }

  /** A source is installed as a module call's is. */
  private locate(block: StackCallBlock, base: string, key: string): string | undefined {
    const { source, version, sourceRange } = block;
    if (source === undefined || !checkSource(source, version, sourceRange, this.diagnostics)) return undefined;
    return this.sources.find(base, key, { ...block, source, inputs: new Map(), providers: new Map() });
  }

  private component(block: StackCallBlock, { directory, path, key }: Omit<Site, "outer">): Configuration | undefined {
    // Each use has its own copy of the modules, and the loader counts those that it reads for the first.
    const earlier = this.components.get(directory);
    if (!this.sources.budget.admits(0, block.sourceRange, earlier ? allModules(earlier).length : 1)) return undefined;
    if (!this.components.has(directory)) {
      const loaded = this.sources.module(directory, [key]);
      this.components.set(directory, loaded && asComponent(loaded, this.diagnostics));
    }
    const configuration = this.components.get(directory);
    const detail = `${path} should be in ${directory}, but no directory can be read there.`;
    if (!configuration) this.diagnostics.push(error("Module directory not found", detail, block.sourceRange));
    return configuration;
  }

  private embedded(block: StackCallBlock, site: Site): Configuration | undefined {
    const { directory, path, outer } = site;
    const refuse = (summary: string, detail: string): undefined =>
      void this.diagnostics.push(error(summary, detail, block.sourceRange));
    if (outer.includes(directory))
      return refuse("Stack embeds itself", "This leads back to a stack that it is in, so the nesting would never end.");
    if (!this.sources.budget.admits(outer.length, block.sourceRange)) return undefined;
    if (!listFiles(this.sources.tree, directory, this.diagnostics)?.some(isStackFile))
      return refuse(
        "Stack not found",
        `${path} should be in ${directory}, but there is no .tfcomponent.hcl file there.`,
      );
    return this.stack(site);
  }

  private byName<T extends Declaration>(list: readonly T[], prefix: string): Map<string, T> {
    const found = new Map<string, T>();
    for (const item of list) {
      const first = found.get(item.name);
      if (first) this.diagnostics.push(repeated(`${prefix}.${item.name}`, first.range, item.range));
      else found.set(item.name, item);
    }
    return found;
  }
}

/** A component's modules, with paths that begin at the stack. */
function placed(configuration: Configuration, place: string): Configuration {
  const { path, children } = configuration;
  return {
    ...configuration,
    path: path === "" ? place : within(place, path),
    children: mapValues(children, (child) => placed(child, place)),
  };
}
