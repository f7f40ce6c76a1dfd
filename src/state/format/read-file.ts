import { objectKey } from "../../addresses/index.js";
import { type Diagnostic, type Diagnostics, error, positionAt, type SourceFile } from "../../diagnostics/index.js";
import { type CheckResult, EMPTY_STATE, type State, type StoredObject, type StoredOutput } from "../state.js";
import { readChecks } from "./checks.js";
import { readFormat3Module } from "./format-3.js";
import { Damage, JsonReader } from "./json-reader.js";
import { ResourceDecoder } from "./objects.js";
import { readOutput } from "./outputs.js";
import { readStackFile, STACK_FILE_FIELD } from "./stack-file.js";

/** Reads format 3 or 4, or a stack's file. An empty file is an empty state; on any other problem there is no result. */
export function readStateFile(file: SourceFile, diagnostics: Diagnostics): State | undefined {
  if (!/\S/.test(file.text)) return EMPTY_STATE;
  try {
    const format = formatOf(file);
    if (format === "stack") return readStackFile(file.name, file.text, diagnostics);
    if (typeof format === "number") return readState(new JsonReader(file.text), format);
    diagnostics.push(format);
  } catch (thrown) {
    if (!(thrown instanceof Damage)) throw thrown;
    const { line, column } = positionAt(file, thrown.offset);
    const detail =
      `${file.name} cannot be read: at line ${line}, column ${column}, ${thrown.message}. ` +
      "Repair the file, or restore it from a backup.";
    diagnostics.push(problemAt(file, thrown.offset, "Damaged state file", detail));
  }
  return undefined;
}

/** The format, if it is one that can be read, or else why not. */
function formatOf(file: SourceFile): 3 | 4 | "stack" | Diagnostic {
  if (/^\s*\{\s*"version"\s*:\s*4\s*,/.test(file.text)) return 4;

  const json = new JsonReader(file.text);
  const offsets = new Map<string, number>();
  let version: number | undefined;
  json.fields((field) => {
    offsets.set(field, json.offset);
    if (field === "version") version = json.wholeNumber();
  });
  json.end();
  if (offsets.has(STACK_FILE_FIELD)) return "stack";
  if (version === 3 || version === 4) return version;

  const encryption = offsets.get("encryption_version");
  if (encryption !== undefined) {
    const detail =
      `${file.name} was encrypted by OpenTofu, and Furrow cannot decrypt it. ` +
      'Have OpenTofu write it with the "unencrypted" method first.';
    return problemAt(file, encryption, "Encrypted state file", detail);
  }
  if (version === undefined) {
    const hint = offsets.has("format_version") ? " It looks like the output of `show -json`; use `state pull`." : "";
    return problemAt(file, 0, "Not a state file", `${file.name} has no "version", which every state file has.${hint}`);
  }
  const fix = version > 4 ? "Use the program that wrote it." : "Have Terraform rewrite it first, with `state pull`.";
  const detail = `${file.name} is in state format ${version}, and Furrow reads formats 3 and 4. ${fix}`;
  return problemAt(file, offsets.get("version") ?? 0, "Unsupported state format", detail);
}

function readState(json: JsonReader, format: 3 | 4): State {
  const objects = new Map<string, StoredObject>();
  const outputs = new Map<string, StoredOutput>();
  const decoder = new ResourceDecoder();
  let checks: CheckResult[] = [];
  let lineage = "";
  let serial = 0;

  const add = (object: StoredObject, offset: number): void => {
    const key = objectKey(object.address, object.deposedKey);
    if (object.address.module.steps[0]?.kind) throw new Damage("a module's address is malformed", offset);
    if (objects.has(key)) throw new Damage(`${key} is recorded a second time`, offset);
    objects.set(key, object);
  };
  json.fields((field) => {
    if (field === "lineage") lineage = json.string();
    else if (field === "serial") serial = json.wholeNumber();
    else if (format === 3) {
      if (field === "modules") json.list(() => readFormat3Module(json, add, outputs));
    } else if (field === "outputs") json.fields((name) => outputs.set(name, readOutput(json)));
    else if (field === "resources") json.list(() => decoder.read(json, add));
    else if (field === "check_results") checks = readChecks(json);
  });
  json.end();
  return { lineage, serial, objects, outputs, checks };
}

/** Points at the right line of a stand-in for the file, so that no snippet can show the real one. */
function problemAt(file: SourceFile, offset: number, summary: string, detail: string): Diagnostic {
  const start = positionAt(file, offset).line - 1;
  const text = `${"\n".repeat(start)}(not shown, since a state can hold secrets)`;
  return error(summary, detail, { file: { name: file.name, text }, start, end: text.length });
}
