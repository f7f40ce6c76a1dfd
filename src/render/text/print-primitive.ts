import { goQuote, JsonSyntaxError, parseJson } from "../../values/index.js";
import { alignLists } from "../diff/align.js";
import { type Datum, datumFromJson, isBlank } from "../diff/datum.js";
import { pairOf } from "../diff/pair.js";
import type { Diff, PrimitiveDiff } from "../diff/tree.js";
import { diffUntyped } from "../diff/value-diff.js";
import { heredocLine } from "./literals.js";
import { arrow, forcesNote, indented, newLine, nullNote, type Place } from "./pen.js";

type Print = (diff: Diff, place: Place) => string;

/**
 * Prints a string, number, bool or null. A string that holds a JSON document or several lines is compared by its
 * parts, and only here, so that the many that are never shown are never parsed.
 */
export function printPrimitive(diff: PrimitiveDiff, place: Place, print: Print): string {
  const { edit, before, after } = diff;
  if (edit !== "change") {
    const datum = edit === "remove" ? before : after;
    const document = documentIn(datum);
    if (document) {
      const documents = pairOf(edit === "add" ? undefined : document, edit === "remove" ? undefined : document);
      return printDocument(diff, diffUntyped(documents), place, print);
    }
    if (!isMultiLine(datum))
      return (
        literal(datum, place) + (diff.isText && isBlank(datum) ? "" : nullNote(diff, place)) + forcesNote(diff, place)
      );
    const start = newLine(indented(place, false));
    return heredoc(diff, start + linesOf(datum).map(heredocLine).join(start), place);
  }

  const [oldDocument, newDocument] = [documentIn(before), documentIn(after)];
  if (oldDocument && newDocument)
    return printDocument(diff, diffUntyped(pairOf(oldDocument, newDocument)), place, print);
  if (oldDocument || newDocument) {
    const removed = printPrimitive({ ...diff, edit: "remove", forces: false }, { ...place, spellNull: false }, print);
    return removed + arrow(place) + printPrimitive({ ...diff, edit: "add", forces: false }, place, print);
  }
  if (isMultiLine(before) || isMultiLine(after)) return heredoc(diff, changedLines(diff, place), place);
  return literal(before, place) + arrow(place) + literal(after, place) + forcesNote(diff, place);
}

function literal(datum: Datum | undefined, { pen }: Place): string {
  if (!datum || !("value" in datum)) return pen.paint("grey", "null");
  return datum.kind === "string" ? goQuote(datum.value) : datum.value.toString();
}

function documentIn(datum: Datum | undefined): Datum | undefined {
  if (datum?.kind !== "string" || !(datum.value.startsWith("{") || datum.value.startsWith("["))) return undefined;
  try {
    return datumFromJson(parseJson(datum.value));
  } catch (thrown) {
    if (thrown instanceof JsonSyntaxError) return undefined;
    throw thrown;
  }
}

function printDocument(diff: PrimitiveDiff, document: Diff, place: Place, print: Print): string {
  const onlyLayoutChanges = diff.edit === "change" && document.edit === "keep";
  const remark = onlyLayoutChanges ? ` # whitespace changes${diff.forces ? " force replacement" : ""}` : "";
  const forces = onlyLayoutChanges ? "" : forcesNote(diff, place);
  const inner = { ...indented(place, false), showAll: place.showAll || onlyLayoutChanges };
  const body = print(document, inner);
  if (!body.includes("\n")) return `jsonencode(${body})${remark}${forces}`;
  const start = newLine(inner, diff.edit === "change" && !onlyLayoutChanges ? "change" : "keep");
  return `jsonencode(${remark}${start}${body}${forces}${newLine(place)})${nullNote(diff, place)}`;
}

function isMultiLine(datum: Datum | undefined): boolean {
  return datum?.kind === "string" && datum.value.includes("\n");
}

function linesOf(datum: Datum | undefined): string[] {
  if (datum?.kind !== "string") return ["null"];
  return isMultiLine(datum) ? datum.value.trim().split("\n") : [datum.value];
}

function changedLines({ before, after }: PrimitiveDiff, place: Place): string {
  const inner = indented(place, false);
  const [oldLines, newLines] = [linesOf(before), linesOf(after)];
  let text = "";
  for (const [i, j] of alignLists(oldLines, newLines)) {
    const [was, is] = [oldLines[i], newLines[j]];
    if (was !== undefined) text += newLine(inner, was === is ? "keep" : "remove") + heredocLine(was);
    if (is !== undefined && was !== is) text += newLine(inner, "add") + heredocLine(is);
  }
  return text;
}

function heredoc(diff: PrimitiveDiff, lines: string, place: Place): string {
  return `<<-EOT${forcesNote(diff, place)}${lines}${newLine(place)}EOT${nullNote(diff, place)}`;
}
