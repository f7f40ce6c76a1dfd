import { CommandError } from "../errors.js";

/** What decides the meaning of a configuration, and the tokens of its registries. Every daemon takes these. */
const ALWAYS_SENT = ["TF_VAR_*", "TF_WORKSPACE", "TF_TOKEN_*", "FURROW_DEFAULT_REGISTRY"];

/** The variables that go to a remote daemon. Cloud credentials are among them only if FURROW_SEND_ENV names them. */
export function sentVariables(all: Readonly<Record<string, string>>): Record<string, string> {
  const named = all.FURROW_SEND_ENV?.split(/[\s,]+/).filter(Boolean) ?? [];
  if (!named.every((name) => /^[\w.-]+\*?$/.test(name))) {
    // Not quoted, in case it is NAME=VALUE.
    const detail = 'It takes names with commas between them. A name may end in "*", as in AWS_*.';
    throw new CommandError("Cannot read FURROW_SEND_ENV", detail);
  }
  const patterns = [...ALWAYS_SENT, ...named];
  const isSent = (name: string): boolean =>
    patterns.some((pattern) => (pattern.endsWith("*") ? name.startsWith(pattern.slice(0, -1)) : name === pattern));
  return Object.fromEntries(Object.entries(all).filter(([name]) => isSent(name)));
}
