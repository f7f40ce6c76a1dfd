import type { PlannedChange, PlanSummary } from "../../client/index.js";
import { harmlessLine } from "../../diagnostics/index.js";
import { CommandError } from "../errors.js";
import type { PlanningFlags } from "./flags.js";
import type { PlanListener } from "./plan-listener.js";

/** The two halves of a round. Each gives false or undefined after a failure that it has reported. */
export interface RoundSteps {
  plan(flags: PlanningFlags, listener?: PlanListener): Promise<PlanSummary | undefined>;
  apply(summary: PlanSummary): Promise<boolean>;
  announce(text: string): void;
}

const MOST_LISTED = 20;

/** Plans and applies until nothing is deferred. A round that defers just what an earlier one did has got nowhere. */
export async function converge(flags: PlanningFlags, steps: RoundSteps): Promise<boolean> {
  const isPartial = flags.target.length + flags.exclude.length > 0;
  const seen = new Set<string>();
  let { replace } = flags;
  for (let number = 1; ; number++) {
    if (number > 1) steps.announce(`Round ${number}: planning what was deferred.`);
    const round = new Round();
    const summary = await steps.plan({ ...flags, replace, "allow-deferral": true }, round);
    if (!summary) return false;
    if (summary.complete || (isPartial && round.deferred.length === 0)) return steps.apply(summary);

    const outlook = round.deferred.sort().join("\n");
    if (!summary.applyable || seen.has(outlook)) throw stuck(number, round.deferred);
    seen.add(outlook);
    if (!(await steps.apply(summary))) return false;
    replace = replace.filter((address) => !round.planned.has(address));
  }
}

class Round implements PlanListener {
  readonly generateConfig = false;
  readonly planned = new Set<string | undefined>();
  /** Each address with its reason. */
  readonly deferred: string[] = [];

  hear({ description }: PlannedChange): void {
    if (description.case === "resource") this.planned.add(description.value.address?.text);
    if (description.case !== "deferred") return;
    this.deferred.push(`${description.value.change?.address?.text} (${description.value.reason})`);
  }
}

function stuck(round: number, deferred: readonly string[]): CommandError {
  const lines = deferred.slice(0, MOST_LISTED).map((line) => `\n  ${harmlessLine(line)}`);
  const rest = deferred.length > MOST_LISTED ? `\n  and ${deferred.length - MOST_LISTED} more` : "";
  return new CommandError(
    "The rounds make no progress",
    `Round ${round} would leave the same things unknown, so it was not applied. They wait for a value that every plan ` +
      `leaves unknown, such as that of uuid() or timestamp(), or for something that a provider needs.${lines.join("")}${rest}`,
  );
}
