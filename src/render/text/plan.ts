import { wrapText } from "../../diagnostics/index.js";
import type { Action, Plan } from "../../plan/index.js";
import type { TextOptions } from "./options.js";
import { type Pen, planPen } from "./pen.js";
import { planRemarks, TITLES } from "./plan-prose.js";
import { isShown, planSections, planSummary } from "./plan-sections.js";

/** The plan as `plan` and `show` print it. It ends with a newline, and has no blank line before or after. */
export function renderPlan(plan: Plan, options: TextOptions): string {
  const pen = planPen(options.color);
  const { paint } = pen;
  const sections = planSections(plan, pen);
  const { drift, deferred, changes, outputs, components, inputs } = sections;
  const title = (text: string): string => paint("bold", `${text}:`);

  const paragraphs: string[] = [];
  if (drift.length > 0) paragraphs.push(title(TITLES.drift), drift.join("\n\n"));
  if (deferred.length > 0) paragraphs.push(title(TITLES.deferred), deferred.join("\n\n"));
  if (components.length > 0) paragraphs.push(`${title(TITLES.components)}\n${components.join("\n")}`);
  if (changes.length > 0) {
    const heading = `${paint("bold", TITLES.changes)}${legend(plan, pen)}:`;
    paragraphs.push(heading, changes.join("\n\n"), `${title("Plan")} ${planSummary(plan)}`);
  }
  if (inputs.length > 0) paragraphs.push(`${title(TITLES.inputs)}\n${inputs.join("\n")}`);
  if (outputs.length > 0) paragraphs.push(`${title(TITLES.outputs)}\n${outputs.join("\n")}`);
  for (const [lead, rest] of planRemarks(plan, sections)) {
    const wrapped = wrapText(`${lead} ${rest}`, options.width).join("\n");
    paragraphs.push(paint("bold", wrapped.slice(0, lead.length)) + wrapped.slice(lead.length));
  }
  return `${paragraphs.join("\n\n")}\n`;
}

const MEANINGS: readonly (readonly [Action, string])[] = [
  ["create", "create"],
  ["update", "update"],
  ["delete", "destroy"],
  ["delete-then-create", "destroy then create"],
  ["create-then-delete", "create then destroy"],
  ["create-then-forget", "create then forget"],
  ["forget", "forget"],
  ["read", "read"],
];

function legend({ changes }: Plan, pen: Pen): string {
  const used = new Set(changes.filter(isShown).map(({ action }) => action));
  const entries = MEANINGS.filter(([action]) => used.has(action)).map(
    ([action, meaning]) => `${pen.actionStart(action).trimStart()}${meaning}`,
  );
  return entries.length === 0 ? "" : ` (${entries.join(", ")})`;
}
