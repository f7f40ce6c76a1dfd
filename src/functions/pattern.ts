import { createRequire } from "node:module";
import type * as Re2 from "re2js";
import { FunctionError } from "../hcl/index.js";
import { checkElementCount, quoteString } from "../values/index.js";
import { cachedByText } from "./text-cache.js";

/** A regular expression in RE2 syntax. One search takes time in proportion to the text. */
export interface Pattern {
  /** For each group, in order. Undefined for a group without a name; names may repeat. */
  readonly groupNames: readonly (string | undefined)[];
  firstMatch(text: string): Match | undefined;
  /** They do not overlap, and an empty match never directly follows another match. */
  allMatches(text: string): Match[];
}

export interface Match {
  readonly start: number;
  readonly end: number;
  /** The whole match and then each group, which is null if it took no part. */
  readonly groups: readonly (string | null)[];
}

/** Throws a `FunctionError` for a pattern with a mistake. */
export const compilePattern: (source: string) => Pattern = cachedByText((source) => {
  checkClassNames(source);
  const groupNames: (string | undefined)[] = [];
  // re2js refuses a name that repeats, so it is given numbers as names.
  const numbered = source.replace(GROUP_OR_LITERAL, (token: string, name: string | undefined) => {
    if (!token.startsWith("(")) return token;
    groupNames.push(name);
    return name === undefined ? token : `(?P<${groupNames.length}>`;
  });
  const compiled = compile(numbered);
  return {
    groupNames,
    firstMatch: (text) => nextMatch(compiled.matcher(text)),
    allMatches(text) {
      const matcher = compiled.matcher(text);
      const matches: Match[] = [];
      for (let match = nextMatch(matcher); match; match = nextMatch(matcher)) {
        if (match.end !== matches.at(-1)?.end) checkElementCount(matches.push(match));
      }
      return matches;
    },
  };
});

/** The start of a group, or else something inside which a parenthesis starts none: a quotation, escape or class. */
const GROUP_OR_LITERAL = /\(\?P?<(\w+)>|\((?!\?)|\\Q.*?(?:\\E|$)|\\.|\[\^?\]?(?:\[:\^?[a-z]+:\]|\\.|[^\]])*/gs;

const CLASS_NAME_OR_LITERAL = /\\[pP]\{\^?(\w+)\}|\\Q.*?(?:\\E|$)|\\./gs;

/** What re2js takes after `\p` besides Terraform's categories and scripts. */
const FOREIGN_CLASSES: ReadonlySet<string> = new Set(
  `Alphabetic Ascii ASCII_Hex_Digit Assigned Cn Dash Emoji Emoji_Component Emoji_Modifier Emoji_Modifier_Base
  Emoji_Presentation Extended_Pictographic Hex_Digit Lc LC Lowercase Math Quotation_Mark Terminal_Punctuation Unknown
  Uppercase White_Space`.split(/\s+/),
);

function checkClassNames(source: string): void {
  for (const [token, name = ""] of source.matchAll(CLASS_NAME_OR_LITERAL)) {
    if (FOREIGN_CLASSES.has(name)) throw mistake(token, "expected a Unicode category or script, such as Lu or Greek");
  }
}

let library: typeof Re2 | undefined;

function compile(source: string): Re2.RE2JS {
  const re2: typeof Re2 = library ?? createRequire(import.meta.url)("re2js");
  library = re2;
  try {
    return re2.RE2JS.compile(source);
  } catch (thrown) {
    if (!(thrown instanceof re2.RE2JSSyntaxException)) throw thrown;
    throw mistake(thrown.getPattern() ?? source, thrown.getDescription());
  }
}

const MAX_QUOTED_LENGTH = 60;

function mistake(part: string, reason: string): FunctionError {
  const quoted = quoteString(part.slice(0, MAX_QUOTED_LENGTH));
  const advice = /^(\(\?<?[=!]|\\[1-9])/.test(part) ? " RE2 has no lookaround and no backreferences." : "";
  return new FunctionError(`The regular expression has a mistake at ${quoted}: ${reason}.${advice}`);
}

function nextMatch(matcher: Re2.Matcher): Match | undefined {
  if (!matcher.find()) return undefined;
  const groups: (string | null)[] = [];
  for (let group = 0; group <= matcher.groupCount(); group++) groups.push(matcher.group(group));
  return { start: matcher.start(), end: matcher.end(), groups };
}
