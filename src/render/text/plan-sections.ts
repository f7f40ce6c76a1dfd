import { harmlessLine } from "../../diagnostics/index.js";
import type { ComponentChange, OutputChange, Plan, ResourceChange } from "../../plan/index.js";
import { goQuote, type Path } from "../../values/index.js";
import { countChanges, isReported } from "../counts.js";
import { diffObject, diffOutput } from "../diff/object-diff.js";
import type { Diff } from "../diff/tree.js";
import { hideEchoedSecrets } from "../echoed-secrets.js";
import { type Located, schemaOf } from "../objects.js";
import { changeCaption, deferralCaption, driftCaption } from "./captions.js";
import { attributeName, columnFor } from "./literals.js";
import type { Pen } from "./pen.js";
import { printDiff } from "./print-diff.js";

/** The diffs of a plan, one entry for each object or output, for a view to put its own prose around. */
export interface PlanSections {
  readonly drift: readonly string[];
  readonly deferred: readonly string[];
  readonly changes: readonly string[];
  readonly outputs: readonly string[];
  /** These two are empty but for a stack. */
  readonly components: readonly string[];
  readonly inputs: readonly string[];
}

export function planSections(plan: Plan, pen: Pen): PlanSections {
  const entry = (caption: string, change: ResourceChange): string =>
    printEntry(caption, change, diffChange(change, plan), pen);
  const changes = plan.changes.filter(isShown).map((change) => entry(changeCaption(change, pen.paint), change));
  const deferred = plan.deferred.map(({ change, reason }) => entry(deferralCaption(change, reason, pen.paint), change));
  const outputs = valueEntries(plan.outputs, pen);
  const components = plan.stack?.components.flatMap((change) => componentEntry(change, pen) ?? []) ?? [];
  const inputs = valueEntries(plan.stack?.inputs ?? [], pen);
  // Drift explains changes. Where there are none, it matters only to a plan whose purpose it is.
  const showsDrift = plan.mode === "refresh-only" || changes.length > 0 || outputs.length > 0;
  return { drift: showsDrift ? driftEntries(plan, pen) : [], deferred, changes, outputs, components, inputs };
}

export function isShown(change: ResourceChange): boolean {
  return isReported(change) && (change.action !== "no-op" || Boolean(change.previousAddress ?? change.importing));
}

/** What follows `Plan:`. */
export function planSummary(plan: Plan): string {
  const counts = countChanges(plan);
  const imports = counts.import > 0 ? `${counts.import} to import, ` : "";
  return `${imports}${counts.add} to add, ${counts.change} to change, ${counts.remove} to destroy.`;
}

function diffChange(change: ResourceChange, plan: Plan, relevantPaths?: readonly Path[]): Diff {
  // Forgetting leaves the object as it is.
  const remains = change.action === "forget" ? change.before : change.after;
  const [before, after] = hideEchoedSecrets(change, change.before, remains);
  const { block } = schemaOf(change, plan.schemas);
  return diffObject(before, after, block, { replacePaths: change.replacePaths, relevantPaths });
}

function driftEntries(plan: Plan, pen: Pen): string[] {
  const entry = (change: ResourceChange, diff: Diff): string =>
    printEntry(driftCaption(change, pen.paint), change, diff, pen);
  if (plan.mode === "refresh-only") return plan.drift.map((change) => entry(change, diffChange(change, plan)));

  const relevant = new Map<string, Path[]>();
  for (const { resource, path } of plan.relevantAttributes) {
    const paths = relevant.get(resource);
    if (paths) paths.push(path);
    else relevant.set(resource, [path]);
  }
  return plan.drift.flatMap((change) => {
    const paths = relevant.get(change.address.text);
    const diff = paths && diffChange(change, plan, paths);
    return diff && diff.edit !== "keep" ? [entry(change, diff)] : [];
  });
}

function printEntry(caption: string, change: ResourceChange, diff: Diff, pen: Pen): string {
  const body = printDiff(diff, { pen, margin: "", showAll: change.importing !== undefined, spellNull: true });
  // Joining makes one flat string. Concatenating would keep every fragment alive until the whole plan is printed.
  return [caption, `${pen.actionStart(change.action)}${blockHeader(change)} ${body}`].join("\n");
}

export function blockHeader({ address: { resource } }: Located): string {
  const keyword = resource.mode === "managed" ? "resource" : resource.mode;
  return `${keyword} ${goQuote(resource.type)} ${goQuote(resource.name)}`;
}

function componentEntry({ address, action, deferred, complete }: ComponentChange, pen: Pen): string | undefined {
  if (action === "no-op" && complete) return undefined;
  const note = deferred ? " (deferred)" : complete ? "" : " (has deferred changes)";
  return `${pen.actionStart(action)}${harmlessLine(address.text)}${note}`;
}

function valueEntries(outputs: readonly OutputChange[], pen: Pen): string[] {
  const pad = columnFor(outputs.map(({ name }) => attributeName(name)));
  const place = { pen, margin: "", showAll: false, spellNull: true };
  return outputs.flatMap(({ name, action, before, after, sensitive }) => {
    const diff = action === "no-op" ? undefined : diffOutput(before, after, sensitive);
    if (!diff || diff.edit === "keep") return [];
    return [`${pen.lineStart("", diff.edit)}${pad(attributeName(name))} = ${printDiff(diff, place)}`];
  });
}
