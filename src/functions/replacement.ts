import { checkTextLength } from "../values/index.js";
import type { Match, Pattern } from "./pattern.js";
import { cachedByText } from "./text-cache.js";

/** Replaces each match with the template, in which `$1`, `$name` and `${name}` stand for groups and `$$` for `$`. */
export function replaceMatches(text: string, pattern: Pattern, template: string): string {
  const parts = parseTemplate(template);
  let result = "";
  let position = 0;
  for (const match of pattern.allMatches(text)) {
    result += text.slice(position, match.start);
    for (const part of parts) {
      const piece = typeof part === "string" ? part : groupText(part.group, pattern, match);
      checkTextLength(result.length + piece.length);
      result += piece;
    }
    position = match.end;
  }
  return result + text.slice(position);
}

type TemplatePart = string | { readonly group: string | number };

/** A name is as long as it can be, so `$1x` means a group named "1x". */
const TEMPLATE_PART = /\$([\p{L}\p{Nd}_]+)|\$\{([\p{L}\p{Nd}_]+)\}|\$\$?|[^$]+/gu;
const GROUP_NUMBER = /^(?:0|[1-9]\d{0,8})$/;

const parseTemplate = cachedByText((template): readonly TemplatePart[] =>
  Array.from(template.matchAll(TEMPLATE_PART), ([text, bare, braced]) => {
    const name = bare ?? braced;
    if (name === undefined) return text === "$$" ? "$" : text;
    return { group: GROUP_NUMBER.test(name) ? Number(name) : name };
  }),
);

/** Empty for a group that does not exist or took no part. */
function groupText(group: string | number, { groupNames }: Pattern, { groups }: Match): string {
  if (typeof group === "number") return groups[group] ?? "";
  return groups.find((text, index) => text !== null && groupNames[index - 1] === group) ?? "";
}
