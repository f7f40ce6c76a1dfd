import { within } from "../../addresses/index.js";
import type {
  Configuration,
  Local,
  Output,
  StackCall,
  StackProvider,
  StackRemoval,
  Variable,
} from "../../config/index.js";
import type { Range } from "../../diagnostics/index.js";

/** The nodes of one stack: the root, or one that a `stack` or `removed` block embeds. */
export interface StackNodes {
  readonly configuration: Configuration;
  /** Undefined for the root. Every member depends on it. */
  entrance: ExpansionNode | undefined;
  /** What each name leads to, such as `var.zones` or `provider.aws.main`. Outputs are here too. */
  readonly named: Map<string, Node>;
  /** Those of embedded stacks are not among them. */
  readonly members: Node[];
}

/** One for each block, whatever its instances. */
export type Node = Common & Kind;

export type NodeOf<K extends Node["kind"]> = Extract<Node, { readonly kind: K }>;
export type ExpansionNode = Common & Expansion;

interface Common {
  /** Without instance keys, such as `stack.eu.component.app`. */
  readonly address: string;
  readonly range: Range;
  readonly owner: StackNodes;
  dependencies: Node[];
}

/** Decides the instances of an embedded stack, and their inputs. */
interface Expansion {
  readonly kind: "expansion";
  readonly call: StackCall | StackRemoval;
  readonly inner: StackNodes;
}

type Kind =
  | { readonly kind: "variable"; readonly variable: Variable }
  /** A step of its own, so that two variables' rules may refer to each other. */
  | { readonly kind: "validation"; readonly variable: Variable }
  | { readonly kind: "local"; readonly local: Local }
  | { readonly kind: "output"; readonly output: Output }
  | { readonly kind: "provider"; readonly provider: StackProvider }
  | { readonly kind: "component"; readonly call: StackCall }
  /** A `removed` block for a component. That for a stack is an expansion. */
  | { readonly kind: "removal"; readonly call: StackRemoval }
  | Expansion
  /** Follows everything in an embedded stack. */
  | { readonly kind: "completion"; readonly expansion: ExpansionNode };

/** Makes a node, without edges, for every declaration. Each stack comes before those that it embeds. */
export function declareStacks(root: Configuration): [StackNodes, ...StackNodes[]] {
  const stacks: [StackNodes, ...StackNodes[]] = [emptyStack(root)];
  for (const owner of stacks) {
    const { module, stack, path } = owner.configuration;
    const add = <T extends Kind>(name: string, range: Range, kind: T, named = true): Common & T => {
      const node = { address: within(path, name), range, owner, dependencies: [], ...kind };
      owner.members.push(node);
      if (named) owner.named.set(name, node);
      return node;
    };
    const embed = (name: string, call: StackCall): ExpansionNode => {
      const inner = emptyStack(call.configuration);
      stacks.push(inner);
      inner.entrance = add(name, call.range, { kind: "expansion", call, inner }, false);
      return inner.entrance;
    };

    for (const [name, variable] of module.variables) {
      add(`var.${name}`, variable.range, { kind: "variable", variable });
      if (variable.validations.length > 0) add(`var.${name}`, variable.range, { kind: "validation", variable });
    }
    for (const [name, local] of module.locals) add(`local.${name}`, local.range, { kind: "local", local });
    for (const [name, output] of module.outputs) add(`output.${name}`, output.range, { kind: "output", output });
    for (const [name, provider] of stack?.providers ?? [])
      add(`provider.${name}`, provider.range, { kind: "provider", provider });
    for (const [name, call] of stack?.components ?? [])
      add(`component.${name}`, call.range, { kind: "component", call });
    for (const [name, call] of stack?.stacks ?? [])
      add(`stack.${name}`, call.range, { kind: "completion", expansion: embed(`stack.${name}`, call) });
    for (const call of stack?.removed ?? []) {
      if (call.configuration.stack) embed(call.name, call);
      else add(call.name, call.range, { kind: "removal", call }, false);
    }
  }
  return stacks;
}

export function isRemoval(call: StackCall): call is StackRemoval {
  return "from" in call;
}

function emptyStack(configuration: Configuration): StackNodes {
  return { configuration, entrance: undefined, named: new Map(), members: [] };
}

/** Whether a `removed` block embeds this stack, or one that it is in. */
export function isBeingRemoved({ entrance }: StackNodes): boolean {
  return entrance !== undefined && (isRemoval(entrance.call) || isBeingRemoved(entrance.owner));
}
