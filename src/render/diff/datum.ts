import { compareText, type Json, JsonNumber, type Marks, NO_MARKS } from "../../values/index.js";

/**
 * The little that a diff needs to know of a value. Every `Value` is one. So is a document inside a string, which is
 * not made a `Value` because that would respell its numbers and normalise its text.
 */
export type Datum = { readonly marks: Marks } & (
  | { readonly kind: "null" | "unknown" }
  | { readonly kind: "string"; readonly value: string }
  | { readonly kind: "number" | "bool"; readonly value: { toString(): string } }
  | { readonly kind: "list" | "set" | "tuple"; readonly elements: readonly Datum[] }
  | { readonly kind: "map" | "object"; readonly entries: ReadonlyMap<string, Datum> }
);

export const NULL: Datum = { kind: "null", marks: NO_MARKS };
export const UNKNOWN: Datum = { kind: "unknown", marks: NO_MARKS };

const NO_ELEMENTS: readonly Datum[] = [];
const NO_ENTRIES: ReadonlyMap<string, Datum> = new Map();

export function elementsOf(datum: Datum | undefined): readonly Datum[] {
  return datum && "elements" in datum ? datum.elements : NO_ELEMENTS;
}

export function entriesOf(datum: Datum | undefined): ReadonlyMap<string, Datum> {
  return datum && "entries" in datum ? datum.entries : NO_ENTRIES;
}

/** True if there is nothing to show: it is absent, null or not known. */
export function isBlank(datum: Datum | undefined): boolean {
  return datum === undefined || datum.kind === "null" || datum.kind === "unknown";
}

/** The kinds that look different in a diff. */
export type Look = "null" | "string" | "number" | "bool" | "sequence" | "mapping";

export function lookOf(datum: Datum | undefined): Look {
  if (datum === undefined) return "null";
  switch (datum.kind) {
    case "null":
    case "unknown":
      return "null";
    case "list":
    case "set":
    case "tuple":
      return "sequence";
    case "map":
    case "object":
      return "mapping";
    default:
      return datum.kind;
  }
}

/** Equal for two data exactly when their known parts look the same. Marks and types play no part. */
export function fingerprint(datum: Datum): string {
  switch (datum.kind) {
    case "null":
    case "unknown":
      return "~";
    case "string":
      return `"${datum.value.length}:${datum.value}`;
    case "number":
    case "bool":
      return datum.value.toString();
    case "list":
    case "set":
    case "tuple":
      return `[${datum.elements.map(fingerprint).join(",")}]`;
    case "map":
    case "object": {
      let text = "{";
      for (const [key, entry] of datum.entries) {
        if (entry.kind !== "unknown") text += `${key.length}:${key}${fingerprint(entry)},`;
      }
      return `${text}}`;
    }
  }
}

export function datumFromJson(json: Json): Datum {
  const marks = NO_MARKS;
  if (json === null) return NULL;
  if (typeof json === "string") return { kind: "string", value: json, marks };
  if (typeof json === "boolean") return { kind: "bool", value: json, marks };
  if (json instanceof JsonNumber) return { kind: "number", value: json.text, marks };
  if ("length" in json) return { kind: "tuple", elements: json.map(datumFromJson), marks };
  const entries = Array.from(json, ([key, entry]): [string, Datum] => [key, datumFromJson(entry)]);
  return { kind: "object", entries: new Map(entries.sort((a, b) => compareText(a[0], b[0]))), marks };
}
