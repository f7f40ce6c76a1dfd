import type { DiffWorkspaceVersionsResponse, ObjectDifference, Output } from "../../client/index.js";
import { harmlessLine } from "../../diagnostics/index.js";

/** One thing that two versions do not hold alike, as -json prints it. */
export interface Difference {
  readonly change: "added" | "changed" | "removed";
  /** An output's is `output.NAME`. */
  readonly address: string;
  readonly deposed?: string | undefined;
  readonly attributes?: readonly string[] | undefined;
  /** Whether it now is, if that has changed. */
  readonly tainted?: boolean | undefined;
  /** An output's values as JSON text, unless they are sensitive. */
  readonly before?: string | undefined;
  readonly after?: string | undefined;
}

const SIGNS = { added: "+", changed: "~", removed: "-" } as const;

export function differencesIn({ objects, outputs }: DiffWorkspaceVersionsResponse): Difference[] {
  const shown = (output: Output | undefined): string | undefined =>
    output?.sensitive ? undefined : output?.value?.json;
  const ofOutputs = outputs.map(({ before, after }) => ({
    change: changeOf(before, after),
    address: `output.${(after ?? before)?.name}`,
    before: shown(before),
    after: shown(after),
  }));
  return [...objects.map(objectDifference), ...ofOutputs];
}

export function differenceLine({ change, address, deposed, attributes = [], tainted, ...values }: Difference): string {
  const notes = [...attributes];
  if (tainted !== undefined) notes.push(tainted ? "now tainted" : "no longer tainted");
  const sides = { added: [values.after], changed: [values.before, values.after], removed: [values.before] }[change];
  if (sides.some(Boolean)) notes.push(sides.map((side) => side ?? "(sensitive)").join(" -> "));
  const subject = deposed ? `${address} (deposed object ${deposed})` : address;
  return harmlessLine(`  ${SIGNS[change]} ${subject}${notes.length > 0 ? `: ${notes.join(", ")}` : ""}`);
}

function objectDifference({ before, after, attributes }: ObjectDifference): Difference {
  const { text = "", deposedKey } = (after ?? before)?.address ?? {};
  const difference = { change: changeOf(before, after), address: text, deposed: deposedKey || undefined };
  if (!before || !after) return difference;
  return { ...difference, attributes, tainted: before.tainted === after.tainted ? undefined : after.tainted };
}

function changeOf(before: unknown, after: unknown): Difference["change"] {
  if (before && after) return "changed";
  return after ? "added" : "removed";
}
