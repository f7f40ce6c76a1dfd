import { formatKey, within } from "../../addresses/index.js";
import { type Expression, type Step, type Traversal, traversalsOf } from "../../hcl/index.js";
import type { OutputChange, RelevantAttribute, ResourceChange } from "../../plan/index.js";
import { bodyTraversals } from "../../schema/index.js";
import { cached, compareText, formatPath, type PathStep } from "../../values/index.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { instanceKeyOf, outputOf, referenceOf } from "../graph/reference.js";
import type { Walk } from "../walk/walk.js";

/** The resource attributes that feed the changes, through any number of variables, locals, outputs and arguments. */
export function relevantAttributes(
  walk: Walk,
  changes: readonly ResourceChange[],
  outputs: readonly OutputChange[],
): RelevantAttribute[] {
  const tracer = new Tracer(walk);
  for (const { address, action } of changes) {
    const module = action === "no-op" ? undefined : walk.findInstance(address.module);
    if (module) tracer.followResource(module, address.resource.text, undefined);
  }
  for (const { name, action } of outputs) {
    if (action !== "no-op") tracer.follow(walk.root, walk.root.configuration.module.outputs.get(name)?.expression);
  }
  return tracer.finish();
}

class Tracer {
  private readonly queue: [ModuleInstance, Traversal][] = [];
  private readonly seen = new Map<ModuleInstance, Set<Traversal | string>>();
  private readonly found = new Map<string, RelevantAttribute>();

  constructor(private readonly walk: Walk) {}

  follow(module: ModuleInstance | undefined, expression: Expression | undefined): void {
    if (module && expression) this.enqueue(module, traversalsOf(expression));
  }

  /** Follows one argument of a resource block, or all of them. */
  followResource(module: ModuleInstance, name: string, argument: string | undefined): void {
    if (!this.isNew(module, `${name} ${argument}`)) return;
    const node = this.walk.graph.resources.get(within(module.address.path, name));
    if (!node?.binding) return;
    const { block } = node.binding.schema;
    const only = <T>(all: ReadonlyMap<string, T>): Map<string, T> =>
      new Map([...all].filter(([key]) => key === argument));
    const part = argument === undefined ? block : { attributes: only(block.attributes), blocks: only(block.blocks) };
    this.enqueue(module, bodyTraversals(node.resource.body, part));
    if (argument === undefined) this.follow(module, node.resource.repetition?.expression);
  }

  finish(): RelevantAttribute[] {
    for (const [module, traversal] of this.queue) this.visit(module, traversal);
    return [...this.found].sort(([a], [b]) => compareText(a, b)).map(([, attribute]) => attribute);
  }

  private visit(module: ModuleInstance, traversal: Traversal): void {
    const reference = referenceOf(traversal);
    const declarations = module.configuration.module;
    const call = module.parent?.configuration.module.calls.get(module.address.steps.at(-1)?.name ?? "");
    if (reference.kind === "local") this.follow(module, declarations.locals.get(reference.name)?.expression);
    else if (reference.kind === "var") {
      this.follow(module.parent, call?.inputs.get(reference.name));
      this.follow(module.parent, call?.repetition?.expression);
    } else if (reference.kind === "module") {
      const wanted = outputOf(traversal)?.name;
      for (const child of module.calls.get(reference.name)?.all() ?? []) {
        for (const { name, expression } of child.configuration.module.outputs.values())
          if ((wanted ?? name) === name) this.follow(child, expression);
      }
    } else if (reference.kind === "resource") {
      this.visitResource(module, reference.resource.text, traversal.steps.slice(reference.consumed));
    }
  }

  private visitResource(module: ModuleInstance, name: string, steps: readonly Step[]): void {
    const key = instanceKeyOf(steps[0]);
    const path = steps.slice(key === undefined ? 0 : 1).map(pathStepOf);
    const resource = within(module.address.text, name + formatKey(key));
    this.found.set(resource + formatPath(path), { resource, path });
    this.followResource(module, name, path[0]?.kind === "attribute" ? path[0].name : undefined);
  }

  private enqueue(module: ModuleInstance, traversals: readonly Traversal[]): void {
    for (const traversal of traversals) if (this.isNew(module, traversal)) this.queue.push([module, traversal]);
  }

  private isNew(module: ModuleInstance, item: Traversal | string): boolean {
    const seen = cached(this.seen, module, () => new Set());
    return !seen.has(item) && Boolean(seen.add(item));
  }
}

function pathStepOf(step: Step): PathStep {
  return step.kind === "attribute" ? { kind: "attribute", name: step.name } : { kind: "index", key: step.key };
}
