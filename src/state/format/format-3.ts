import {
  type ModuleInstanceAddress,
  moduleInstance,
  type ProviderConfigAddress,
  parseProviderConfig,
  resourceInstance,
  resourceName,
  within,
} from "../../addresses/index.js";
import {
  decodeJson,
  impliedJsonType,
  listType,
  mapType,
  parseJson,
  sortedByKey,
  type Type,
  typesEqual,
  type Value,
} from "../../values/index.js";
import type { StoredObject, StoredOutput } from "../state.js";
import { Damage, type JsonReader } from "./json-reader.js";
import { flatAttributes, readFlatmap } from "./objects.js";
import { readOutput } from "./outputs.js";

// Format 3 is that of Terraform 0.7 to 0.11: a list of modules, whose objects have flat attributes.

interface OldResource {
  readonly offset: number;
  /** `[data.]type.name[.index]` */
  readonly key: string;
  provider: string;
  primary: OldObject | undefined;
  deposed: (OldObject | undefined)[];
}

type OldObject = Pick<StoredObject, "tainted" | "schemaVersion" | "attributes" | "privateData">;

/** Reads one element of `modules`. Only the root module's outputs are kept, and no dependencies. */
export function readFormat3Module(
  json: JsonReader,
  add: (object: StoredObject, offset: number) => void,
  rootOutputs: Map<string, StoredOutput>,
): void {
  const start = json.offset;
  const outputs = new Map<string, StoredOutput>();
  const resources: OldResource[] = [];
  let path: string[] = [];
  json.fields((field) => {
    if (field === "path") path = json.list(() => json.string());
    else if (field === "outputs") json.fields((name) => outputs.set(name, readOutput(json, decodeUntyped)));
    else if (field === "resources") json.fields((key) => resources.push(readResource(json, key)));
  });
  if (path[0] !== "root") throw new Damage('a module\'s "path" does not start with "root"', start);

  const module = moduleInstance(path.slice(1).map((name) => ({ name, key: undefined })));
  if (module.text === "") for (const [name, output] of outputs) rootOutputs.set(name, output);
  for (const resource of resources) {
    for (const object of upgraded(resource, module)) add(object, resource.offset);
  }
}

function upgraded(old: OldResource, module: ModuleInstanceAddress): StoredObject[] {
  const [, data, type, name, index] = /^(data\.)?([^.]+)\.([^.]+)(?:\.(\d{1,15}))?$/.exec(old.key) ?? [];
  if (!type || !name) throw new Damage("a resource's key is not of the form type.name", old.offset);
  const resource = resourceName(data ? "data" : "managed", type, name);
  const address = resourceInstance(module, resource, index === undefined ? undefined : Number(index));
  const provider = providerOf(old.provider || type.replace(/_.*/, ""), module);
  if (!provider) throw new Damage("a provider's address is malformed", old.offset);

  const common = { address, provider, sensitivePaths: [], identity: undefined, dependencies: [] };
  return [old.primary, ...old.deposed].flatMap((object, i) => {
    const deposedKey = i === 0 ? undefined : i.toString(16).padStart(8, "0");
    return object ? [{ ...common, ...object, deposedKey, createBeforeDestroy: false }] : [];
  });
}

/** The oldest states hold only `type[.alias]`, which is relative to the resource's module. */
function providerOf(text: string, module: ModuleInstanceAddress): ProviderConfigAddress | undefined {
  return parseProviderConfig(text.includes("provider.") ? text : within(module.path, `provider.${text}`));
}

function readResource(json: JsonReader, key: string): OldResource {
  const resource: OldResource = { offset: json.offset, key, provider: "", primary: undefined, deposed: [] };
  json.fields((field) => {
    if (field === "provider") resource.provider = json.string();
    else if (field === "primary") resource.primary = readObject(json);
    else if (field === "deposed") resource.deposed = json.list(() => readObject(json));
  });
  return resource;
}

function readObject(json: JsonReader): OldObject | undefined {
  const meta = new Map<string, string>();
  let flatmap = new Map<string, string>();
  let present = false;
  let tainted = false;
  let id = "";
  const start = json.offset;
  json.fields((field) => {
    present = true;
    if (field === "id") id = json.string();
    else if (field === "attributes") flatmap = readFlatmap(json);
    else if (field === "tainted") tainted = json.boolean();
    else if (field === "meta") json.fields((name) => meta.set(name, json.raw() ?? "null"));
  });
  if (!present) return undefined;

  if (id !== "" && !flatmap.has("id")) flatmap.set("id", id);
  const version = /^"?(\d{1,15})"?$/.exec(meta.get("schema_version") ?? "0");
  if (!version) throw new Damage('a "schema_version" is not a whole number', start);
  meta.delete("schema_version");
  // The rest of `meta` is what the provider now calls private data.
  const rest = [...sortedByKey(meta)].map(([name, text]) => `${JSON.stringify(name)}:${text}`);
  const privateData = rest.length > 0 ? new TextEncoder().encode(`{${rest.join(",")}}`) : undefined;
  return { tainted, schemaVersion: Number(version[1]), attributes: flatAttributes(flatmap), privateData };
}

/** An output's type was only `string`, `list` or `map`, so its value decides. */
function decodeUntyped(value: string): Value {
  const json = parseJson(value);
  return decodeJson(json, asCollection(impliedJsonType(json)));
}

function asCollection(type: Type): Type {
  if (type.kind !== "tuple" && type.kind !== "object") return type;
  const members = type.kind === "tuple" ? type.elements : [...type.attributes.values()];
  const [first] = members;
  if (!first || !members.every((member) => typesEqual(member, first))) return type;
  return type.kind === "tuple" ? listType(first) : mapType(first);
}
