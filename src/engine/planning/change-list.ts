import { randomBytes } from "node:crypto";
import { type BlockAddress, blockOf, compareInstances } from "../../addresses/index.js";
import type { DeferralReason, DeferredChange, Plan, PlanEvent, ResourceChange } from "../../plan/index.js";
import { cached, compareText } from "../../values/index.js";
import { Population } from "../objects/population.js";
import { spreadCreateFirst } from "../ordering/create-before-destroy.js";

interface Settings {
  /** The blocks whose replacements the configuration makes create first. */
  readonly createFirst: ReadonlySet<BlockAddress>;
  /** Some delete could be late, and so make others late. */
  readonly anyLate: boolean;
  readonly allowDeferral: boolean | undefined;
}

/** The resource changes of one plan. It announces each as soon as nothing that the walk may yet find can alter it. */
export class ChangeList {
  /** The changes so far, in the form in which they were added. */
  readonly found = new Population<ResourceChange>();
  private readonly pending = new Map<BlockAddress, Set<string>>();
  private readonly announced: ResourceChange[] = [];
  private readonly held: ResourceChange[] = [];
  private readonly deferred: DeferredChange[] = [];
  private readonly byAddress = new Map<string, ResourceChange>();

  constructor(
    private readonly settings: Settings,
    private readonly emit: (event: PlanEvent) => void,
  ) {}

  /** A replacement is added as `delete-then-create`, and is turned round here if its block creates first. */
  add(change: ResourceChange): void {
    const { createFirst, anyLate, allowDeferral } = this.settings;
    this.note(change);
    if (allowDeferral && change.action === "delete") this.held.push(change);
    else if (!change.deletion || !anyLate) this.announce(change);
    else if (createFirst.has(blockOf(change.address))) this.announce(late(change));
    else this.held.push(change);
  }

  defer(change: ResourceChange, reason: DeferralReason): void {
    this.note(change);
    const ordered = change.deletion && this.settings.createFirst.has(blockOf(change.address)) ? late(change) : change;
    const deferred = { reason, change: { ...ordered, deletion: undefined } };
    this.deferred.push(deferred);
    this.emit({ kind: "deferred-change", deferred });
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

  /** Settles every delete: whether it has to wait for a later round, and otherwise its place in the order. */
  finish(mustWait: (change: ResourceChange) => DeferralReason | undefined): Pick<Plan, "changes" | "deferred"> {
    const held = this.held.splice(0).filter((change) => {
      const reason = change.action === "delete" ? mustWait(change) : undefined;
      if (reason) this.defer(change, reason);
      return !reason;
    });
    const deleting = [...this.announced, ...held].filter(({ deletion }) => deletion);
    const { anyLate, createFirst } = this.settings;
    const lateBlocks = anyLate ? spreadCreateFirst(createFirst, deleting) : undefined;
    for (const change of held) this.announce(lateBlocks?.has(blockOf(change.address)) ? late(change) : change);
    return {
      changes: this.announced.sort(compareChanges),
      deferred: this.deferred.sort((a, b) => compareChanges(a.change, b.change)),
    };
  }

  private note(change: ResourceChange): void {
    const { address, deposedKey, action } = change;
    this.found.add(change);
    if (deposedKey === undefined) this.byAddress.set(address.text, change);
    if (action !== "no-op") cached(this.pending, blockOf(address), () => new Set()).add(address.module.text);
  }

  private announce(change: ResourceChange): void {
    this.announced.push(change);
    this.emit({ kind: "resource-change", change });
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
