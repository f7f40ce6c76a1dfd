import { goQuote } from "../../values/index.js";
import type { BlockDiff, ContainerDiff, Diff, HiddenDiff, Member, Shape } from "../diff/tree.js";
import { attributeName, columnFor, counted } from "./literals.js";
import { arrow, forcesNote, indented, newLine, nullNote, type Place } from "./pen.js";
import { printPrimitive } from "./print-primitive.js";

/** Lays a diff out as Terraform does. The text has no final newline. */
export function printDiff(diff: Diff, place: Place): string {
  switch (diff.kind) {
    case "primitive":
      return printPrimitive(diff, place, printDiff);
    case "container":
      return printContainer(diff, place);
    case "block":
      return printBlock(diff, place);
    case "hidden":
      return printHidden(diff, place);
    case "retyped": {
      const side = { ...place, spellNull: false };
      return printDiff(diff.before, side) + arrow(place) + printDiff(diff.after, side);
    }
    case "unknown": {
      const before = diff.before ? `${printDiff(diff.before, { ...place, spellNull: false })} -> ` : "";
      return `${before}(known after apply)${forcesNote(diff, place)}`;
    }
  }
}

interface Layout {
  readonly brackets: "{}" | "[]";
  readonly members: (members: readonly Member[], place: Place) => string;
  /** When a member that is removed ends in `-> null`. */
  readonly spellNull: "never" | "always" | "unless-all-go";
}

const LAYOUTS: Readonly<Record<Shape, Layout>> = {
  object: { brackets: "{}", members: printAttributes, spellNull: "never" },
  "nested-object": { brackets: "{}", members: printAttributes, spellNull: "always" },
  map: { brackets: "{}", members: printAlignedEntries, spellNull: "unless-all-go" },
  "nested-map": { brackets: "{}", members: printEntries, spellNull: "never" },
  list: { brackets: "[]", members: printElementsInContext, spellNull: "never" },
  "nested-list": { brackets: "[]", members: printElements, spellNull: "never" },
  set: { brackets: "[]", members: printElements, spellNull: "never" },
  "nested-set": { brackets: "[]", members: printElements, spellNull: "never" },
};

function printContainer(diff: ContainerDiff, place: Place): string {
  const { brackets, members, spellNull } = LAYOUTS[diff.shape];
  if (diff.members.length === 0) return brackets + nullNote(diff, place) + forcesNote(diff, place);
  const spells = spellNull === "always" || (spellNull === "unless-all-go" && diff.edit !== "remove");
  const inside = members(diff.members, indented(place, spells));
  return brackets[0] + forcesNote(diff, place) + inside + newLine(place) + brackets[1] + nullNote(diff, place);
}

/** People know an object by these, so they are shown in full even when they do not change. */
const LANDMARKS = new Set(["id", "name", "tags"]);

function printAttributes(members: readonly Member[], place: Place): string {
  const names = members.map(({ key }) => attributeName(key ?? ""));
  const pad = columnFor(names);
  return printChanged(members, place, "attribute", ({ key, diff }, i) => {
    const isLandmark = LANDMARKS.has(key ?? "");
    if (!isLandmark && isFolded(diff, place)) return undefined;
    return printMember(`${pad(names[i] ?? "")} = `, diff, isLandmark ? { ...place, showAll: true } : place);
  });
}

function printAlignedEntries(members: readonly Member[], place: Place): string {
  return printEntries(members, place, columnFor(members.map(({ key }) => goQuote(key ?? ""))));
}

function printEntries(members: readonly Member[], place: Place, pad = (key: string): string => key): string {
  return printChanged(members, place, "element", ({ key, diff }) => {
    if (isFolded(diff, place)) return undefined;
    const isObject = diff.kind === "container" && (diff.shape === "object" || diff.shape === "nested-object");
    return printMember(`${pad(goQuote(key ?? ""))} = `, diff, place) + (isObject ? "," : "");
  });
}

function printElements(members: readonly Member[], place: Place): string {
  return printChanged(members, place, "element", ({ diff }) =>
    isFolded(diff, place) ? undefined : `${printMember("", diff, place)},`,
  );
}

/** Prints the members for which `print` gives text, and then how many others there are. */
function printChanged(
  members: readonly Member[],
  place: Place,
  noun: string,
  print: (member: Member, index: number) => string | undefined,
): string {
  let text = "";
  let folded = 0;
  for (const [index, member] of members.entries()) {
    const printed = print(member, index);
    if (printed === undefined) folded++;
    else text += printed;
  }
  return text + foldedNote(folded, noun, place);
}

/** Order matters in a list, so each change keeps its neighbours, and the rest are counted where they stand. */
function printElementsInContext(members: readonly Member[], place: Place): string {
  const changesAt = (index: number): boolean => (members[index]?.diff.edit ?? "keep") !== "keep";
  const context = { ...place, showAll: true };
  let text = "";
  let folded = 0;
  for (const [i, { diff }] of members.entries()) {
    if (isFolded(diff, place) && !changesAt(i - 1) && !changesAt(i + 1)) {
      folded++;
      continue;
    }
    text += `${foldedNote(folded, "element", place)}${printMember("", diff, changesAt(i) ? place : context)},`;
    folded = 0;
  }
  return text + foldedNote(folded, "element", place);
}

function printBlock(diff: BlockDiff, place: Place): string {
  if (diff.attributes.length === 0 && diff.groups.length === 0) return `{}${forcesNote(diff, place)}`;
  const inner = indented(place, place.spellNull);
  let text = `{${forcesNote(diff, place)}${printAttributes(diff.attributes, inner)}`;
  let folded = 0;
  for (const { type, blocks } of diff.groups) {
    const shown = blocks.filter((block) => !isFolded(block.diff, place));
    folded += blocks.length - shown.length;
    if (shown.length > 0 && diff.attributes.length > 0) text += "\n";
    for (const { key, diff: block } of shown) {
      text += printMember(`${attributeName(type)} ${key === undefined ? "" : `${goQuote(key)} `}`, block, inner);
    }
  }
  if (folded > 0) text += `\n${foldedNote(folded, "block", inner)}`;
  return `${text}${newLine(place)}}`;
}

function printMember(label: string, diff: Diff, place: Place): string {
  const warning = diff.kind === "hidden" ? markingWarning(diff, place) : "";
  return warning + newLine(place, diff.edit) + label + printDiff(diff, place);
}

function isFolded(diff: Diff, place: Place): boolean {
  return diff.edit === "keep" && !place.showAll;
}

function foldedNote(count: number, noun: string, place: Place): string {
  if (count === 0) return "";
  return newLine(place) + place.pen.paint("grey", `# (${counted(count, `unchanged ${noun}`)} hidden)`);
}

const PLACEHOLDERS = {
  value: "(sensitive value)",
  "write-only": "(write-only attribute)",
  "sensitive-write-only": "(sensitive, write-only attribute)",
} as const;

function printHidden(diff: HiddenDiff, place: Place): string {
  if (diff.what !== "block") return PLACEHOLDERS[diff.what] + nullNote(diff, place) + forcesNote(diff, place);
  const comment = `${newLine(place)}  # `;
  const why = `${comment}At least one attribute in this block is (or was) sensitive,`;
  return `{${forcesNote(diff, place)}${why}${comment}so its contents will not be displayed.${newLine(place)}}`;
}

function markingWarning({ what, marking }: HiddenDiff, { pen, margin }: Place): string {
  if (!marking) return "";
  const subject = `${pen.paint("yellow", "Warning")}: this ${what === "block" ? "block" : "attribute value"}`;
  const [first, second] = marking.becomesSensitive
    ? ["will be marked as sensitive and will not", "display in UI output after applying this change."]
    : ["will no longer be marked as sensitive", "after applying this change."];
  const same = marking.sameValue ? " The value is unchanged." : "";
  return `\n${margin}  # ${subject} ${first}\n${margin}  # ${second}${same}`;
}
