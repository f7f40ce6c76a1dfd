/** A wildcard, a class, a list of alternatives, an escape or a character. */
const ELEMENT = /\[((?:\\.|[^\]\\])*)\]|\{((?:\\.|[^}\\])*)\}|\\(.)|./suy;
const RANGE = /(\\.|[^\\-])(?:-(\\.|[^\\-]))?/gsuy;
const ALTERNATIVE = /(?:\\.|[^,\\])*,/gsu;

/** Matching recurses once for each `*` and `{`. */
export const MAX_PATTERN_LENGTH = 2048;

type Outcome = boolean | "malformed";

/**
 * Matches one name against `*`, `?`, `[a-z]`, `[^a-z]`, `{a,b}` and `\`. As in Terraform, a malformed part counts only
 * if matching gets to it before any `*`, and once the name is used up, only stars may be left of the pattern.
 */
export function matchName(pattern: string, name: string): Outcome {
  const characters = Array.from(name);
  // Without this, patterns with many stars take exponential time.
  const outcomes = new Map<string, Outcome>();

  const remembered = (rest: string, at: number): Outcome => {
    const key = `${at} ${rest}`;
    const outcome = outcomes.get(key) ?? match(rest, at);
    outcomes.set(key, outcome);
    return outcome;
  };

  const match = (whole: string, start: number): Outcome => {
    let rest = whole;
    for (let at = start; at < characters.length; at++) {
      ELEMENT.lastIndex = 0;
      const [element, set, alternatives, escaped] = ELEMENT.exec(rest) ?? [];
      if (element === undefined) return false;
      rest = rest.slice(element.length);
      if (element === "*") {
        if (rest === "") return true;
        for (let next = at; next < characters.length; next++) if (remembered(rest, next) === true) return true;
        return false;
      }
      if (alternatives !== undefined) {
        for (const alternative of `${alternatives},`.match(ALTERNATIVE) ?? []) {
          const outcome = remembered(alternative.slice(0, -1) + rest, at);
          if (outcome) return outcome;
        }
        return false;
      }
      if (element === "[" || element === "{" || element === "\\") return "malformed";
      const character = characters[at] ?? "";
      const outcome = set === undefined ? element === "?" || (escaped ?? element) === character : inSet(set, character);
      if (outcome !== true) return outcome;
    }
    return rest === "" || rest === "*" || rest === "**";
  };

  return match(pattern, 0);
}

function inSet(set: string, character: string): Outcome {
  const negated = set.startsWith("^");
  const written = negated ? set.slice(1) : set;
  const ranges = [...written.matchAll(RANGE)];
  if (set === "" || ranges.map(([range]) => range).join("") !== written) return "malformed";
  const point = character.codePointAt(0) ?? 0;
  return negated !== ranges.some(([, low = "", high = low]) => pointOf(low) <= point && point <= pointOf(high));
}

function pointOf(written: string): number {
  return written.codePointAt(written.startsWith("\\") ? 1 : 0) ?? 0;
}
