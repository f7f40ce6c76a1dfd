import { type Diagnostics, error } from "../../diagnostics/index.js";
import { compareText } from "../../values/index.js";
import { type StateRecord, stateFromRecords, stateToRecords } from "../records.js";
import type { State } from "../state.js";
import { Damage, JsonReader } from "./json-reader.js";

// A stack's state file holds its raw records. It has no "version", so Terraform and OpenTofu refuse it.

/** The field that gives the format's version, and by which such a file is known. */
export const STACK_FILE_FIELD = "furrow_stack_state";
const FORMAT_VERSION = 1;

const decoder = new TextDecoder();

/** One record on each line, in order of key, so that two versions can be compared. */
export function writeStackFile(state: State): string {
  const lines = stateToRecords(state)
    .sort((a, b) => compareText(a.key, b.key))
    .map(({ key, value }) => `    ${JSON.stringify(key)}: ${decoder.decode(value)}`);
  return `{\n  "${STACK_FILE_FIELD}": ${FORMAT_VERSION},\n  "records": {\n${lines.join(",\n")}\n  }\n}\n`;
}

/** Throws a `Damage` if the text is not such a file. */
export function readStackFile(name: string, text: string, diagnostics: Diagnostics): State | undefined {
  const json = new JsonReader(text);
  const records: StateRecord[] = [];
  let version = 0;
  json.fields((field) => {
    if (field === STACK_FILE_FIELD) version = json.wholeNumber();
    else if (field === "records" && version <= FORMAT_VERSION)
      json.fields((key) => records.push({ key, value: Buffer.from(json.raw() ?? "null") }));
  });
  json.end();
  if (version > FORMAT_VERSION) {
    const detail = `${name} is in format ${version}, and this release reads formats up to ${FORMAT_VERSION}. Upgrade Furrow to use it.`;
    return void diagnostics.push(error("Stack state from a later release", detail));
  }
  if (records.length === 0) throw new Damage("its records are missing", 0);
  return stateFromRecords(records, diagnostics);
}
