import type { Range } from "../../diagnostics/index.js";
import type { CauseKind, Statement } from "../../plan/index.js";

/** A cause whose own causes are worked out only if there is room for them. */
export interface Finding extends Statement {
  /** Findings with one key are the same cause. */
  readonly key: string;
  /** The search stopped here, short of a root cause. */
  readonly cut?: boolean;
  because(): readonly Finding[];
}

/** `variant` tells apart findings that read the same and have different causes. */
export function finding(
  kind: CauseKind,
  subject: string,
  sentence: string,
  range: Range | undefined,
  because: () => readonly Finding[] = () => [],
  variant = "",
): Finding {
  const key = JSON.stringify([kind, sentence, range?.file.name, range?.start, variant]);
  return { kind, subject, sentence, range, because, key };
}

/**
 * A plan does not hold the earlier configuration or variables, so only some sources of a value can be shown to have
 * changed. Of an expression's sources, those with the best evidence are its causes.
 */
export const Evidence = {
  /** Text, or a value that is known to be as it was: to blame only if nothing else is. */
  written: 0,
  /** Given from outside, with nothing to compare it to. */
  given: 1,
  /** It differs, or is unknown. */
  seen: 2,
} as const;

export interface Lead {
  readonly evidence: (typeof Evidence)[keyof typeof Evidence];
  readonly findings: readonly Finding[];
}

export const NO_LEAD: Lead = { evidence: Evidence.written, findings: [] };

export function lead(evidence: Lead["evidence"], one: Finding): Lead {
  return { evidence, findings: [one] };
}

export function strongest(leads: readonly Lead[]): Lead {
  const evidence = leads.reduce((best, next) => (next.evidence > best.evidence ? next : best), NO_LEAD).evidence;
  return { evidence, findings: distinct(leads.flatMap((one) => (one.evidence === evidence ? one.findings : []))) };
}

/** Puts a step, such as a local value, in front of what was found behind it. */
export function through(inner: Lead, step: (because: () => readonly Finding[]) => Finding): Lead {
  const because = (): readonly Finding[] => inner.findings;
  return inner.findings.length === 0 ? NO_LEAD : lead(inner.evidence, step(because));
}

export function distinct(findings: readonly Finding[]): Finding[] {
  return [...new Map(findings.map((one) => [one.key, one])).values()];
}
