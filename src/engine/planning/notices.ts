import { objectKey, type ResourceInstanceAddress, targetContains } from "../../addresses/index.js";
import { type Diagnostics, error, warning } from "../../diagnostics/index.js";
import type { ResourceChange } from "../../plan/index.js";
import type { PlanOptions } from "../context.js";
import { isTargeted } from "../graph/selection.js";
import type { Moves } from "../refactoring/moves.js";

export function optionProblems(options: PlanOptions): Diagnostics {
  const { mode, refresh, replace, targets, excludes } = options;
  const conflicts = [
    mode === "refresh-only" && !refresh && "A refresh-only plan does nothing but refresh, so refresh cannot be off.",
    mode !== "normal" && replace.length > 0 && "Only a normal plan can replace objects.",
    replace.some(({ resource }) => resource.mode !== "managed") && "Only a managed resource can be replaced.",
    targets.length > 0 && excludes.length > 0 && "Name either what to target or what to exclude, not both.",
  ];
  const problems = conflicts.flatMap((detail) => (detail ? error("Options conflict", detail) : []));
  if (!isTargeted(options)) return problems;
  const detail =
    "It covers only some of the configuration, so other changes may remain. A plan of everything will show them.";
  return [...problems, warning("This plan is partial", detail)];
}

/** A move always takes place, so a partial plan has to cover both of its ends. */
export function untargetedMoves({ targets, excludes }: PlanOptions, { objects, origins }: Moves): Diagnostics {
  const isLeftOut = (address: ResourceInstanceAddress): boolean =>
    targets.length > 0
      ? !targets.some((target) => targetContains(target, address))
      : excludes.some((target) => targetContains(target, address));
  const ends = objects.flatMap(({ address }) => {
    const origin = origins.get(address.text);
    return origin ? [origin, address] : [];
  });
  const missing = new Set(ends.filter(isLeftOut).map(({ text }) => `  ${text}`));
  if (missing.size === 0) return [];
  const detail = `Objects are moving from or to these addresses, so the plan has to include them:\n${[...missing].join("\n")}`;
  return [error("A partial plan leaves out a move", detail)];
}

export function forgettingNotice(changes: readonly ResourceChange[]): Diagnostics {
  const forgotten = changes.filter(({ action }) => action === "forget" || action === "create-then-forget");
  if (forgotten.length === 0) return [];
  const lines = forgotten.map(({ address, deposedKey }) => `  ${objectKey(address, deposedKey)}`);
  return [
    warning(
      "Objects will be left behind",
      `These go on existing, but leave the state. Only an import brings them back:\n${lines.join("\n")}`,
    ),
  ];
}
