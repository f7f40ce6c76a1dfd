// The limits on what a configuration can cause. Every layer checks some, on its hottest paths, and they never change
// while a daemon lives. So, unlike all else that the engine works with, they belong to the thread and are not passed.

import { LANGUAGE_LIMITS, type LanguageLimitSettings } from "../settings/daemon/language-limits.js";

export { collectGarbage } from "./garbage.js";

export const MEGABYTE = 2 ** 20;

interface Limits extends LanguageLimitSettings {
  /** The cap on the thread's heap. */
  readonly "max-run-memory-mb": number;
}

const defaults = Object.fromEntries(Object.entries(LANGUAGE_LIMITS).map(([name, { initial }]) => [name, initial]));

/** The defaults, until `setLimits` is called. */
export const limits: Limits = { ...(defaults as LanguageLimitSettings), "max-run-memory-mb": Number.POSITIVE_INFINITY };

export function setLimits(settings: Partial<Limits>): void {
  Object.assign(limits, settings);
}

/** Each limit's summary, and a sentence about its value. */
const WORDING = {
  "max-source-mb": ["File too large", "Source text can be at most # MB"],
  "max-nesting": ["Nested too deeply", "Blocks and expressions can be nested at most # levels deep"],
  "max-value-nesting": ["Value nested too deeply", "A value can be nested at most # levels deep"],
  "max-module-depth": ["Modules nested too deeply", "Module calls and embedded stacks can go at most # levels deep"],
  "max-module-calls": ["Too many module calls", "A configuration can reach at most # modules, components and stacks"],
  "max-instances": ["Too many instances", "A run can have at most # instances, in all its blocks and modules"],
  "max-loop-rounds": ["Too many loop rounds", "The loops of one expression or block can make at most # rounds"],
  "max-string-mb": ["String too long", "A string can be at most # MB"],
  "max-value-mb": ["Value too large", "A value can be at most # MB, with each part counted as often as it occurs"],
  "max-run-memory-mb": ["Not enough memory", "A run can use at most # MB, and this would need more"],
  "max-archive-mb": ["Archive too large", "An archive can unpack to at most # MB"],
  "max-archive-entries": ["Archive too large", "An archive can hold at most # files and directories"],
} as const;

type LimitName = keyof typeof WORDING;

/** The diagnostic for going past a limit. It names the limit, its value and its setting. */
export function pastLimit<Range>(
  name: LimitName,
  range: Range,
): { severity: "error"; summary: string; detail: string; range: Range } {
  return { severity: "error", summary: WORDING[name][0], detail: statement(name), range };
}

/** Abandons work that has gone past a limit. Its message is for users. */
export class LimitExceeded extends Error {
  override readonly name = "LimitExceeded";
  readonly limit: LimitName;

  constructor(limit: LimitName) {
    super(statement(limit));
    this.limit = limit;
  }
}

function statement(name: LimitName): string {
  const rule = WORDING[name][1].replace("#", limits[name].toLocaleString("en-US"));
  return `${rule}. The daemon's -${name} sets this limit.`;
}
