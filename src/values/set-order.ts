import type { Num } from "./number/num.js";
import { replaceEach } from "./replace-each.js";
import { unicodeEscape } from "./text.js";
import { compareText } from "./text-order.js";
import type { Value } from "./value.js";

/** The distinct elements in Terraform's set order. Elements with unknown parts may yet differ, so all of them stay. */
export function arrangeSet(elements: readonly Value[]): readonly Value[] {
  if (elements.length < 2) return elements;
  const present = elements.filter((element) => element.kind !== "null" && element.kind !== "unknown");
  const arranged =
    present[0] !== undefined && "value" in present[0] ? arrangePrimitives(present) : arrangeContainers(present);
  if (present.length === elements.length) return arranged;
  const unknowns = elements.filter((element) => element.kind === "unknown");
  return arranged.concat(unknowns, elements.find((element) => element.kind === "null") ?? []);
}

/** A text that two wholly known values of one type share exactly if a set takes them for one element. */
export function equalityKey(value: Value): string {
  return render(value, (number) => number.equalityKey());
}

/** Like `equalityKey`, but by the rule of `==`, for which -0 is 0. */
export function comparisonKey(value: Value): string {
  return render(value, (number) => (number.sign() === 0 ? "0" : number.equalityKey()));
}

function arrangePrimitives(elements: Value[]): Value[] {
  return elements.sort(comparePrimitives).filter((element, index) => !repeats(element, elements[index - 1]));
}

function comparePrimitives(a: Value, b: Value): number {
  if (a.kind === "string" && b.kind === "string") return compareText(a.value, b.value);
  if (a.kind === "number" && b.kind === "number") return a.value.compare(b.value) || compareZeros(a.value, b.value);
  return a.kind === "bool" && b.kind === "bool" ? Number(a.value) - Number(b.value) : 0;
}

/** Although they are equal, Terraform's sets hold -0 and 0 as two elements. */
function compareZeros(a: Num, b: Num): number {
  return Number(b.isNegativeZero()) - Number(a.isNegativeZero());
}

function repeats(element: Value, previous: Value | undefined): boolean {
  if (element.kind === "number" && previous?.kind === "number") {
    return element.value.equals(previous.value) && compareZeros(element.value, previous.value) === 0;
  }
  return previous !== undefined && comparePrimitives(element, previous) === 0;
}

/** Containers sort by a rendering that rounds numbers, so only those that tie need an exact comparison. */
function arrangeContainers(elements: readonly Value[]): Value[] {
  const ranked = elements
    .map((element) => ({ element, rank: render(element, (number) => number.toSignificant(10)) }))
    .sort((a, b) => compareText(a.rank, b.rank));
  const seen = new Set<string>();
  const distinct: Value[] = [];
  for (const [index, { element, rank }] of ranked.entries()) {
    if (element.whollyKnown && (rank === ranked[index - 1]?.rank || rank === ranked[index + 1]?.rank)) {
      const key = equalityKey(element);
      if (seen.has(key)) continue;
      seen.add(key);
    }
    distinct.push(element);
  }
  return distinct;
}

/** Every character here decides the order in which users see set elements, and so must match Terraform's. */
function render(value: Value, renderNumber: (number: Num) => string): string {
  switch (value.kind) {
    case "null":
      return "~";
    case "unknown":
      return "?";
    case "bool":
      return value.value ? "T" : "F";
    case "number":
      return renderNumber(value.value);
    case "string":
      return goQuote(value.value);
    case "list":
    case "set":
      return `[${renderAll(value.elements, renderNumber)}]`;
    case "tuple":
      return `<${renderAll(value.elements, renderNumber)}>`;
    case "object":
      return `<${renderAll(value.entries.values(), renderNumber)}>`;
    case "map": {
      let text = "";
      for (const [key, element] of value.entries) text += `${goQuote(key)}:${render(element, renderNumber)};`;
      return `{${text}}`;
    }
  }
}

function renderAll(values: Iterable<Value>, renderNumber: (number: Num) => string): string {
  let text = "";
  for (const value of values) text += `${render(value, renderNumber)};`;
  return text;
}

const NOT_PLAIN = /[^ !#-[\]-~]/;
const ESCAPED = /["\\]|[^\p{L}\p{M}\p{N}\p{P}\p{S} ]/gu;
const CONTROL_LETTERS = "abtnvfr";

/** A string literal as the Go language writes it. */
export function goQuote(text: string): string {
  return `"${NOT_PLAIN.test(text) ? replaceEach(text, ESCAPED, goEscape) : text}"`;
}

function goEscape(character: string): string {
  if (character === '"' || character === "\\") return `\\${character}`;
  const code = character.charCodeAt(0);
  if (code > 0x7f) return unicodeEscape(character);
  return `\\${CONTROL_LETTERS[code - 7] ?? `x${code.toString(16).padStart(2, "0")}`}`;
}
