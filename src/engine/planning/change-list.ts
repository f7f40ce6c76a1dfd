import { randomBytes } from "node:crypto";
import { type BlockAddress, blockOf, compareInstances } from "../../addresses/index.js";
import type { ResourceChange } from "../../plan/index.js";
import { compareText } from "../../values/index.js";
import { entryOf } from "../graph/entry-of.js";
import type { Graph } from "../graph/nodes.js";
import { Population } from "../objects/population.js";
import { spreadCreateFirst } from "../ordering/create-before-destroy.js";

/** The resource changes of one plan. It announces each as soon as nothing that the walk may yet find can alter it. */
export class ChangeList {
  /** The changes so far, in the form in which they were added. */
  readonly found = new Population<ResourceChange>();
  private readonly pending = new Map<BlockAddress, Set<string>>();
  private readonly announced: ResourceChange[] = [];
  private readonly held: ResourceChange[] = [];
  private readonly byAddress = new Map<string, ResourceChange>();

  /** `anyLate` says whether some delete could be late, and so make others late. */
  constructor(
    private readonly graph: Graph,
    private readonly createFirst: ReadonlySet<BlockAddress>,
    private readonly anyLate: boolean,
    private readonly send: (change: ResourceChange) => void,
  ) {}

  /** A replacement is added as `delete-then-create`, and is turned round here if its block creates first. */
  add(change: ResourceChange): void {
    const block = blockOf(change.address);
    this.found.add(change);
    if (change.deposedKey === undefined) this.byAddress.set(change.address.text, change);
    if (change.action !== "no-op") entryOf(this.pending, block, () => new Set()).add(change.address.module.text);
    if (!change.deletion || !this.anyLate) this.announce(change);
    else if (this.createFirst.has(block)) this.announce(late(change));
    else this.held.push(change);
  }

  /** The change to an instance's current object. */
  at(address: string): ResourceChange | undefined {
    return this.byAddress.get(address);
  }

  /** Whether a block is to change: in one module instance, or in any. */
  isPending(block: BlockAddress, module: string | undefined): boolean {
    const modules = this.pending.get(block);
    return modules !== undefined && (module === undefined || modules.has(module));
  }

  /** Settles the order of every delete, and returns all changes. */
  finish(): ResourceChange[] {
    const deleting = [...this.announced, ...this.held].filter(({ deletion }) => deletion);
    const createFirst = this.anyLate ? spreadCreateFirst(this.graph, this.createFirst, deleting) : this.createFirst;
    for (const change of this.held.splice(0))
      this.announce(createFirst.has(blockOf(change.address)) ? late(change) : change);
    return this.announced.sort(compareChanges);
  }

  private announce(change: ResourceChange): void {
    this.announced.push(change);
    this.send(change);
  }
}

export function compareChanges(a: ResourceChange, b: ResourceChange): number {
  return compareInstances(a.address, b.address) || compareText(a.deposedKey ?? "", b.deposedKey ?? "");
}

function late(change: ResourceChange): ResourceChange {
  const deletion = { dependencies: change.deletion?.dependencies ?? [], createBeforeDestroy: true };
  if (change.action !== "delete-then-create") return { ...change, deletion };
  return {
    ...change,
    action: "create-then-delete",
    deletion: { ...deletion, deposeAs: randomBytes(4).toString("hex") },
  };
}
