import { create } from "@bufbuild/protobuf";
import {
  type BlockAddress,
  type ModuleInstanceAddress,
  type ProviderConfigAddress,
  parseModuleInstance,
  parseProviderConfig,
  type ResourceName,
  ROOT_MODULE,
  resourceName,
  withUnknownKeysAsIndexes,
} from "../../addresses/index.js";
import * as stored from "../../gen/furrow/storage/v1/plan_pb.js";
import { parseJson, type Type, typeFromJson, typeToJson } from "../../values/index.js";
import { RESOURCE_MODES } from "./enums.js";
import { present } from "./refusal.js";

/** What many changes share is stored once, and they hold its position. */
export class TableWriter {
  readonly types = new Table<Type>(typeToJson);
  readonly modules = new Table<ModuleInstanceAddress>(({ text }) => text);
  readonly resources = new Table<ResourceName>(({ mode, text }) => `${mode} ${text}`);
  readonly providers = new Table<ProviderConfigAddress>(({ text }) => text);
  readonly dependencies = new Table<readonly BlockAddress[]>((blocks) => JSON.stringify(blocks));

  toMessage(): stored.Tables {
    return create(stored.TablesSchema, {
      types: this.types.keys(),
      modules: this.modules.keys(),
      resources: this.resources.items.map(({ mode, type, name }) => ({
        mode: RESOURCE_MODES.encode(mode),
        type,
        name,
      })),
      providers: this.providers.keys(),
      dependencies: this.dependencies.items.map((blocks) => ({ blocks: [...blocks] })),
    });
  }
}

class Table<T extends object> {
  readonly items: T[] = [];
  readonly #keyOf: (item: T) => string;
  readonly #byKey = new Map<string, number>();
  /** Spares working out a long key again for an object that many changes share. */
  readonly #byIdentity = new WeakMap<T, number>();

  constructor(keyOf: (item: T) => string) {
    this.#keyOf = keyOf;
  }

  positionOf(item: T): number {
    let position = this.#byIdentity.get(item);
    if (position === undefined) {
      const key = this.#keyOf(item);
      position = this.#byKey.get(key) ?? this.items.push(item) - 1;
      this.#byKey.set(key, position);
      this.#byIdentity.set(item, position);
    }
    return position;
  }

  keys(): string[] {
    return [...this.#byKey.keys()];
  }
}

export interface TableReader {
  type(position: number): Type;
  module(position: number): ModuleInstanceAddress;
  resource(position: number): ResourceName;
  provider(position: number): ProviderConfigAddress;
  dependencies(position: number): readonly BlockAddress[];
}

export function readTables(tables: stored.Tables): TableReader {
  return {
    type: reader("a type", tables.types, (json) => typeFromJson(parseJson(json))),
    module: reader("a module", tables.modules, (text) =>
      text === "" ? ROOT_MODULE : parseModuleInstance(withUnknownKeysAsIndexes(text)),
    ),
    resource: reader("a resource", tables.resources, ({ mode, type, name }) =>
      resourceName(RESOURCE_MODES.decode(mode), type, name),
    ),
    provider: reader("a provider", tables.providers, parseProviderConfig),
    dependencies: reader("a list of dependencies", tables.dependencies, ({ blocks }) => blocks),
  };
}

function reader<S, T>(
  what: string,
  entries: readonly S[],
  decode: (entry: S) => T | undefined,
): (position: number) => T {
  const decoded = entries.map((entry) => decode(entry));
  return (position: number): T => present(decoded[position], what);
}
