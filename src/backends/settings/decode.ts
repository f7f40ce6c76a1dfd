import { resolve } from "node:path";
import type { Backend } from "../../config/index.js";
import {
  type Diagnostic,
  type Diagnostics,
  decodeText,
  didYouMean,
  error,
  hasErrors,
  lineAt,
  positionAt,
  type Range,
} from "../../diagnostics/index.js";
import { type Body, evaluateConstant, parseExpression, parseJsonBody, parseNative } from "../../hcl/index.js";
import {
  ConversionError,
  convert,
  describeTypeWithArticle,
  isMapping,
  isPrimitiveType,
  type ObjectType,
  stringValue,
  unmarkedDeep,
  type Value,
} from "../../values/index.js";
import { readIfPresent } from "../files/durable.js";
import { attempt, StateError } from "../holder.js";
import type { RootDirectory } from "../local-backend.js";
import { type BackendConfig, type BackendType, SCHEMAS, SECRET_SETTING, supportedType } from "./schemas.js";

// The functions here throw a `StateError`, whose diagnostics show no setting's value.

type Given = readonly [name: string, value: Value, range?: Range];

/** What a `backend` block says. */
export function writtenConfig({ type, body, range }: Backend): BackendConfig {
  const known = supportedType(type, "This configuration", range);
  return configOf(known, attributesOf(known, body));
}

/** Checks and converts settings. Of two with one name the later counts, and null unsets. */
export function configOf(type: BackendType, given: Iterable<Given>): BackendConfig {
  const diagnostics: Diagnostics = [];
  const values = new Map<string, Value>();
  for (const [name, value, range] of given) {
    const result = converted(type, name, unmarkedDeep(value));
    if (typeof result === "string") diagnostics.push(error("Invalid backend setting", result, range));
    else if (result.kind === "null") values.delete(name);
    else values.set(name, result);
  }
  refuseIfErrors(diagnostics);
  return { type, values };
}

/** Lays the arguments of `-backend-config` over a block's settings. Each is NAME=VALUE, or else the path of a file. */
export async function withOverrides(
  { type, values }: BackendConfig,
  overrides: readonly string[],
  root: RootDirectory,
): Promise<BackendConfig> {
  const given: Given[] = [...values];
  for (const override of overrides) {
    const at = override.indexOf("=");
    if (at >= 0) given.push(assignment(type, override.slice(0, at).trim(), override.slice(at + 1)));
    else given.push(...(await fileSettings(type, override, root)));
  }
  return configOf(type, given);
}

/** The value in its setting's type, or else a sentence on why it cannot be that. */
function converted(backend: BackendType, name: string, value: Value): Value | string {
  const schema = SCHEMAS[backend];
  const type = schema.attributes.get(name);
  if (!type) return noSuchSetting(`The ${backend} backend`, name, schema);
  if (type.kind === "object" && isMapping(value)) {
    // Conversion would drop it without a word.
    const extra = [...value.entries.keys()].find((key) => !type.attributes.has(key));
    if (extra !== undefined) return noSuchSetting(`"${name}"`, extra, type);
  }
  const result = convert(value, type);
  if (result instanceof ConversionError) return `"${name}" must be ${describeTypeWithArticle(type)}.`;
  return backend === "local" && result.kind === "string" && result.value === "" ? `"${name}" must be a path.` : result;
}

function noSuchSetting(owner: string, name: string, { attributes }: ObjectType): string {
  // What is no name may be the start of a value, such as a connection string that was given without one.
  if (!/^[\w-]+$/.test(name)) return `${owner} was given a setting without a valid name.`;
  return `${owner} has no setting "${name}".${didYouMean(name, attributes.keys())}`;
}

function attributesOf(type: BackendType, body: Body, diagnostics: Diagnostics = []): Given[] {
  const schema = { attributes: Array.from(SCHEMAS[type].attributes.keys(), (name) => ({ name })) };
  const given = Array.from(
    body.content(schema, diagnostics).attributes,
    ([name, { expression }]): Given => [name, evaluateConstant(expression, diagnostics), expression.range],
  );
  refuseIfErrors(diagnostics);
  return given;
}

function assignment(backend: BackendType, name: string, text: string): Given {
  const type = SCHEMAS[backend].attributes.get(name);
  if (!type || isPrimitiveType(type)) return [name, stringValue(text)];
  const diagnostics: Diagnostics = [];
  const expression = parseExpression({ name: `<-backend-config for ${name}>`, text }, diagnostics);
  const value = evaluateConstant(expression, diagnostics);
  refuseIfErrors(diagnostics);
  return [name, value];
}

async function fileSettings(type: BackendType, path: string, root: RootDirectory): Promise<Given[]> {
  const summary = "Cannot read the backend's settings";
  // A value that has lost its name must not be shown as a path.
  const name = /[@:]/.test(path) ? "One argument of -backend-config" : path;
  const fullPath = resolve(root.rootDirectory, path);
  root.boundary?.requirePath(fullPath, name);
  const bytes = await attempt(summary, () => readIfPresent(fullPath));
  if (!bytes) throw new StateError([error(summary, `${name} is neither NAME=VALUE nor a file.`)]);
  const diagnostics: Diagnostics = [];
  const file = decodeText(path, bytes, diagnostics);
  if (!file) throw new StateError(diagnostics);
  const body = path.endsWith(".json") ? parseJsonBody(file, diagnostics) : parseNative(file, diagnostics);
  return attributesOf(type, body, diagnostics);
}

function refuseIfErrors(diagnostics: Diagnostics): void {
  if (hasErrors(diagnostics)) throw new StateError(diagnostics.map(discreet));
}

/** A range is shown with its lines, so where those may hold a credential, only their place is told. */
export function discreet(diagnostic: Diagnostic): Diagnostic {
  const { severity, summary, detail, range } = diagnostic;
  if (!range) return diagnostic;
  const { file, start, end } = range;
  const { line } = positionAt(file, start);
  const isConfiguration = /\.tf(\.json)?$/.test(file.name);
  if (isConfiguration && !SECRET_SETTING.test(lineAt(file, line) + file.text.slice(start, end))) return diagnostic;
  return { severity, summary, detail: `${detail} See line ${line} of ${file.name}.` };
}
