import {
  type BlockAddress,
  type InstanceKey,
  type ModuleInstanceAddress,
  type ProviderConfigAddress,
  parseModuleInstance,
  parseProviderConfig,
  parseResourceInstance,
  resourceInstance,
  resourceName,
} from "../../addresses/index.js";
import { compareText, type Path, sortedByKey } from "../../values/index.js";
import type { StoredAttributes, StoredObject } from "../state.js";
import { Damage, type JsonReader } from "./json-reader.js";
import { decodePaths, encodePaths } from "./paths.js";

// A resource with its instances, as state format 4 has it. A raw record is such a resource with one instance.

/** Compact JSON for objects that all belong to one resource, in the order given. */
export function encodeResource(objects: readonly [StoredObject, ...StoredObject[]]): string {
  const [{ address, provider }] = objects;
  // Terraform needs the resource to name a provider. OpenTofu names it on each instance where it has a key.
  const shared = objects.some((object) => object.provider.key !== undefined) ? undefined : provider.text;
  const { mode, type, name } = address.resource;
  const head = JSON.stringify({ module: address.module.text || undefined, mode, type, name, provider: shared });
  return `${head.slice(0, -1)},"instances":[${objects.map((object) => encodeInstance(object, shared)).join(",")}]}`;
}

function encodeInstance(object: StoredObject, sharedProvider: string | undefined): string {
  const { address, attributes, identity, privateData } = object;
  const fields: string[] = [];
  if (address.key !== undefined) fields.push(`"index_key":${JSON.stringify(address.key)}`);
  if (object.tainted) fields.push('"status":"tainted"');
  if (object.deposedKey !== undefined) fields.push(`"deposed":${JSON.stringify(object.deposedKey)}`);
  if (object.provider.text !== sharedProvider) fields.push(`"provider":${JSON.stringify(object.provider.text)}`);
  fields.push(`"schema_version":${object.schemaVersion}`);
  if ("json" in attributes) fields.push(`"attributes":${attributes.json}`);
  else fields.push(`"attributes_flat":${encodeFlatmap(attributes.flatmap)}`);
  fields.push(`"sensitive_attributes":${encodePaths(object.sensitivePaths)}`);
  if (identity) fields.push(`"identity_schema_version":${identity.schemaVersion},"identity":${identity.json}`);
  if (privateData?.length) fields.push(`"private":"${Buffer.from(privateData).toString("base64")}"`);
  if (object.dependencies.length > 0) fields.push(`"dependencies":${JSON.stringify(object.dependencies)}`);
  if (object.createBeforeDestroy) fields.push('"create_before_destroy":true');
  if (object.skipDestroy) fields.push('"skip_destroy":true');
  return `{${fields.join(",")}}`;
}

function encodeFlatmap(flatmap: ReadonlyMap<string, string>): string {
  const fields = [...sortedByKey(flatmap)].map(([key, value]) => `${JSON.stringify(key)}:${JSON.stringify(value)}`);
  return `{${fields.join(",")}}`;
}

export function readFlatmap(json: JsonReader): Map<string, string> {
  const flatmap = new Map<string, string>();
  json.fields((key) => flatmap.set(key, json.string()));
  return flatmap;
}

/** An object without attributes in either form is an empty one in the current form. */
export function flatAttributes(flatmap: ReadonlyMap<string, string> | undefined): StoredAttributes {
  return flatmap?.size ? { flatmap } : { json: "{}" };
}

/** An instance as it is read, before the fields of its resource, which may follow it, are known. */
interface Instance {
  offset: number;
  key: InstanceKey;
  deposedKey: string | undefined;
  provider: ProviderConfigAddress | undefined;
  tainted: boolean;
  schemaVersion: number;
  attributes: StoredAttributes | undefined;
  flatmap: ReadonlyMap<string, string> | undefined;
  sensitivePaths: readonly Path[];
  identityVersion: number;
  identity: string | undefined;
  privateData: Uint8Array | undefined;
  dependencies: readonly BlockAddress[];
  createBeforeDestroy: boolean;
  skipDestroy: true | undefined;
}

const NONE: readonly never[] = [];
const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;

/** Reads the resources of one state. What its objects have in common is decoded once, and shared. */
export class ResourceDecoder {
  readonly #module = shared<ModuleInstanceAddress>("a module's address", parseModuleInstance);
  readonly #provider = shared<ProviderConfigAddress>("a provider's address", parseProviderConfig);
  readonly #paths = shared<readonly Path[]>("a list of sensitive paths", decodePaths);
  readonly #dependencies = shared<readonly BlockAddress[]>("a list of resource addresses", (text) => {
    const list: unknown = JSON.parse(text);
    return Array.isArray(list) && list.every((item) => this.#isAddress(item)) ? list.sort(compareText) : undefined;
  });
  readonly #addresses = new Set<string>();

  /** Calls `add` for each object, with where it starts. */
  read(json: JsonReader, add: (object: StoredObject, offset: number) => void): void {
    const start = json.offset;
    const head = { module: "", mode: "", type: "", name: "", provider: "" };
    let instances: Instance[] = [];
    json.fields((field) => {
      if (field === "instances") instances = json.list(() => this.#instance(json));
      else if (Object.hasOwn(head, field)) head[field as keyof typeof head] = json.string();
    });

    const { mode, type, name } = head;
    if (mode !== "managed" && mode !== "data") throw new Damage('a "mode" of managed or data is expected', start);
    if (type === "" || name === "") throw new Damage('a resource lacks its "type" or "name"', start);
    const module = this.#module(head.module, start);
    const resource = resourceName(mode, type, name);
    for (const instance of instances) {
      const { identity, offset } = instance;
      const object: StoredObject = {
        address: resourceInstance(module, resource, instance.key),
        deposedKey: instance.deposedKey,
        provider: instance.provider ?? this.#provider(head.provider, start),
        tainted: instance.tainted,
        schemaVersion: instance.schemaVersion,
        attributes: instance.attributes ?? flatAttributes(instance.flatmap),
        sensitivePaths: instance.sensitivePaths,
        identity: identity === undefined ? undefined : { schemaVersion: instance.identityVersion, json: identity },
        privateData: instance.privateData,
        dependencies: instance.dependencies,
        createBeforeDestroy: instance.createBeforeDestroy,
        skipDestroy: instance.skipDestroy,
      };
      add(object, offset);
    }
  }

  #instance(json: JsonReader): Instance {
    const instance: Instance = {
      offset: json.offset,
      key: undefined,
      deposedKey: undefined,
      provider: undefined,
      tainted: false,
      schemaVersion: 0,
      attributes: undefined,
      flatmap: undefined,
      sensitivePaths: NONE,
      identityVersion: 0,
      identity: undefined,
      privateData: undefined,
      dependencies: NONE,
      createBeforeDestroy: false,
      skipDestroy: undefined,
    };
    json.fields((field) => this.#field(instance, field, json));
    return instance;
  }

  #field(instance: Instance, field: string, json: JsonReader): void {
    const start = json.offset;
    switch (field) {
      case "index_key":
        instance.key = readKey(json);
        break;
      case "status":
        instance.tainted = readMatching(json, /^(tainted)?$/, 'a "status" can only be "tainted"') !== "";
        break;
      case "deposed":
        instance.deposedKey = readMatching(json, /^(.{8})?$/, "a deposed key has eight characters") || undefined;
        break;
      case "provider": {
        const text = json.string();
        instance.provider = text === "" ? undefined : this.#provider(text, start);
        break;
      }
      case "schema_version":
        instance.schemaVersion = json.wholeNumber();
        break;
      case "attributes": {
        const text = json.raw();
        if (text !== undefined) instance.attributes = { json: text };
        break;
      }
      case "attributes_flat":
        instance.flatmap = readFlatmap(json);
        break;
      case "sensitive_attributes":
        instance.sensitivePaths = this.#paths(json.raw() ?? "[]", start);
        break;
      case "identity_schema_version":
        instance.identityVersion = json.wholeNumber();
        break;
      case "identity":
        instance.identity = json.raw();
        break;
      case "private": {
        const text = readMatching(json, BASE64, "private data in base64 is expected");
        // A copy: a small Buffer is a window on a pool, all of which would be cloned along with it.
        instance.privateData = text === "" ? undefined : new Uint8Array(Buffer.from(text, "base64"));
        break;
      }
      case "dependencies":
        instance.dependencies = this.#dependencies(json.raw() ?? "[]", start);
        break;
      case "create_before_destroy":
        instance.createBeforeDestroy = json.boolean();
        break;
      case "skip_destroy":
        instance.skipDestroy = json.boolean() || undefined;
        break;
    }
  }

  #isAddress(item: unknown): item is BlockAddress {
    if (typeof item !== "string" || !(this.#addresses.has(item) || parseResourceInstance(item))) return false;
    this.#addresses.add(item);
    return true;
  }
}

function readKey(json: JsonReader): InstanceKey {
  const start = json.offset;
  const key: unknown = JSON.parse(json.raw() ?? "null");
  if (key === null) return undefined;
  if (typeof key === "string" || (typeof key === "number" && Number.isSafeInteger(key) && key >= 0)) return key;
  throw new Damage('an "index_key" is a whole number or a string', start);
}

function readMatching(json: JsonReader, pattern: RegExp, problem: string): string {
  const start = json.offset;
  const text = json.string();
  if (!pattern.test(text)) throw new Damage(problem, start);
  return text;
}

function shared<T>(what: string, decode: (text: string) => T | undefined): (text: string, offset: number) => T {
  const known = new Map<string, T>();
  return (text, offset) => {
    let value = known.get(text);
    if (value !== undefined) return value;
    value = decode(text);
    if (value === undefined) throw new Damage(`${what} is missing or malformed`, offset);
    known.set(text, value);
    return value;
  };
}
