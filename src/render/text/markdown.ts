import type { Plan } from "../../plan/index.js";
import { MARKDOWN_PEN } from "./pen.js";
import { planRemarks, TITLES } from "./plan-prose.js";
import { type PlanSections, planSections, planSummary } from "./plan-sections.js";

export interface MarkdownOptions {
  /** Entries are left out, with a note, to keep within this many characters. The summary always stays. */
  readonly maxLength?: number | undefined;
}

/** The order in which sections are shown, and in which they claim room. */
const ORDER: readonly (keyof PlanSections)[] = ["components", "changes", "inputs", "outputs", "drift", "deferred"];

/** Sections whose entries need no blank line between them. */
const COMPACT: readonly (keyof PlanSections)[] = ["components", "inputs", "outputs"];

/** The plan as a pull-request comment. Users' text appears only inside code fences that it cannot close. */
export function renderPlanMarkdown(plan: Plan, { maxLength = Number.POSITIVE_INFINITY }: MarkdownOptions = {}): string {
  const sections = planSections(plan, MARKDOWN_PEN);
  const paragraphs = [
    ...(sections.changes.length > 0 ? [`**Plan:** ${planSummary(plan)}`] : []),
    ...planRemarks(plan, sections).map(([lead, rest]) => `**${lead}** ${rest}`),
  ];
  const total = ORDER.reduce((sum, name) => sum + sections[name].length, 0);
  let room = maxLength - `${[...paragraphs, omissionNote(total, total)].join("\n\n")}\n`.length;
  let shown = 0;
  for (const name of ORDER) {
    const separator = COMPACT.includes(name) ? "\n" : "\n\n";
    const frame = (fence: string, body: string): string =>
      `<details><summary>${TITLES[name]} (${sections[name].length})</summary>\n\n` +
      `${fence}diff\n${body}\n${fence}\n\n</details>`;
    const { entries, fence } = fitting(sections[name], room - frame("", "").length);
    if (entries.length === 0) continue;
    const section = frame(fence, entries.join(separator));
    paragraphs.push(section);
    room -= section.length + 2;
    shown += entries.length;
  }
  if (shown < total) paragraphs.push(omissionNote(total - shown, total));
  return `${paragraphs.join("\n\n")}\n`;
}

function omissionNote(omitted: number, total: number): string {
  return `**Not shown, for lack of room:** ${omitted} of ${total} entries.`;
}

/** The entries that fit, with a fence longer than any run of backticks in them. One too large is passed over. */
function fitting(all: readonly string[], room: number): { entries: string[]; fence: string } {
  const entries: string[] = [];
  let [used, fenceLength] = [0, 3];
  for (const entry of all) {
    const needed = Math.max(fenceLength, fenceLengthFor(entry));
    if (used + entry.length + 2 + 2 * needed > room) continue;
    entries.push(entry);
    used += entry.length + 2;
    fenceLength = needed;
  }
  return { entries, fence: "`".repeat(fenceLength) };
}

/** Text as a Markdown code block, in a fence that the text cannot close. */
export function codeBlock(text: string): string {
  const fence = "`".repeat(fenceLengthFor(text));
  return `${fence}\n${text.trimEnd()}\n${fence}\n`;
}

function fenceLengthFor(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((length, run) => Math.max(length, run.length + 1), 3);
}
