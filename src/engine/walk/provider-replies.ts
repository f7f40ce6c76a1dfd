import type { Diagnostic, Range } from "../../diagnostics/index.js";
import type { Body } from "../../hcl/index.js";
import type { Reply } from "../../providers/index.js";
import { type BlockSchema, rangeAtPath } from "../../schema/index.js";
import { isMapping, isSequence, type Value } from "../../values/index.js";

/** The block that a provider call was about. */
export interface Origin {
  readonly range: Range | undefined;
  readonly body: Body | undefined;
  readonly block: BlockSchema;
}

/** Replacing shorter text would garble more than it hides. */
const SHORTEST_SECRET = 4;

/** Points a provider's diagnostics at the configuration. Providers quote what they were `given`, secrets included. */
export function diagnosticsOf(reply: Reply, origin: Origin, given: readonly (Value | undefined)[]): Diagnostic[] {
  if (reply.diagnostics.length === 0) return [];
  const secrets = given.flatMap((value) => (value ? secretsIn(value, false) : [])).sort((a, b) => b.length - a.length);
  const redact = (text: string): string =>
    secrets.reduce((rest, secret) => rest.replaceAll(secret, "(sensitive value)"), text);
  return reply.diagnostics.map(({ severity, summary, detail, path }) => ({
    severity,
    summary: redact(summary),
    detail: redact(detail),
    range: path?.length && origin.body ? rangeAtPath(origin.body, origin.block, path) : origin.range,
  }));
}

function secretsIn(value: Value, insideSecret: boolean): string[] {
  const secret = insideSecret || value.marks !== 0;
  if (!secret && value.deepMarks === 0) return [];
  if (isSequence(value)) return value.elements.flatMap((element) => secretsIn(element, secret));
  if (isMapping(value)) return [...value.entries.values()].flatMap((element) => secretsIn(element, secret));
  const text = value.kind === "string" || value.kind === "number" ? value.value.toString() : "";
  return text.length < SHORTEST_SECRET ? [] : [text, JSON.stringify(text).slice(1, -1)];
}
