import {
  blockOf,
  formatKey,
  type InstanceKey,
  moduleInstance,
  type ResourceInstanceAddress,
  UNKNOWN_KEY,
  within,
} from "../../addresses/index.js";
import type { Repetition } from "../../config/index.js";
import type { Range } from "../../diagnostics/index.js";
import type { CauseKind, ResourceChange } from "../../plan/index.js";
import { keyFits } from "../evaluation/expansion.js";
import type { ModuleInstance } from "../evaluation/module-instance.js";
import { removalOf } from "../refactoring/removals.js";
import type { Walk } from "../walk/walk.js";
import { type Finding, finding } from "./finding.js";
import type { Ledger } from "./ledger.js";
import type { Question } from "./place.js";
import type { References } from "./references.js";

/** One module call on the way to an instance, or its own block. */
interface Level {
  readonly parent: ModuleInstance;
  readonly name: string;
  readonly key: InstanceKey;
  /** Undefined if it is not declared. */
  readonly block: { readonly repetition: Repetition | undefined; readonly range: Range } | undefined;
  /** The module instance, if this is a call that has it. */
  readonly child: ModuleInstance | undefined;
}

/** Explains why an instance is, or is no longer, among those that the configuration declares. */
export class Presence {
  private populated: Set<string> | undefined;

  constructor(
    private readonly walk: Walk,
    private readonly ledger: Ledger,
    private readonly references: References,
  ) {}

  arrival({ address }: ResourceChange): Finding[] {
    const { text } = address;
    const levels = this.levelsOf(address);
    const range = levels.at(-1)?.block?.range;
    if (this.ledger.drift.get(text)?.action === "delete")
      return [finding("drift", text, `${text} was deleted outside`, range)];
    const fresh = levels.filter(({ child }) => !child || !this.hasObjects(child));
    return [
      finding("declared", text, `${text} is declared, and is not in the state`, range),
      ...fresh.flatMap((level) =>
        this.repetition(level, level.key === undefined ? "is true" : `gives ${formatKey(level.key)}`),
      ),
    ];
  }

  departure({ address, deposedKey, action, reason }: ResourceChange): Finding[] {
    const levels = this.levelsOf(address);
    const last = levels.at(-1);
    const say = (kind: CauseKind, sentence: string, range = last?.block?.range): Finding =>
      finding(kind, address.text, sentence, range);
    const removal = removalOf(this.walk.root.configuration, blockOf(address));
    const kept = action === "forget" && !removal ? [say("declared", "its lifecycle sets destroy = false")] : [];
    if (this.ledger.plan.mode === "destroy") return [say("requested", "the plan is to destroy"), ...kept];
    if (deposedKey !== undefined)
      return [say("deposed", "an earlier replacement set this object aside, and did not get to delete it"), ...kept];
    if (removal) {
      const sentence = `a removed block names ${removal.address}${removal.block.destroy ? "" : ", with destroy = false"}`;
      return [say("undeclared", sentence, removal.block.range)];
    }
    if (!last) return kept;
    const { parent, name, key, block } = last;
    const whole = within(parent.address.text, name);
    if (!block) {
      const lack = reason === "delete_because_no_move_target" ? ", where it moves to" : " any more";
      return [say("undeclared", `the configuration does not declare ${whole}${lack}`), ...kept];
    }
    if (keyFits(block.repetition, key))
      return [...this.repetition(last, key === undefined ? "is false" : `no longer gives ${formatKey(key)}`), ...kept];
    const uses =
      block.repetition && block.repetition.kind !== "enabled" ? block.repetition.kind : "neither count nor for_each";
    const instance = key === undefined ? "an instance without a key" : `the key ${formatKey(key)}`;
    const sentence = `${whole} now uses ${uses}, so it cannot have ${instance}`;
    return [say("undeclared", sentence, block.repetition?.expression.range), ...kept];
  }

  /** The `count` or `for_each`, of the block or of a call around it, that is not known yet. */
  undecided(address: ResourceInstanceAddress): Finding[] {
    const isOpen = ({ parent, name, key }: Level): boolean =>
      key === UNKNOWN_KEY || parent.calls.get(name.replace(/^module\./, ""))?.get(UNKNOWN_KEY) !== undefined;
    const levels = this.levelsOf(address);
    const open = levels.filter(isOpen);
    return (open.length > 0 ? open : levels.slice(-1)).flatMap((level) =>
      this.repetition(level, "is not known yet", "unknown"),
    );
  }

  private repetition({ parent, name, block }: Level, says: string, question: Question = "changed"): readonly Finding[] {
    if (!block?.repetition) return [];
    return this.references.repetitionOf(parent, name, block.repetition, says, question).findings;
  }

  /** From the root, as far as the module instances exist. */
  private levelsOf({ module, resource, key }: ResourceInstanceAddress): Level[] {
    const levels: Level[] = [];
    let parent = this.walk.root;
    for (const step of module.steps) {
      const child = parent.calls.get(step.name)?.get(step.key);
      const block = parent.configuration.module.calls.get(step.name);
      levels.push({ parent, name: `module.${step.name}`, key: step.key, block, child });
      if (!child) return levels;
      parent = child;
    }
    const block = parent.configuration.module.resources.get(resource.text);
    return [...levels, { parent, name: resource.text, key, block, child: undefined }];
  }

  private hasObjects({ address }: ModuleInstance): boolean {
    this.populated ??= new Set(
      [...this.ledger.plan.priorState.objects.values()].flatMap(({ address: { module, resource } }) =>
        resource.mode === "managed"
          ? module.steps.map((_, i) => moduleInstance(module.steps.slice(0, i + 1)).text)
          : [],
      ),
    );
    return this.populated.has(address.text);
  }
}
