import type { Range } from "../diagnostics/index.js";
import { functionCallsOf, isIdentifier, traversalsOf } from "../hcl/index.js";
import { EPHEMERAL, isMapping, quoteString, SENSITIVE, sliceGraphemes, type Value } from "../values/index.js";
import type { Draft } from "./draft.js";
import { probeIn, takesSecret } from "./probes.js";
import { argumentsIn } from "./sources/outline.js";
import type { Document } from "./sources/sources.js";

export interface Hint {
  readonly range: Range;
  readonly text: string;
}

const MAX_LENGTH = 60;
/** Their arguments are addresses or settings, and not values. */
const WITHOUT_VALUES = new Set(["terraform", "variable", "moved", "removed", "lifecycle"]);
const ADDRESSES = new Set(["depends_on", "provider", "providers", "to"]);

/** The values of the computed arguments that end between two offsets. One that differs by instance has none. */
export async function valueHints(draft: Draft, document: Document, start: number, end: number): Promise<Hint[]> {
  const { configuration } = document;
  const wanted = document.content.blocks
    .filter(({ range }) => range.start <= end && start <= range.end)
    .flatMap((block) => [...argumentsIn(block)])
    .filter(([{ name, expression, range }, blocks]) => {
      if (range.end < start || end < range.end || blocks.some(({ type }) => WITHOUT_VALUES.has(type))) return false;
      if (ADDRESSES.has(name) && blocks.length === 1 && blocks[0]?.type !== "locals") return false;
      return traversalsOf(expression).length + functionCallsOf(expression).length > 0;
    });
  const probes = wanted.map(([{ expression }, blocks]) => probeIn(blocks[0], configuration, expression));
  const readings = await draft.read(configuration.directory, probes);
  return wanted
    .flatMap(([attribute, blocks], index): Hint | [] => {
      const reading = readings[index];
      if (!reading || reading.varies || reading.value.kind === "unknown") return [];
      const text = takesSecret(attribute, blocks, configuration, draft.schemas) ? HIDDEN : oneLine(reading.value);
      const cut = sliceGraphemes(text, 0, MAX_LENGTH);
      return { range: attribute.expression.range, text: cut === text ? text : `${cut}…` };
    })
    .sort((a, b) => a.range.start - b.range.start);
}

const HIDDEN = "(sensitive value)";
/** More elements than could fit. */
const MAX_ELEMENTS = MAX_LENGTH / 2;

function oneLine(value: Value): string {
  if (value.marks & SENSITIVE) return HIDDEN;
  if (value.marks & EPHEMERAL) return "(ephemeral value)";
  if (isMapping(value)) {
    const pairs = [...value.entries]
      .slice(0, MAX_ELEMENTS)
      .map(([key, each]) => `${isIdentifier(key) ? key : quoteString(key)} = ${oneLine(each)}`);
    return pairs.length === 0 ? "{}" : `{ ${pairs.join(", ")} }`;
  }
  if ("elements" in value) return `[${value.elements.slice(0, MAX_ELEMENTS).map(oneLine).join(", ")}]`;
  if (value.kind === "string") return quoteString(value.value);
  return value.kind === "unknown" ? "(unknown)" : value.kind === "null" ? "null" : String(value.value);
}
