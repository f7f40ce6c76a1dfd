import type { StackCall } from "../../config/index.js";
import { type Diagnostics, didYouMean, error } from "../../diagnostics/index.js";
import { outputOf } from "../../engine/index.js";
import type { Traversal } from "../../hcl/index.js";
import type { Node, StackNodes } from "./nodes.js";

/** How many steps after each first word belong to the name. */
const NAME_STEPS = new Map([
  ...["var", "local", "component", "stack", "each", "terraform"].map((root) => [root, 1] as const),
  ["provider", 2],
]);

const BUILT_IN_NAMES = ["each.key", "each.value", "terraform.applying"];

/** The start of a traversal, such as `provider.aws.main`. Undefined if that is no name of a stack's. */
export function nameOf({ root, steps }: Traversal): { readonly text: string; readonly consumed: number } | undefined {
  const consumed = NAME_STEPS.get(root) ?? 0;
  const names = steps.slice(0, consumed).flatMap((step) => (step.kind === "attribute" ? step.name : []));
  return consumed > 0 && names.length === consumed ? { text: [root, ...names].join("."), consumed } : undefined;
}

/** The node that a reference waits for, if any. A mistake is reported. `repeated` says whether `each` is set there. */
export function targetOf(
  traversal: Traversal,
  stack: StackNodes,
  repeated: boolean,
  diagnostics: Diagnostics,
): Node | undefined {
  const refuse = (summary: string, detail: string): undefined =>
    void diagnostics.push(error(summary, detail, traversal.range));
  const name = nameOf(traversal)?.text;
  if (name === undefined) {
    const detail =
      "In a stack, a reference starts with var.NAME, local.NAME, component.NAME, stack.NAME or provider.TYPE.NAME.";
    return refuse("Not a name in a stack", detail);
  }
  if (BUILT_IN_NAMES.includes(name)) {
    const misplaced = traversal.root === "each" && !repeated;
    return misplaced ? refuse("No for_each here", `${name} is set only inside a block with for_each.`) : undefined;
  }
  const node = stack.named.get(name);
  if (!node) {
    const hint = didYouMean(name, [...stack.named.keys(), ...BUILT_IN_NAMES]);
    return refuse("Undeclared name", `This stack has no ${name}.${hint}`);
  }

  const call = node.kind === "component" ? node.call : node.kind === "completion" ? node.expansion.call : undefined;
  const output = call && outputNamed(traversal, call);
  if (!call || output === undefined) return node;
  const { outputs } = call.configuration.module;
  if (!outputs.has(output))
    return refuse("No such output", `${name} has no output "${output}".${didYouMean(output, outputs.keys())}`);
  return node.kind === "completion" ? node.expansion.inner.named.get(`output.${output}`) : node;
}

/** With `for_each`, the step after the block's name is a key, however it is written. */
function outputNamed(traversal: Traversal, { repetition }: StackCall): string | undefined {
  const output = outputOf(traversal);
  return output?.consumed === (repetition ? 3 : 2) ? output.name : undefined;
}
